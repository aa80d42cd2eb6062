import pytest

from tests.csms.test_stopping_cards import stop_with
from tests.support.charger import BOTH, V21, Vehicle, stamp
from tests.support.commands import command
from tests.support.csms import unique
from tests.support.peer import envelope

pytestmark = pytest.mark.asyncio(loop_scope="session")


async def test_each_whitelist_type_asks_and_falls_back_as_ocpi_says(network):
    csms, home, _ = network
    charger = await csms.charger()
    for whitelist, valid, says, accepted, questions in [
        ("ALWAYS", True, "BLOCKED", True, 0),
        ("ALWAYS", False, "ALLOWED", False, 0),
        ("ALLOWED", True, "BLOCKED", True, 0),
        ("ALLOWED", False, "ALLOWED", False, 0),
        ("ALLOWED_OFFLINE", True, "BLOCKED", False, 1),
        ("ALLOWED_OFFLINE", False, "ALLOWED", True, 1),
        ("ALLOWED_OFFLINE", True, "unknown", False, 1),
        ("ALLOWED_OFFLINE", True, "nothing", True, 1),
        ("ALLOWED_OFFLINE", False, "nothing", False, 1),
        ("NEVER", True, "ALLOWED", True, 1),
        ("NEVER", True, "NO_CREDIT", False, 1),
        ("NEVER", True, "nothing", False, 1),
    ]:
        uid = await home.push_card(whitelist, valid=valid)
        home.verdicts[uid] = says
        if says in ("unknown", "nothing"):
            status, http = (2004, 404) if says == "unknown" else (3000, 503)
            home.on("POST", f"tokens/{uid}", lambda _, status=status, http=http: envelope(status=status, http=http))
        outcome = await charger.authorize(uid.upper()) == "Accepted", len(home.asked(uid))
        assert outcome == (accepted, questions), (whitelist, valid, says)


async def test_a_token_is_read_back_patched_and_never_rolled_back(network):
    csms, home, other = network
    supply = {"energy_contract": {"supplier_name": "Wind", "contract_id": "7"}}
    charger, uid = await csms.charger(), await home.push_card("ALWAYS", last_updated=stamp(-60), **supply)
    path = home.token_path(uid.upper())
    assert await charger.authorize(uid) == "Accepted"
    assert (await home.request("PATCH", path, {"valid": False}))["status_code"] == 2001
    assert (await home.request("PATCH", path, {"uid": "X", "last_updated": stamp()}))["status_code"] == 2001
    await home.data("PATCH", path, {"valid": False, "last_updated": stamp()})
    await home.push_card("ALWAYS", uid, last_updated=stamp(-30))

    assert (await charger.start(uid)).status == "Blocked"
    assert (await home.data("GET", path)).items() >= ({"uid": uid, "valid": False} | supply).items()
    assert (await home.request("GET", path, type="APP_USER"))["status_code"] == 2004
    assert "data" not in await other.request("GET", path)


async def test_an_unknown_card_is_asked_of_all_who_want_that_and_billed_to_the_one_who_allows_it(network):
    csms, home, other = network
    charger, uid = await csms.public_charger(), unique("04")
    home.verdicts[uid], other.verdicts[uid] = "BLOCKED", "ALLOWED"
    await charger.charge(uid)
    assert (await other.cdr_of(uid))["auth_method"] == "AUTH_REQUEST"

    await csms.api("PATCH", "/partners/DE-BBB", {"ask_unknown_cards": False})
    try:
        assert await charger.authorize(uid) == "Blocked" and len(other.asked(uid)) == 1
    finally:
        await csms.api("PATCH", "/partners/DE-BBB", {"ask_unknown_cards": True})


async def test_an_emsp_cannot_allow_a_card_in_another_partys_name(network):
    csms, home, other = network
    uid = unique("04")
    other.on("POST", "tokens/", lambda _: {"allowed": "ALLOWED", "token": home.token_object(uid)})
    assert await (await csms.charger()).authorize(uid) != "Accepted"


async def test_a_station_cannot_flood_the_emsps_with_unknown_cards(network):
    csms, home, _ = network
    charger, before = await csms.charger(), len(home.got("POST", "tokens/"))
    for number in range(33):
        await charger.authorize(f"FLOOD{number}")
    assert len(home.got("POST", "tokens/")) == before + 30


async def test_a_station_that_keeps_asking_about_one_card_leaves_turns_for_the_others(network):
    csms, home, _ = network
    charger, stranger, customer = await csms.charger(), unique("STRANGER"), unique("CUSTOMER")
    home.verdicts[customer] = "ALLOWED"
    for _ in range(31):
        await charger.authorize(stranger)
    assert (len(home.asked(stranger)), await charger.authorize(customer)) == (10, "Accepted")


