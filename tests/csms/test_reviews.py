"""Sessions with no payer or with doubtful figures, and what the operator can do about them."""

from datetime import timedelta

import pytest
import time_machine

from chassis.clock import now
from tests.support.charger import BOTH, V16, V21, V201, Transaction, Vehicle, stamp
from tests.support.csms import PER_KWH, unique
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
NOBODY = {"idToken": "", "type": "NoAuthorization"}


@pytest.fixture
def csms(shared_csms):
    return shared_csms


async def latest(csms, charger):
    return await csms.api("GET", f"/sessions/{(await csms.sessions(charger))[0]['id']}")


async def rule(csms, session, action, **body):
    return await csms.api("POST", f"/sessions/{session['id']}/{action}", body)


async def refusal(csms, session, action, **body):
    before = await csms.api("GET", f"/sessions/{session['id']}")
    answer = await csms.request("POST", f"/sessions/{session['id']}/{action}", body)
    assert answer.status_code in (409, 422)
    assert await csms.api("GET", f"/sessions/{session['id']}") == before
    return answer.json()["detail"]


def billed_to(session):
    return session["billing"], session["auth"]["account"], session["cost"] and session["cost"]["incl_vat"]


def waits(session):
    return session["billing"] == "review" and session["review_since"] and session["review_due_at"] is None


@pytest.mark.parametrize("version", [V201, V21])
async def test_a_start_without_authorization_is_billed_to_the_token_that_follows(csms, version):
    charger, card, car = await csms.public_charger(version), await csms.card(account="ann"), Vehicle()
    await csms.api("POST", "/vehicles", {"mac": car, "account": "ann"})

    async def remotely():
        started = await csms.api("POST", f"/stations/{charger.id}/commands/start", {"token": card, "evse": 1})
        return {"token": NOBODY, "remoteStartId": started["start"]}

    for shown in ({"token": card}, {"token": car}, None):
        transaction = await charger.start(NOBODY, at=stamp(-600))
        assert transaction.status == "Accepted"
        await charger.event(transaction, "Updated", "Authorized", 1500, stamp(-400), **shown or await remotely())
        await charger.event(transaction, "Updated", "Authorized", token=NOBODY, at=stamp(-300))
        assert (await charger.stop(transaction, 3000))["totalCost"] == 1
        session = await latest(csms, charger)
        assert (billed_to(session), session["flags"]) == (("billed", "ann", "1.00"), [])


async def test_energy_that_nobody_authorized_waits_until_a_payer_is_named(csms):
    charger, card = await csms.public_charger(V201), await csms.card(account="bob")
    await charger.stop(await charger.start(NOBODY, at=stamp(-3600)), 1000, stamp(-3000))
    assert (await latest(csms, charger))["billing"] == "unbilled"

    await charger.charge(NOBODY, wh=2000)
    session = await latest(csms, charger)
    assert waits(session) and session["flags"] == ["unauthorized", "free_start"]
    assert "token: No token was shown" in await refusal(csms, session, "approve")
    assert "token: No token was shown" in await refusal(csms, session, "correct", energy_wh=1000)
    assert "token: It is no card of ours" in await refusal(csms, session, "approve", token="NOBODYS")
    assert billed_to(await rule(csms, session, "approve", token=card)) == ("billed", "bob", "1.00")

    vehicle = await csms.api("POST", "/vehicles", {"mac": Vehicle(), "account": "eve"})
    assert billed_to(await rule(csms, session, "correct", token=vehicle["id"])) == ("billed", "eve", "1.00")


async def test_a_refused_card_after_a_start_without_authorization_stays_the_likely_payer(csms):
    charger, card = await csms.public_charger(V201), await csms.card(account="bob", status="blocked")
    transaction = await charger.start(NOBODY, at=stamp(-600))
    for token in (card, NOBODY):
        await charger.event(transaction, "Updated", "Authorized", token=token)
    await charger.stop(transaction, 3000)
    session = await latest(csms, charger)
    assert waits(session) and (session["auth"]["outcome"], session["likely_payer"]["account"]) == ("blocked", "bob")


@pytest.mark.parametrize(("version", "own_tag"), [(V16, "NoAuthorization"), (V16, ""), (V201, NOBODY)])
async def test_a_card_that_is_first_seen_in_the_stop_is_the_likely_payer(csms, version, own_tag):
    charger, card = await csms.public_charger(version), await csms.card(account="ann")
    await charger.stop(await charger.start(own_tag, at=stamp(-600)), 3000, token=card)
    session = await latest(csms, charger)
    assert waits(session) and session["likely_payer"]["account"] == "ann"
    assert billed_to(await rule(csms, session, "approve")) == ("billed", "ann", "1.00")


