from decimal import Decimal
from zoneinfo import ZoneInfo

import pytest

from csms.core.pricing import price_cdr
from csms.features.ocpi import cdrs
from csms.store import tables
from roaming.ocpi import pushes
from tests.csms.test_late_queues import READINGS, TWO_PRICES, Queue
from tests.support import console
from tests.support.charger import BOTH, ODD_SESSIONS, Vehicle, stamp
from tests.support.csms import PER_KWH, unique
from tests.support.jobs import late_messages_settled
from tests.support.lean import quick_retries
from tests.support.peer import envelope
from tests.support.scripted_emsp import ScriptedEmsp, roaming
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="session")


def of(uid, **fields):
    return lambda body: body["cdr_token"]["uid"] == uid and body.items() >= fields.items()


@pytest.mark.parametrize("version", BOTH)
async def test_a_session_is_followed_live_and_billed_to_its_emsp_alone(network, version):
    csms, home, other = network
    charger, uid = await csms.public_charger(version), await home.push_card()
    transaction = await charger.start(uid, at=stamp(-1800))
    await home.pushed("PUT", "sessions", of(uid, status="ACTIVE", kwh=0, auth_method="WHITELIST"))
    await charger.meter(transaction, 3500, stamp(-900))
    await home.pushed("PUT", "sessions", of(uid, kwh=2.5, total_cost={"excl_vat": 1, "incl_vat": 1.25}))
    await charger.stop(transaction, 7000)

    cdr = await home.cdr_of(uid)
    ended = await home.pushed("PUT", "sessions", of(uid, status="COMPLETED"))
    assert (cdr["total_energy"], cdr["total_cost"]) == (6, {"excl_vat": 2.4, "incl_vat": 3})
    assert price_cdr(cdr, ZoneInfo("Europe/Amsterdam")).total.incl_vat == Decimal(3)
    assert (ended["id"], ended["kwh"]) == (cdr["session_id"], 6) and ended["id"] == str(
        (await csms.session(charger))["id"]
    )
    assert all(ended[name] == cdr[name] for name in ("total_cost", "charging_periods", "cdr_token"))
    assert cdr in await home.data("GET", "cdrs", date_from=cdr["last_updated"])
    assert ended in await home.data("GET", "sessions", date_from=ended["last_updated"])
    assert uid not in str([await other.data("GET", "cdrs"), await other.data("GET", "sessions"), other.seen])


@pytest.mark.parametrize("version", BOTH)
async def test_a_stop_is_stored_whatever_its_time_and_register(network, version):
    csms, home, _ = network
    card = await home.push_card()
    for start, stop in ODD_SESSIONS:
        charger = await csms.public_charger(version)
        await charger.stop(await charger.start(card, **start), **stop)
        session = await csms.session(charger)
        assert (session["status"], session["auth"]["partner"]) == ("completed", home.party), (start, stop)


async def test_a_correction_is_a_credit_and_a_new_cdr(network):
    csms, home, _ = network
    charger, uid = await csms.public_charger(), await home.push_card()
    await charger.charge(uid, wh=10_000)
    await csms.api("POST", f"/sessions/{(await csms.session(charger))['id']}/correct", {"energy_wh": 4000})
    await home.pushed("POST", "cdrs", of(uid, total_energy=4))

    first, credit, second = [seen.body for seen in home.got("POST", "cdrs") if of(uid)(seen.body)]
    negated = {"credit": True, "credit_reference_id": first["id"], "total_cost": {"excl_vat": -4, "incl_vat": -5}}
    assert credit == first | negated | {"id": first["id"] + "-C", "last_updated": credit["last_updated"]}
    assert second["total_cost"]["incl_vat"] == 2 and second["id"] != first["id"]


async def test_a_queue_behind_its_stop_reaches_the_emsp_as_one_correction(network):
    csms, home, _ = network
    queue = Queue(await csms.public_charger(tariff=TWO_PRICES), uid := await home.push_card())
    await queue.send(0, READINGS)
    await home.drained()
    home.seen.clear()
    await queue.send(*range(1, 13))
    await home.drained()
    assert not home.got("PUT", "sessions")
    await late_messages_settled(csms)
    await home.drained()
    assert posted(home, uid) == [-9.9, 12.6]


