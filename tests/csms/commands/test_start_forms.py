"""Remote starts and reservations at chargers that take only some forms of them."""

import re
from unittest import mock

import pytest
from sqlalchemy import select

from csms.commands import id_tokens, models
from csms.commands.outcome import NoAnswerError
from csms.commands.start_evses import Evses
from csms.core.authorization import Method, Payer
from csms.core.stations import Status
from csms.store.tables import remote_starts
from simulators import Charger, Faults
from tests.support.charger import BOTH, V16, V201, CallFailedError, stamp
from tests.support.commands import VERSIONS, command, impatiently, refusal, simulated
from tests.support.csms import unique
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
REJECTED = {"status": "Rejected"}
ACTIONS = ("RemoteStartTransaction", "RequestStartTransaction")


@pytest.fixture
def csms(shared_csms):
    return shared_csms


def asked(charger):
    """The tag and the EVSE of each remote start."""
    got = charger.received if isinstance(charger, Charger) else charger.got
    return [
        (each.get("idTag") or each["idToken"]["idToken"], each.get("connectorId", each.get("evseId")))
        for action in ACTIONS
        for each in got(action)
    ]


def answer(charger, reply):
    charger.answers |= dict.fromkeys(ACTIONS, reply)


def only_hex(request):
    tag = request.get("idTag") or request["idToken"]["idToken"]
    return {"status": "Accepted" if re.fullmatch("[0-9A-F]{1,14}", tag) else "Rejected"}


async def fleet_card(csms, uid=None, **fields):
    uid = uid or unique("FLEET-")
    await csms.api("PUT", f"/tokens/{uid}", fields)
    return uid


async def learnt(csms, charger):
    items = await csms.items(f"/stations/{charger.id}/request-forms")
    return {each["aspect"]: each["learnt"] for each in items if each["learnt"] and each["aspect"].startswith("start_")}


async def expected(csms, charger):
    c = remote_starts.c
    rows = await csms.app.db.all(select(c.key).where(c.station_id == charger.id, c.session_id.is_(None)))
    return [row.key for row in rows]


async def statuses_known(csms, charger, *wanted):
    async def known():
        connectors = (await csms.api("GET", f"/stations/{charger.id}"))["connectors"]
        return tuple(each["status"] for each in connectors if each["evse"]) == wanted

    await until(known)


@pytest.mark.parametrize(("version", "digits"), list(zip(VERSIONS, (14, 8, 14), strict=True)))
async def test_a_charger_that_takes_only_hex_starts_under_a_stand_in_and_is_asked_so_next_time(csms, version, digits):
    card = await fleet_card(csms, account=unique("acme"))
    async with await simulated(csms, version, faults=Faults(hex_tags=digits)) as charger:
        await charger.plug_in(evse=2)
        id = (await command(csms, charger, "start", token=card, evse=2, wait=20))["session"]
        session = await csms.api("GET", f"/sessions/{id}")
        assert (session["evse"], session["auth"]["method"], session["auth"]["token"]) == (2, "remote", card)
        assert [len(tag) for tag, _ in asked(charger)] == [len(card), 14, 8][: 2 + (digits == 8)]
        assert await learnt(csms, charger) == {"start_tag": f"hex{digits}", "start_connector": "as-asked"}
        assert await expected(csms, charger) == []

        before, hex_card = len(asked(charger)), await csms.card()
        for token in (await fleet_card(csms), hex_card):
            assert (await command(csms, charger, "start", token=token, evse=1))["status"] == "Accepted"
        [(stand_in, _), (own, _)] = asked(charger)[before:]
        assert (len(stand_in), own) == (digits, hex_card) and not charger.violations


async def test_a_charger_that_takes_the_first_form_leaves_nothing_stored(csms):
    charger, card = await csms.public_charger(), await fleet_card(csms)
    assert "evse" not in await command(csms, charger, "start", token=card)
    assert (asked(charger), await learnt(csms, charger)) == ([(card, None)], {})


