"""Impossible energy, wrong clocks and energy after the stop, from a charger's frames to the bill."""

from datetime import datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
import time_machine

from chassis.clock import now
from simulators import Charger, Faults
from tests.support.charger import BOTH, V16, V201, Transaction, stamp
from tests.support.jobs import late_messages_settled

pytestmark = pytest.mark.asyncio(loop_scope="module")
both = pytest.mark.parametrize("version", BOTH)


@pytest.fixture
def csms(shared_csms):
    return shared_csms


def figures(session):
    return session["energy_wh"], session["billing"], session["flags"]


def ago(time):
    return round((now() - datetime.fromisoformat(time)).total_seconds() / 60)


async def idle_reading(charger, wh, at):
    value, place = (str(wh), "connectorId") if charger.version == V16 else (wh, "evseId")
    await charger.call("MeterValues", {place: 1, "meterValue": [{"timestamp": at, "sampledValue": [{"value": value}]}]})


@both
async def test_impossible_energy_waits_with_the_chargers_figure_until_it_is_approved(csms, version):
    charger = await csms.public_charger(version)
    await charger.stop(await charger.start(await csms.card(), at=stamp(-300)), 46_000)
    session = await csms.session(charger)
    assert (*figures(session), session["review_due_at"]) == (45_000, "review", ["energy_impossible"], None)
    assert "45 kWh in 5 min, and the EVSE is on record with 22.1 kW" in session["reasons"][0]
    assert session["stated_wh"] == [1000, 46_000]
    approved = await csms.api("POST", f"/sessions/{session['id']}/approve", {})
    assert (approved["billing"], approved["cost"]["incl_vat"]) == ("billed", "22.50")


@both
async def test_a_clocks_offset_is_remembered_for_the_queue_after_an_outage(csms, version):
    charger, card = await csms.public_charger(version), await csms.card()
    ahead = now().astimezone(ZoneInfo("Europe/Amsterdam")).utcoffset().total_seconds()
    began = stamp(ahead)
    await charger.stop(await charger.start(card, at=began), 1100, stamp(ahead + 1))
    await charger.close()
    await charger.connect()
    await charger.stop(await charger.start(card, 2, at=stamp(ahead - 30_000)), 9000, stamp(ahead - 24_000))
    queued, live = await csms.items(f"/sessions?station={charger.id}")
    assert [ago(each[time]) for each in (queued, live) for time in ("started_at", "ended_at")] == [500, 400, 0, 0]
    assert figures(queued) == (8000, "billed", ["clock_corrected"])
    assert ago((await csms.api("GET", f"/cdrs/{queued['cdr_id']}"))["end_date_time"]) == 400
    assert (await csms.api("GET", f"/stations/{charger.id}"))["clock_offset_seconds"] == ahead


@both
@pytest.mark.parametrize("named", [True, False], ids=["with its id", "with none"])
async def test_energy_after_the_stop_is_shown_and_held_and_the_bill_stands(csms, version, named):
    charger = await csms.public_charger(version)
    transaction = await charger.start(await csms.card(), at=stamp(-7000))
    await charger.stop(transaction, 2100, stamp(-6400))
    billed = await csms.session(charger)
    for wh, seconds in ((2130, -6300), (11_000, -3000), (21_100, -600)):
        await (charger.meter(transaction, wh, stamp(seconds)) if named else idle_reading(charger, wh, stamp(seconds)))
    await late_messages_settled(csms)
    session = await csms.session(charger)
    assert (*figures(session), session["cdr_id"]) == (1100, "review", ["energy_after_stop"], billed["cdr_id"])
    assert "19 kWh more" in session["reasons"][0]
    samples = await csms.items(f"/sessions/{session['id']}/samples")
    assert [each["register_wh"] for each in samples if each["after_stop"]][-2:] == [11_000, 21_100]

    await csms.api("POST", f"/sessions/{session['id']}/approve", {})
    for wh, seconds, billing in ((21_100, -500, "billed"), (24_000, -5, "review")):
        await (charger.meter(transaction, wh, stamp(seconds)) if named else idle_reading(charger, wh, stamp(seconds)))
        await late_messages_settled(csms)
        session = await csms.session(charger)
        assert (session["billing"], session["cdr_id"]) == (billing, billed["cdr_id"])


async def test_a_running_session_is_moved_as_soon_as_its_clock_is_known_to_be_behind(csms):
    charger = await csms.public_charger(V201, await csms.location(time_zone="America/Phoenix"))
    transaction = await charger.start(await csms.card(), at=stamp(-7 * 3600))
    with time_machine.travel(now() + timedelta(seconds=70)):
        await charger.meter(transaction, 1200, stamp(-7 * 3600))
        assert ago((await csms.session(charger))["started_at"]) == 1


async def test_a_meter_that_two_cables_share_may_rise_for_the_other(csms):
    charger, card = await csms.public_charger(V16), await csms.card()
    await charger.stop(await charger.start(card, wh=500_000, at=stamp(-7000)), 502_100, stamp(-6400))
    await charger.start(card, 2, wh=502_130, at=stamp(-3000))
    await idle_reading(charger, 509_000, stamp(-600))
    await late_messages_settled(csms)
    assert figures((await csms.sessions(charger))[-1]) == (2100, "billed", [])


async def test_an_approved_guess_does_not_vouch_for_the_energy_of_the_real_stop(csms):
    charger = await csms.public_charger(V16)
    transaction = await charger.start(await csms.card(), at=stamp(-900))
    await charger.meter(transaction, 21_000, stamp(-600))
    id = (await csms.session(charger))["id"]
    for action in ("close", "approve"):
        await csms.api("POST", f"/sessions/{id}/{action}", {})
    await charger.stop(transaction, 61_000)
    assert figures(await csms.session(charger)) == (60_000, "review", ["energy_impossible"])


async def test_readings_under_a_stale_id_are_explained_by_a_start_that_comes_late(csms):
    charger, card = await csms.public_charger(V16), await csms.card()
    first = await charger.start(card, at=stamp(-7000))
    await charger.stop(first, 2100, stamp(-6400))
    billed = await csms.session(charger)
    await charger.meter(Transaction(first.id, 1), 9000, stamp(-600))
    await late_messages_settled(csms)
    assert (await csms.session(charger))["flags"] == ["energy_after_stop"]
    await charger.start(card, wh=2100, at=stamp(-3000))
    session = await csms.api("GET", f"/sessions/{billed['id']}")
    assert (*figures(session), session["cdr_id"]) == (1100, "billed", [], billed["cdr_id"])


@pytest.mark.parametrize(
    ("version", "faults", "wh", "flag"),
    [
        ("2.1", Faults(meter_factor=300), 30_000, "energy_impossible"),
        ("2.0.1", Faults(local_time=5.5), 100, "clock_corrected"),
        ("1.6", Faults(energy_after_stop=3), 100, "energy_after_stop"),
    ],
)
async def test_the_simulator_has_each_fault(csms, version, faults, wh, flag):
    station = (await csms.public_charger()).id
    async with Charger(csms.ws, station, version=version, faults=faults) as charger:
        await charger.plug_in()
        await charger.tap(await csms.card())
        await charger.charge(kwh=0.1)
        await charger.unplug()
    await late_messages_settled(csms)
    session = await csms.session(charger)
    assert (session["energy_wh"], session["flags"]) == (wh, [flag])