@pytest.mark.parametrize("version", BOTH)
async def test_a_stop_with_no_start_is_billed_to_its_card_once_that_and_its_energy_are_known(csms, version):
    charger, card = await csms.public_charger(version), unique("04")
    await charger.stop(Transaction(48212 if version == V16 else "lost", 1), 40_000, token=card)
    session = await latest(csms, charger)
    assert waits(session) and session["energy_unknown"]
    assert "token: Its token is on no list" in await refusal(csms, session, "approve")
    await csms.api("PUT", f"/tokens/{card}", {"account": "ann"})
    assert "energy_wh: The session's energy is unknown" in await refusal(csms, session, "approve")
    assert "energy_wh: The session's energy is unknown" in await refusal(csms, session, "correct", token=card)
    corrected = await rule(csms, session, "correct", energy_wh=20_000, started_at=stamp(-7200))
    assert billed_to(corrected) == ("billed", "ann", "10.00") and corrected["review_since"] is None


async def test_free_vend_goes_by_the_setting_at_the_sessions_time(csms):
    charger, card = await csms.public_charger(V201, free_vend=True), await csms.card(account="ann")
    running = await charger.start(NOBODY, evse=2, at=stamp(-7200))
    for minutes, free_vend in ((60, False), (30, True), (10, False)):
        with time_machine.travel(now() - timedelta(minutes=minutes)):
            await csms.api("PATCH", f"/stations/{charger.id}", {"free_vend": free_vend})
    await charger.event(running, "Updated", "Authorized", token=card)
    await charger.stop(running, 3000)
    free = await latest(csms, charger)
    assert (free["billing"], free["auth"]["method"], free["flags"]) == ("unbilled", "free", [])

    queue = [(90, card, "unbilled"), (55, card, "billed"), (45, NOBODY, "review"), (25, NOBODY, "unbilled")]
    for minutes, token, billing in [*queue, (18, None, "unbilled"), (8, None, "review")]:
        await charger.stop(await charger.start(token, at=stamp(-60 * minutes)), 2000, stamp(300 - 60 * minutes))
        assert (await latest(csms, charger))["billing"] == billing, minutes

    assert "token: The session was free" in await refusal(csms, free, "approve")
    assert billed_to(await rule(csms, free, "approve", token=card)) == ("billed", "ann", "1.00")


async def test_an_approval_at_a_station_with_no_tariff_says_that_it_waits(csms):
    charger, card, tariff = await csms.charger(), await csms.card(account="ann", status="blocked"), unique("T")
    await charger.stop(await charger.start(card, at=stamp(-600)), 3000)
    approved = await rule(csms, await latest(csms, charger), "approve")
    assert (approved["billing"], "not billed yet" in approved["waits_for"]) == ("waiting", True)
    await csms.api("PUT", f"/tariffs/{tariff}", PER_KWH)
    await csms.api("PATCH", f"/stations/{charger.id}", {"tariff_id": tariff, "location_id": await csms.location()})
    await until(lambda: csms.items(f"/sessions?station={charger.id}&billing=billed&account=ann"), "the bill")


async def test_a_correction_is_checked_on_top_of_the_last_and_of_what_the_operator_saw(csms):
    charger = await csms.public_charger()
    await charger.charge(await csms.card(), wh=5000)
    [seen] = await csms.sessions(charger)
    answer = await csms.request("POST", f"/sessions/{seen['id']}/correct", {"ended_at": stamp(3600)})
    assert (answer.status_code, answer.json()["errors"][0]["field"]) == (422, "ended_at")
    assert "energy_wh: An EVSE of 22" in await refusal(csms, seen, "correct", energy_wh=50_000)

    first = await rule(csms, seen, "correct", energy_wh=50_000, started_at=stamp(-3 * 3600), revision=seen["revision"])
    assert "started_at: An EVSE of 22" in await refusal(csms, seen, "correct", started_at=stamp(-1800))
    for action in ("approve", "correct", "waive"):
        assert "has changed since" in await refusal(csms, seen, action, revision=seen["revision"])
    assert (await rule(csms, seen, "waive", revision=first["revision"]))["billing"] == "unbilled"