async def test_a_session_waits_for_its_station_to_get_a_location_and_a_tariff(network):
    csms, home, _ = network
    charger, uid, tariff = await csms.charger(), await home.push_card(), unique("T")
    await charger.charge(uid)
    assert uid not in str(await home.data("GET", "sessions"))
    await csms.api("PUT", f"/tariffs/{tariff}", PER_KWH)
    await csms.api("PUT", f"/stations/{charger.id}", {"location_id": await csms.location(), "tariff_id": tariff})
    cdr = await home.cdr_of(uid)
    assert (cdr["total_energy"], cdr["cdr_location"]["evse_id"]) == (5, "#NA") and "not on record" in cdr["remark"]
    await home.pushed("PUT", "sessions", of(uid, status="COMPLETED"))


async def test_a_vehicle_whose_emsp_gave_no_answer_is_billed_once_the_operator_approves(network):
    csms, home, _ = network
    charger, mac = await csms.public_charger(), Vehicle()
    vid = await home.push_vehicle(mac)
    home.on("POST", "tokens/", lambda _: envelope(status=3000))
    await charger.stop(await charger.start(mac, at=stamp(-1800)), 4000)
    await csms.api("POST", f"/sessions/{(await csms.session(charger))['id']}/approve", {})
    cdr = await home.cdr_of(vid)
    assert (cdr["cdr_token"]["contract_id"], cdr["total_energy"]) == (f"C-{vid[:8]}", 3)


async def test_a_session_with_no_payer_is_billed_to_a_card_or_a_vehicle_that_an_emsp_lists(network):
    csms, home, other = network
    charger, uid, vid = await csms.public_charger(), await home.push_card(), await other.push_vehicle(Vehicle())
    await charger.stop(await charger.start("FREE", at=stamp(-1800)), 4000, token=uid)
    path = f"/sessions/{(await csms.session(charger))['id']}"
    await csms.api("POST", f"{path}/approve", {})
    assert (await home.cdr_of(uid))["total_energy"] == 3
    await csms.api("POST", f"{path}/correct", {"token": vid})
    assert (await other.cdr_of(vid))["cdr_token"]["contract_id"] == f"C-{vid[:8]}"
    await home.pushed("POST", "cdrs", of(uid, credit=True))


async def test_a_waived_session_is_credited_and_becomes_invalid(network):
    csms, home, _ = network
    charger, uid = await csms.public_charger(), await home.push_card()
    await charger.charge(uid)
    await csms.api("POST", f"/sessions/{(await csms.session(charger))['id']}/waive", {})
    await home.pushed("POST", "cdrs", of(uid, credit=True))
    assert "total_cost" not in await home.pushed("PUT", "sessions", of(uid, status="INVALID"))


async def test_signed_meter_data_goes_with_the_cdr(network):
    csms, home, _ = network
    charger, uid, signed = await csms.public_charger(), await home.push_card(), 'OCMF|{"RV":"2.0"}|{"SD":"30"}'
    transaction = await charger.start(uid, at=stamp(-600))
    values = [
        {
            "timestamp": stamp(),
            "sampledValue": [{"value": signed, "format": "SignedData", "context": "Transaction.End"}],
        }
    ]
    stop = {"transactionId": transaction.id, "meterStop": 2000, "timestamp": stamp(), "transactionData": values}
    await charger.call("StopTransaction", stop)
    assert (await home.cdr_of(uid))["signed_data"] == {
        "encoding_method": "OCMF",
        "signed_values": [{"nature": "End", "plain_data": "", "signed_data": signed}],
    }


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(cdrs, "ATTEMPTS_IN_QUEUE", 1)
    monkeypatch.setattr(pushes, "_LOOK_WAITS", (0,))
    with quick_retries():
        yield


async def test_a_cdr_that_breaks_the_emsps_server_steps_aside_with_its_credit_and_still_arrives(network, impatient):
    csms, home, _ = network
    charger, bad, good = await csms.public_charger(), await home.push_card(), await home.push_card()
    home.on("POST", "cdrs", lambda seen: envelope(status=3000) if of(bad)(seen.body) else None)
    await charger.charge(bad)
    await csms.api("POST", f"/sessions/{(await csms.session(charger))['id']}/waive", {})
    await charger.charge(good, evse=2)
    await home.cdr_of(good)
    assert not any(of(bad, credit=True)(seen.body) for seen in home.got("POST", "cdrs"))
    home.reset()
    home.seen.clear()
    await csms.api("POST", "/partners/DE-AAA/outbox/replay")
    await home.drained()
    assert [seen.body.get("credit") for seen in home.got("POST", "cdrs")] == [None, True]