async def test_a_mac_is_neither_asked_about_as_a_card_nor_kept_as_a_token(network):
    csms, home, _ = network
    mac = Vehicle()
    await (await csms.charger()).authorize(str(mac))
    await (await csms.charger("ocpp2.0.1")).authorize({"idToken": str(mac), "type": "ISO14443"})
    for uid, kind in ((f"VID:{mac}", "RFID"), (str(mac), "OTHER")):
        answer = await home.request("PUT", home.token_path(uid), home.token_object(uid, kind))
        assert answer["status_code"] == 2001 and "vehicles module" in answer["status_message"]
    assert not mac.found_in(csms.written() + str([seen.path for seen in home.seen]).encode())


@pytest.mark.parametrize("type", ["KeyCode", "eMAID", "VIN", "DirectPayment"])
async def test_a_token_that_is_no_card_is_not_asked_about(network, type):
    csms, home, _ = network
    uid = unique("X")
    home.verdicts[uid] = "ALLOWED"
    charger = await csms.charger(V21)
    assert await charger.authorize({"idToken": uid, "type": type}) != "Accepted"
    assert await charger.authorize({"idToken": uid, "type": "Local"}) == "Accepted"


async def test_an_apps_token_does_not_work_as_a_card(network):
    csms, home, _ = network
    uid = await home.push_card("ALWAYS", type="APP_USER")
    del home.verdicts[uid]
    assert await (await csms.charger()).authorize(uid) != "Accepted"


@pytest.mark.parametrize("is_car", [False, True])
async def test_an_answer_for_some_evses_starts_no_other(network, is_car):
    csms, home, _ = network
    charger, mac = await csms.public_charger(), Vehicle()
    shown = mac if is_car else await home.push_card("NEVER")
    if is_car:
        await home.push_vehicle(mac)
    first = []

    def only_the_first(seen):
        first.append(seen.body["evse_uids"][0])
        return home.authorize(seen) | {"location": seen.body | {"evse_uids": first[:1]}}

    home.on("POST", "tokens/", only_the_first)
    for evse in (2, 1):
        assert await charger.authorize(shown) == "Accepted"
        assert ((await charger.start(shown, evse)).status == "Accepted") == (evse == 1)
    assert len(first) == 3


@pytest.mark.parametrize("version", BOTH)
async def test_a_card_that_stops_is_answered_from_our_copy_and_nobody_is_asked(network, version):
    csms, home, _ = network
    charger, unlisted = await csms.charger(version), unique("04")
    home.verdicts[unlisted] = "ALLOWED"
    mate, blocked = await home.push_card("NEVER", group_id="VANS"), await home.push_card("NEVER", valid=False)
    for card, answer in ((mate, ("Accepted", "VANS", False)), (blocked, ("Blocked", None, False))):
        assert await stop_with(charger, await charger.start(await csms.card()), card) == answer
        assert not home.asked(card)
    assert await stop_with(charger, await charger.start(unlisted), unlisted) == ("Accepted", None, False)
    assert len(home.asked(unlisted)) == 1


async def test_the_operator_can_start_a_partners_card_only_if_the_partner_allows_it(network):
    csms, home, _ = network
    charger, good, broke = await csms.public_charger(), unique("04"), await home.push_card("NEVER")
    home.verdicts |= {good: "ALLOWED", broke: "NO_CREDIT"}
    for token, status in ((good, 200), (broke, 422)):
        response = await csms.request("POST", f"/stations/{charger.id}/commands/start", {"token": token})
        assert response.status_code == status
    assert "DE-AAA" in response.json()["detail"]
    assert [each["idTag"] for each in charger.got("RemoteStartTransaction")] == [good]


async def test_a_partner_is_asked_once_for_a_remote_start_and_again_if_it_blocks_the_card_meanwhile(network):
    csms, home, _ = network
    charger, good, lost = await csms.public_charger(), await home.push_card("NEVER"), await home.push_card("NEVER")
    home.verdicts |= {good: "ALLOWED", lost: "ALLOWED"}
    for evse, token in enumerate((good, lost), 1):
        await command(csms, charger, "start", token=token, evse=evse)
    assert (await charger.authorize(good), (await charger.start(good)).status) == ("Accepted", "Accepted")
    auth = (await csms.session(charger))["auth"]
    assert (auth["method"], auth["partner"], len(home.asked(good))) == ("remote", "DE-AAA", 1)

    home.verdicts[lost] = "BLOCKED"
    await home.data("PATCH", home.token_path(lost), {"valid": False, "last_updated": stamp()})
    assert (await charger.start(lost, evse=2)).status == "Blocked"