async def test_a_hex_stand_in_is_never_a_listed_card(csms):
    charger, card = await csms.public_charger(), await fleet_card(csms)
    await fleet_card(csms, "A" * 8)
    await csms.api("PUT", f"/stations/{charger.id}/request-forms/start_tag", {"setting": "hex8"})
    with mock.patch.object(id_tokens.secrets, "choice", side_effect="A" * 8 + "B" * 8):
        await command(csms, charger, "start", token=card)
    assert asked(charger) == [("B" * 8, None)]


@pytest.mark.parametrize("version", VERSIONS[:2])
async def test_a_charger_that_needs_a_connector_is_given_the_one_with_the_car(csms, version):
    card = await csms.card()
    async with await simulated(csms, version, faults=Faults(start_evse="required")) as charger:
        await charger.plug_in(evse=2)
        await statuses_known(csms, charger, "available", "occupied")
        outcome = await command(csms, charger, "start", token=card, wait=20)
        assert outcome["evse"] == 2 and outcome["session"]
        await command(csms, charger, "start", token=card, evse=1)
        assert asked(charger) == [(card, None), (card, 2), (card, 1)]
        assert (await learnt(csms, charger))["start_connector"] == "named"


@pytest.mark.parametrize(
    ("statuses", "reserved", "chosen"),
    [
        ((), None, 1),
        (("charging", "available", "available"), None, 2),
        (("available", "occupied"), None, 2),
        (("occupied", "occupied", "available"), None, None),
        (("reserved", "available"), None, 2),
        (("occupied", "reserved"), id_tokens.Reserved("A", 2), 2),
        (("faulted", "finishing"), None, None),
    ],
)
async def test_the_evse_that_we_name_is_never_a_guess_between_cars(statuses, reserved, chosen):
    assert Evses(dict(enumerate(map(Status, statuses), 1)), reserved).choose() == chosen


@pytest.mark.parametrize("version", VERSIONS[:2])
async def test_the_connector_is_left_out_only_where_there_is_no_other(csms, version):
    card, faults = await fleet_card(csms), Faults(start_evse="refused", hex_tags=14)
    async with Charger(csms.ws, unique("CP"), version=version, evses=1, faults=faults) as single:
        await single.plug_in()
        await statuses_known(csms, single, "occupied")
        assert (await command(csms, single, "start", token=card, evse=1, wait=20))["session"]
        assert [evse for _, evse in asked(single)] == [1, None, 1, None]
        assert await learnt(csms, single) == {"start_tag": "hex14", "start_connector": "unnamed"}
    async with await simulated(csms, version, faults=faults) as double:
        await csms.api("PUT", f"/stations/{double.id}/request-forms/start_connector", {"setting": "unnamed"})
        assert (await command(csms, double, "start", token=card, evse=2))["status"] == "Rejected"
        assert [evse for _, evse in asked(double)] == [2, 2, 2]
        assert (await learnt(csms, double), await expected(csms, double)) == ({}, [])


@pytest.mark.parametrize("version", BOTH)
@pytest.mark.parametrize("why", ["session", "Faulted", "Unavailable", "Reserved"])
async def test_a_busy_charger_is_asked_once_and_teaches_nothing(csms, version, why):
    charger = await csms.public_charger(version)
    await (charger.start(await csms.card()) if why == "session" else charger.status(1, why))
    await statuses_known(csms, charger, "available" if why == "session" else why.lower(), "available")
    answer(charger, only_hex)
    assert (await command(csms, charger, "start", token=await fleet_card(csms), evse=1))["status"] == "Rejected"
    assert (len(asked(charger)), await learnt(csms, charger), await expected(csms, charger)) == (1, {}, [])


async def test_a_2x_charger_that_says_that_it_is_busy_is_believed(csms):
    charger = await csms.public_charger(V201)
    answer(charger, REJECTED | {"statusInfo": {"reasonCode": "TxInProgress"}})
    await command(csms, charger, "start", token=await fleet_card(csms))
    assert len(asked(charger)) == 1