async def test_an_outage_that_shows_as_server_errors_keeps_the_cdrs_in_order(network, impatient):
    csms, home, _ = network
    charger, cards = await csms.public_charger(), [await home.push_card() for _ in range(2)]
    await home.drained()
    home.seen.clear()
    for method in ("GET", "POST"):
        home.on(method, "cdrs", lambda _: envelope(status=3000, http=500))
    for uid in cards:
        await charger.stop(await charger.start(uid), 2000)
    await until(lambda: len(home.got("POST", "cdrs")) > 3)
    home.reset()
    await home.drained()
    *earlier, last = [seen.body["cdr_token"]["uid"] for seen in home.got("POST", "cdrs")]
    assert [*set(earlier), last] == cards


async def refused_cdr(csms, home):
    """Return the card and the session of a CDR of 5 kWh that the eMSP has refused."""
    charger, uid = await csms.public_charger(), await home.push_card()
    home.on("POST", "cdrs", lambda seen: envelope(status=2001) if of(uid, total_energy=5)(seen.body) else None)
    await charger.charge(uid)
    await home.drained()
    home.reset()
    return uid, await csms.session(charger)


async def corrected(csms, home, session):
    await csms.api("POST", f"/sessions/{session['id']}/correct", {"energy_wh": 4000})
    await home.drained()
    return await deliveries(csms, session)


async def deliveries(csms, session, query=""):
    return [cdr["delivery"] for cdr in await csms.items(f"/cdrs?session={session['id']}{query}")][::-1]


def posted(home, uid):
    return [seen.body["total_cost"]["excl_vat"] for seen in home.got("POST", "cdrs") if of(uid)(seen.body)]


async def listed(home, uid):
    return [cdr["total_cost"]["excl_vat"] for cdr in await home.data("GET", "cdrs") if of(uid)(cdr)]


async def test_the_credit_of_a_refused_cdr_is_withheld_and_follows_it_when_it_is_replayed(network):
    csms, home, _ = network
    uid, session = await refused_cdr(csms, home)
    assert await corrected(csms, home, session) == ["refused", "withheld", "delivered"]
    assert await listed(home, uid) == [1.6]
    [refused] = await csms.items("/partners/DE-AAA/outbox?refused=true")
    await csms.api("POST", "/partners/DE-AAA/outbox/replay", {"ids": [refused["id"]]})
    await home.drained()
    assert (posted(home, uid), await listed(home, uid)) == ([2, 1.6, 2, -2], [2, -2, 1.6])
    assert await deliveries(csms, session) == ["delivered"] * 3


@pytest.mark.parametrize(
    ("way", "states", "pushed", "in_the_list"),
    [
        (None, ["discarded", "withheld", "delivered"], [2, 1.6], [1.6]),
        ("the list", ["discarded", "withheld", "delivered"], [2, 1.6], [2, -2, 1.6]),
        ("a lost answer", ["delivered"] * 3, [2, -2, 1.6], [2, -2, 1.6]),
    ],
)
async def test_a_discarded_cdr_is_credited_only_where_the_emsp_got_it(network, way, states, pushed, in_the_list):
    csms, home, _ = network
    uid, session = await refused_cdr(csms, home)
    await csms.api("POST", "/partners/DE-AAA/outbox/discard", {})
    assert await deliveries(csms, session, "&delivery=discarded") == ["discarded"]
    [total] = [row for row in await csms.items("/totals?by=location&limit=1000") if row["of"] == session["location_id"]]
    assert (total["undelivered_cdrs"], total["undelivered_incl_vat"]) == (1, "2.50")
    if way == "the list":
        assert await listed(home, uid) == [2]
    elif way:
        held = await home.cdr_of(uid)
        home.on("GET", f"cdrs/{held['id']}", lambda _: held)
    assert await corrected(csms, home, session) == states
    assert (posted(home, uid), await listed(home, uid)) == (pushed, in_the_list)
    assert await deliveries(csms, session, "&delivery=undelivered") == [s for s in states if s != "delivered"]


@pytest.mark.parametrize(
    ("words", "state"),
    [("Duplicate CDR id", "delivered"), ("A CDR already exists for this session", "refused")],
)
async def test_a_retry_that_is_refused_as_a_duplicate_has_arrived(network, impatient, words, state):
    csms, home, _ = network
    charger, uid = await csms.public_charger(), await home.push_card()
    answers = iter([envelope(status=3000, http=504), envelope(status=2001, message=words)])
    home.on("POST", "cdrs", lambda _: next(answers))
    await charger.charge(uid)
    await home.drained()
    assert await deliveries(csms, await csms.session(charger)) == [state]
    await csms.api("POST", "/partners/DE-AAA/outbox/discard", {})


