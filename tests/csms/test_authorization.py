"""The operator's own cards and vehicles, from a charger's frames to the API."""

import json

import pytest

from tests.support.charger import BOTH, V16, V201, Vehicle, stamp
from tests.support.csms import unique
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
both = pytest.mark.parametrize("version", BOTH)
SEVILLE = {"latitude": "37.389092", "longitude": "-5.984459"}


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def enrol(csms, account="fleet"):
    car = Vehicle()
    return car, (await csms.api("POST", "/vehicles", {"mac": car, "account": account}))["id"]


async def record(csms, car):
    return await csms.api("GET", f"/vehicles/{csms.local_vid(car)}")


async def visit(csms, car, card, version=V16):
    """Plug in, be refused, pay by card, and leave. Return the vehicle's record once the visit has shown in it."""
    charger = await csms.charger(version)
    await charger.plug()
    assert await charger.authorize(car) != "Accepted"
    before = await record(csms, car)
    await charger.stop(await charger.start(card), 2000)

    async def changed():
        return (after := await record(csms, car))["updated_at"] != before["updated_at"] and after

    return await until(changed, "the vehicle to be noted")


@pytest.mark.parametrize(
    ("fields", "answers"),
    [
        ({}, ("Accepted", "Accepted")),
        ({"status": "blocked"}, ("Blocked", "Blocked")),
        ({"expires_at": "2020-01-01T00:00:00Z"}, ("Expired", "Expired")),
        ({"locations": ["elsewhere"]}, ("Blocked", "NotAtThisLocation")),
        (None, ("Invalid", "Unknown")),
    ],
)
async def test_a_card_is_answered_in_each_versions_words(csms, fields, answers):
    card = unique("04") if fields is None else await csms.card(**fields)
    assert tuple([await (await csms.charger(version)).authorize(card) for version in BOTH]) == answers


async def test_blocking_an_account_blocks_its_cards_and_vehicles(csms):
    account, charger = unique("account "), await csms.charger()
    card, (car, _) = await csms.card(account=account), await enrol(csms, account)
    await csms.api("PUT", f"/accounts/{account}", {"blocked": True})
    assert [await charger.authorize(token) for token in (card, car)] == ["Blocked", "Blocked"]


@both
async def test_a_card_is_held_to_its_number_of_sessions_and_can_still_stop(csms, version):
    card, here, there = (
        await csms.card(max_sessions=1, group="crew"),
        await csms.charger(version),
        await csms.charger(version),
    )
    first = await here.start(card)
    assert (first.status, (await there.start(card)).status) == ("Accepted", "ConcurrentTx")
    await csms.api("PUT", f"/tokens/{card}", {"status": "blocked", "max_sessions": 1})
    assert "crew" in json.dumps(await here.call("Authorize", here.token(card)))
    await here.stop(first, 2000)
    assert await here.authorize(card) == "Blocked"


async def test_a_start_reuses_the_decision_before_it_once_and_only_while_it_holds(csms):
    charger, card = await csms.charger(), await csms.card()

    async def decisions():
        return len(await csms.items(f"/decisions?token={card.lower()}"))

    await charger.authorize(card)
    await charger.stop(await charger.start(card), 1500)
    assert await decisions() == 1
    await charger.stop(await charger.start(card, wh=1500), 2000)
    assert await decisions() == 2
    await charger.authorize(card)
    await csms.api("PUT", f"/tokens/{card}", {"status": "blocked"})
    assert (await charger.start(card, wh=2000)).status == "Blocked"


async def test_a_bare_six_byte_tag_is_a_card_only_if_we_know_such_a_card(csms):
    charger, (car, _), card = await csms.charger(), await enrol(csms), "0A1122334455"
    await csms.api("PUT", f"/tokens/{card}", {})
    for evse, tag in ((1, str(car)), (2, card)):
        assert (await charger.start(tag, evse)).status == "Accepted"
    assert [each["auth"]["method"] for each in await csms.sessions(charger)] == ["card", "autocharge"]


@both
async def test_an_enrolled_vehicle_charges_until_it_is_revoked(csms, version):
    charger, (car, vid) = await csms.public_charger(version), await enrol(csms)
    [info] = (await charger.call("Authorize", charger.token(car))).values()
    assert stamp() < (info.get("expiryDate") or info["cacheExpiryDateTime"]) < stamp(60)
    await charger.charge(car)
    session = await csms.session(charger)
    assert [session["auth"][name] for name in ("method", "token", "account")] == ["autocharge", vid, "fleet"]
    await csms.api("PATCH", f"/vehicles/{vid}", {"status": "revoked"})
    assert await charger.authorize(car) == "Invalid"
    [refusal, *_] = await csms.items(f"/decisions?token={vid}")
    assert "not granted" in refusal["reason"] and refusal["steps"][0]["result"] == "listed as revoked"


async def test_a_vehicle_charges_in_one_place_at_a_time_until_it_is_unplugged(csms):
    here, there, (car, _) = await csms.charger(), await csms.charger(V201), await enrol(csms)
    await here.plug()
    await here.start(car)
    assert (await there.start(car)).status == "ConcurrentTx"
    await here.unplug()
    assert (await there.start(car, evse=2)).status == "Accepted"