@pytest.mark.parametrize(("code", "requests"), [("PropertyConstraintViolation", 3), ("NotSupported", 1)])
async def test_an_error_counts_as_a_refusal_unless_the_request_is_not_supported(csms, code, requests):
    def fail(_):
        raise CallFailedError(code)

    charger = await csms.public_charger()
    answer(charger, fail)
    assert (await refusal(csms, charger, "start", token=await fleet_card(csms), evse=1))[0] == 502
    assert (len(asked(charger)), await expected(csms, charger)) == (requests, [])


async def test_no_form_follows_a_start_that_may_have_been_obeyed(csms):
    card, garbled = await fleet_card(csms), await csms.public_charger()
    answer(garbled, {"status": ["?"]})
    assert (await refusal(csms, garbled, "start", token=card))[0] == 502

    contrary = await csms.public_charger()

    async def start_and_refuse(request):
        await contrary.start(request["idTag"])
        return REJECTED

    answer(contrary, start_and_refuse)
    await command(csms, contrary, "start", token=card)

    silent = await impatiently(csms, csms.offline_charger())
    answer(silent, lambda _: silent.socket.wait_closed())
    with pytest.raises(NoAnswerError):
        await csms.app.sender.send(silent.id, models.Start(token="GUEST"), by="t", payer=Payer(Method.REMOTE, "GUEST"))
    await until(lambda: asked(silent))
    assert [len(asked(each)) for each in (garbled, contrary, silent)] == [1, 1, 1]
    assert await expected(csms, silent) == ["GUEST"]


async def test_a_stand_in_is_only_for_a_card_that_may_charge_and_ends_when_it_is_blocked(csms):
    charger, card = await csms.public_charger(), await fleet_card(csms)
    answer(charger, only_hex)
    assert (await refusal(csms, charger, "start", token="NOBODY", evse=1))[0] == 422
    assert asked(charger) == []

    await command(csms, charger, "start", token=card, evse=1)
    stand_in = asked(charger)[-1][0]
    assert await charger.authorize(stand_in) == "Accepted"
    assert await (await csms.charger()).authorize(stand_in) == "Invalid"
    await fleet_card(csms, card, status="blocked")
    assert (await charger.start(stand_in)).status == "Invalid"
    assert await refusal(csms, charger, "start", token=card) == (
        422,
        "The token may not charge here. The card is blocked.",
    )


async def test_a_stand_in_at_a_free_vend_station_is_free(csms):
    charger = await csms.public_charger(free_vend=True)
    answer(charger, only_hex)
    await command(csms, charger, "start", token=await fleet_card(csms), evse=1)
    await charger.start(asked(charger)[-1][0])
    assert (await csms.session(charger))["auth"]["method"] == "free"


@pytest.mark.parametrize("version", VERSIONS[:2])
async def test_a_reservation_under_a_hex_stand_in_is_started_under_the_same(csms, version):
    card = await fleet_card(csms)
    async with await simulated(csms, version, faults=Faults(hex_tags=8)) as charger:
        made = await command(csms, charger, "reserve", token=card, evse=2, expires_at=stamp(600))
        [listed] = await csms.items(f"/reservations?station={charger.id}")
        assert (listed["id"], listed["status"], len(charger.received("ReserveNow"))) == (
            made["reservation"],
            "active",
            3,
        )
        occupied = await command(csms, charger, "reserve", token=await fleet_card(csms), evse=2, expires_at=stamp(600))
        assert (occupied["status"], len(charger.received("ReserveNow"))) == ("Occupied", 4)

        await csms.api("DELETE", f"/stations/{charger.id}/request-forms/start_tag/learnt")
        await charger.plug_in(evse=2)
        id = (await command(csms, charger, "start", token=card, evse=2, wait=20))["session"]
        assert (await csms.api("GET", f"/sessions/{id}"))["auth"]["token"] == card
        assert len(await csms.items(f"/reservations?station={charger.id}&status=used")) == len(asked(charger)) == 1
        assert await expected(csms, charger) == []