async def test_the_operator_says_that_the_emsp_has_a_refused_cdr_and_its_credit_follows(network):
    csms, home, _ = network
    uid, session = await refused_cdr(csms, home)
    await corrected(csms, home, session)

    async def told(id, delivery):
        return (await csms.request("PUT", f"/cdrs/{id}/delivery", {"delivery": delivery})).status_code

    async with console.signed_in(csms) as user:
        assert "The partner has it" in (await user.page(f"/sessions/{session['id']}")).text
    first = session["cdr_id"]
    assert [await told(id, "delivered") for id in (first + "-C", "none", first, first)] == [409, 404, 200, 200]
    await home.drained()
    assert posted(home, uid) == [2, 1.6, -2] and not await csms.items("/partners/DE-AAA/outbox?refused=true")
    second = (await csms.api("GET", f"/sessions/{session['id']}"))["cdr_id"]
    assert [await told(id, "discarded") for id in (first, second)] == [409, 200]
    await csms.api("POST", f"/sessions/{session['id']}/waive", {})
    await home.drained()
    assert await deliveries(csms, session) == ["delivered", "delivered", "discarded", "withheld"]


@pytest.mark.parametrize(("found", "credit"), [((0,), "withheld"), ((0, 1), "delivered"), ((), "delivered")])
async def test_the_emsp_is_asked_for_a_cdr_from_before_deliveries_were_recorded(network, found, credit):
    csms, home, _ = network
    charger, cards = await csms.public_charger(), [await home.push_card() for _ in range(2)]
    for uid in cards:
        await charger.charge(uid)
    await home.drained()
    both = [await home.cdr_of(uid) for uid in cards]
    for held in (both[index] for index in found):
        home.on("GET", f"cdrs/{held['id']}", lambda _, held=held: held)
    upgraded = tables.cdrs.update().where(tables.cdrs.c.id == both[1]["id"]).values(fetched=True)
    await csms.app.db.write(lambda tx: tx.execute(upgraded))
    assert (await corrected(csms, home, {"id": both[1]["session_id"]}))[1:] == [credit, "delivered"]


async def test_a_cdr_for_an_emsp_that_takes_no_pushes_is_delivered_when_it_is_fetched(network, monkeypatch):
    csms, home, _ = network
    with monkeypatch.context() as patch:
        patch.delitem(home.modules, "cdrs")
        await csms.api("POST", "/partners/DE-AAA/test")
    try:
        charger, uid = await csms.public_charger(), await home.push_card()
        await charger.charge(uid)
        session = await csms.session(charger)
        assert await corrected(csms, home, session) == ["listed"] * 3
        assert (posted(home, uid), await listed(home, uid)) == ([], [2, -2, 1.6])
        assert await deliveries(csms, session) == ["delivered"] * 3
    finally:
        await csms.api("POST", "/partners/DE-AAA/test")


async def test_cdrs_arrive_once_and_in_order_after_an_outage_and_a_restart(tmp_path, database_url, lean):
    emsp = ScriptedEmsp()
    async with roaming(tmp_path, database_url, emsp) as csms:
        charger, cards = await csms.public_charger(), [await emsp.push_card() for _ in range(4)]
        emsp.down = True
        for uid in cards:
            await charger.stop(await charger.start(uid), 2000)
        await csms.__aexit__()
        emsp.down = False
        await csms.__aenter__()
        await emsp.drained()
        assert [seen.body["cdr_token"]["uid"] for seen in emsp.got("POST", "cdrs")] == cards


async def test_a_cdr_that_ocpi_cannot_carry_is_shown_as_refused_and_hides_no_other(network):
    csms, home, _ = network
    absurd = PER_KWH | {"elements": [{"price_components": [{"type": "ENERGY", "price": 10**9, "step_size": 1}]}]}
    charger, uid = await csms.public_charger(tariff=absurd), await home.push_card()
    await charger.charge(uid)
    figures = {"energy_wh": 200_000, "started_at": stamp(-12 * 3600)}
    await csms.api("POST", f"/sessions/{(await csms.session(charger))['id']}/correct", figures)
    await home.drained()
    assert [cdr["total_energy"] for cdr in await home.data("GET", "cdrs") if of(uid)(cdr)] == [5, 5]
    assert "total_cost" in (await csms.items("/partners/DE-AAA/outbox?refused=true"))[-1]["error"]
    await csms.api("POST", "/partners/DE-AAA/outbox/discard", {})