async def test_impossible_travel_is_refused(csms):
    near, (car, _) = await csms.public_charger(), await enrol(csms)
    far = await csms.public_charger(location=await csms.location(coordinates=SEVILLE))
    await near.charge(car)
    assert (await far.authorize(car), await near.authorize(car)) == ("Blocked", "Accepted")


@both
async def test_a_vehicle_seen_with_a_card_works_only_after_consent(csms, version):
    car, account = Vehicle(), unique("account ")
    vehicle, charger = await visit(csms, car, await csms.card(account=account), version), await csms.charger(version)
    assert (vehicle["status"], vehicle["account"]) == ("seen", account)
    assert await charger.authorize(car) != "Accepted"
    await csms.api("PATCH", f"/vehicles/{vehicle['id']}", {"status": "granted"})
    assert await charger.authorize(car) == "Accepted"


async def test_a_start_from_an_offline_queue_takes_no_vehicle_that_stands_there_now(csms):
    charger, car, accounts = await csms.charger(), Vehicle(), [unique("account ") for _ in range(2)]
    await charger.plug()
    await charger.authorize(car)
    await charger.stop(await charger.start(await csms.card(account=accounts[0]), at=stamp(-3600)), 2000, stamp(-1800))
    await charger.start(await csms.card(account=accounts[1]), wh=2000)
    assert await until(lambda: csms.items(f"/vehicles?account={accounts[1]}")) == [await record(csms, car)]


async def test_a_vehicle_seen_under_two_accounts_is_shared_for_good(csms):
    car, cards = Vehicle(), [await csms.card(account=unique("account ")) for _ in range(2)]
    for card in (*cards, cards[0]):
        vehicle = await visit(csms, car, card)
    assert (vehicle["mark"], vehicle["account"]) == ("shared", None)
    assert (await csms.request("PATCH", f"/vehicles/{vehicle['id']}", {"status": "granted"})).status_code == 409


async def test_a_card_that_keeps_bringing_new_macs_is_rotating(csms):
    account = unique("account ")
    card = await csms.card(account=account)
    for _ in range(4):
        vehicle = await visit(csms, Vehicle(), card)
    assert (vehicle["mark"], (await csms.api("GET", f"/tokens/{card}"))["rotating"]) == ("rotating", True)
    assert await csms.items(f"/vehicles?account={account}") == []


@pytest.mark.parametrize("answer", ["revoked", "do_not_ask"])
async def test_a_vehicle_that_is_off_stays_its_owners_until_a_grant_names_another_account(csms, answer):
    (car, vid), lent = await enrol(csms, "owner"), await csms.card(account="borrower")
    assert (await csms.request("POST", "/vehicles", {"mac": car, "account": "borrower"})).status_code == 409
    await csms.api("PATCH", path := f"/vehicles/{vid}", {"status": answer})
    vehicle = await visit(csms, car, lent)
    assert (vehicle["status"], vehicle["account"], vehicle["mark"]) == (answer, "owner", "shared")
    assert (await csms.request("PATCH", path, {"status": "granted"})).status_code == 409
    assert (await csms.api("PATCH", path, {"status": "granted", "account": "borrower"}))["account"] == "borrower"


@both
async def test_a_vendors_report_ties_a_vehicle_to_its_transaction_even_in_broken_json(csms, version):
    charger, car, accounts = await csms.charger(version), Vehicle(), [unique("account ") for _ in range(2)]
    transactions = [await charger.start(await csms.card(account=each), evse) for evse, each in enumerate(accounts, 1)]
    data = f'{{"vid":"{car},"transactionId":"{transactions[1].id}"'
    reply = await charger.call("DataTransfer", {"vendorId": "any", "messageId": "vidInfoReport", "data": data})
    assert reply == {"status": "Accepted"}
    assert await until(lambda: csms.items(f"/vehicles?account={accounts[1]}")) == [await record(csms, car)]


async def test_a_vehicle_shown_in_a_paid_session_neither_stops_it_nor_takes_it_over(csms):
    charger, card, (car, _) = await csms.charger(V201), await csms.card(), await enrol(csms)
    reply = await charger.event(await charger.start(card), "Updated", "CablePluggedIn", token=car)
    assert (reply["idTokenInfo"]["status"], (await csms.session(charger))["auth"]["token"]) == ("Accepted", card)


async def test_a_vehicle_is_erased_with_the_decisions_about_it(csms):
    charger, (car, vid) = await csms.charger(), await enrol(csms)
    await charger.authorize(car)
    await csms.api("DELETE", f"/vehicles/{vid}")
    assert (await csms.items(f"/decisions?token={vid}"), await charger.authorize(car)) == ([], "Invalid")


async def test_unknown_vehicles_are_limited_per_station_and_our_own_still_charge(csms):
    charger, neighbour, (car, _) = await csms.charger(V201), await csms.charger(V201), await enrol(csms)
    assert [await charger.authorize(Vehicle()) for _ in range(31)] == 30 * ["Unknown"] + ["Invalid"]
    assert (await charger.authorize(car), await neighbour.authorize(Vehicle())) == ("Accepted", "Unknown")


@pytest.mark.parametrize(
    ("mac", "cause"), [("007DFA010203", "autocharge.deny"), ("000000000000", "placeholder"), ("xyz", "hex")]
)
async def test_an_address_that_could_never_charge_is_not_enrolled(csms, mac, cause):
    response = await csms.request("POST", "/vehicles", {"mac": mac})
    assert (response.status_code, cause in response.text, mac in response.text) == (422, True, False)