async def test_a_card_of_20_characters_works_at_a_charger_that_garbles_it_and_a_stand_in_is_shorter(csms):
    full, long = await fleet_card(csms, unique("FLEET-CARD-NO-")), await fleet_card(csms, unique("X" * 20))
    async with await simulated(csms, "1.6", faults=Faults(garbles_full_tags=True)) as charger:
        for evse, card in enumerate((full, long), 1):
            await charger.plug_in(evse=evse)
            id = (await command(csms, charger, "start", token=card, evse=evse, wait=20))["session"]
            assert (await csms.api("GET", f"/sessions/{id}"))["auth"]["token"] == card
        assert [len(tag) for tag, _ in asked(charger)] == [20, 16]
        assert "stray-bytes:idTag" in [each["repair"] for each in await repairs(csms, charger)]


def repairs(csms, charger):
    async def listed():
        return (await csms.api("GET", f"/stations/{charger.id}"))["repairs"]

    return until(listed)


@pytest.mark.parametrize(("version", "length"), [("1.6", 14), ("2.0.1", 8)])
async def test_a_stand_in_that_the_charger_cuts_short_still_starts_its_cards_session(csms, version, length):
    card = await fleet_card(csms, unique("X" * 20))
    async with await simulated(csms, version, faults=Faults(cuts_tags=length)) as charger:
        await csms.api(
            "PUT", f"/stations/{charger.id}/request-forms/start_tag", {"setting": "any" if length > 8 else "hex14"}
        )
        await charger.plug_in()
        id = (await command(csms, charger, "start", token=card, evse=1, wait=20))["session"]
        assert (await csms.api("GET", f"/sessions/{id}"))["auth"]["token"] == card


async def test_a_cut_tag_is_no_card_and_no_guess(csms):
    charger, blocked = await csms.public_charger(), await fleet_card(csms, status="blocked")
    for token in ("GUEST-NO-1234", "GUEST-NO-1256", f"{blocked}-2"):
        await csms.app.sender.send(charger.id, models.Start(token=token), by="t", payer=Payer(Method.REMOTE, token))
    shown = ("guest-no-123", "GUEST-NO-12", "GUEST-NO-_23", blocked, blocked[:7])
    assert [await charger.authorize(tag) for tag in shown] == ["Accepted", "Invalid", "Invalid", "Blocked", "Invalid"]


async def test_a_starts_profile_is_made_absolute_only_where_that_means_the_same(csms):
    card, steps = await csms.card(), [{"limit": 9}, {"start": 60, "limit": 6}]
    async with await simulated(csms, "2.0.1", faults=Faults(refused_profiles=["Relative"])) as charger:
        await charger.plug_in()
        for count, status in ((2, "Rejected"), (1, "Accepted")):
            profile = {"id": 1, "steps": steps[:count]}
            assert (await command(csms, charger, "start", token=card, evse=1, profile=profile))["status"] == status
        await until(lambda: charger.evse().limit_a == 9)


async def test_new_firmware_is_asked_in_the_first_form_again_unless_one_is_set(csms):
    charger, card = await csms.public_charger(V16), await fleet_card(csms)
    path = f"/stations/{charger.id}/request-forms"

    async def first_tag_after_update(firmware):
        boot = {"chargePointVendor": "Testworks", "chargePointModel": "T1", "firmwareVersion": firmware}
        await charger.call("BootNotification", boot)
        charger.received.clear()
        await command(csms, charger, "start", token=card, evse=1)
        return asked(charger)[0][0]

    answer(charger, only_hex)
    assert await first_tag_after_update("1.0") == card
    assert await first_tag_after_update("1.0") != card
    answer(charger, {"status": "Accepted"})
    assert await first_tag_after_update("2.0") == card
    shown = (await csms.items(path))[0]
    assert (shown["learnt"], shown["firmware"], shown["outdated"]) == ("hex14", "1.0", True)
    await csms.api("PUT", f"{path}/start_tag", {"setting": "hex8"})
    answer(charger, REJECTED)
    assert len(await first_tag_after_update("3.0")) == 8 and len(asked(charger)) == 1
