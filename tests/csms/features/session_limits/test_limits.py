"""Stops at a limit, and the running cost."""

import asyncio
from datetime import UTC, datetime, timedelta

import pytest
import time_machine

from csms.commands import station_jobs
from csms.features.session_limits import limits
from tests.support.charger import BOTH, V16, V21, V201, stamp
from tests.support.commands import command, simulated
from tests.support.csms import Csms
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")
# One euro a second.
PARKING = {
    "currency": "EUR",
    "elements": [{"price_components": [{"type": "PARKING_TIME", "price": 3600, "step_size": 1}]}],
}


def stops(charger):
    return charger.got("RemoteStopTransaction") + charger.got("RequestStopTransaction")


async def stopped_by(csms, charger):
    await until(lambda: stops(charger), "a stop")
    return (await csms.items(f"/stations/{charger.id}/commands?name=stop"))[-1]["by"]


@pytest.mark.parametrize("version", BOTH)
async def test_a_card_is_stopped_at_its_energy(shared_csms, version):
    charger = await shared_csms.charger(version)
    transaction = await charger.start(await shared_csms.card(limits={"energy_wh": 2000}))
    await charger.meter(transaction, 2999)
    await command(shared_csms, charger, "clear-cache")
    assert not stops(charger)
    await charger.meter(transaction, 3000)
    await charger.meter(transaction, 3001)
    assert await stopped_by(shared_csms, charger) == "energy limit"
    assert stops(charger) == [{"transactionId": transaction.id}]


@pytest.mark.parametrize("version", BOTH)
@pytest.mark.parametrize(("limit", "name"), [({"energy_wh": 3000}, "energy"), ({"cost": "1.50"}, "cost")])
async def test_a_timer_stops_a_session_between_two_readings(shared_csms, version, limit, name):
    csms = shared_csms
    charger, card = await csms.public_charger(version), await csms.card()
    await command(csms, charger, "start", token=card, limits=limit)
    transaction = await charger.start(card, wh=0, at=stamp(-600))
    await charger.meter(transaction, 2000, stamp(-200))
    await command(csms, charger, "clear-cache")
    assert not stops(charger)
    # 11 Wh at 18 kW take a little longer than a stop does.
    await charger.meter(transaction, 2989, stamp(-2))
    assert await stopped_by(csms, charger) == f"{name} limit"
    await charger.stop(transaction, 3100)
    assert (await csms.session(charger))["cost"]["incl_vat"] == "1.55"


async def park(charger, transaction, at):
    if charger.version == V16:
        await charger.status(1, "SuspendedEV", at)
    else:
        await charger.event(transaction, "Updated", "ChargingStateChanged", at=at, chargingState="SuspendedEV")


@pytest.mark.parametrize("version", BOTH)
async def test_a_parking_fee_stops_a_silent_session(shared_csms, version):
    charger = await shared_csms.public_charger(version, tariff=PARKING)
    await park(charger, await charger.start(await shared_csms.card(limits={"cost": "1.90"})), stamp())
    assert await stopped_by(shared_csms, charger) == "cost limit"


async def test_a_stop_that_a_paused_1_6_station_ignores_is_sent_again(shared_csms, monkeypatch):
    monkeypatch.setattr(limits, "_ASK_AGAIN", timedelta(seconds=0.05))
    charger = await shared_csms.public_charger(V16, tariff=PARKING)
    transaction = await charger.start(await shared_csms.card(limits={"cost": "1.00"}))
    await park(charger, transaction, stamp())
    await until(lambda: len(stops(charger)) >= 2, "a second stop")
    await charger.stop(transaction, 1000)


async def test_a_time_limit_cannot_be_sat_out_with_the_cable_pulled(shared_csms):
    charger = await shared_csms.charger(V16)
    await charger.plug()
    await charger.start(await shared_csms.card(limits={"seconds": 1}))
    await charger.unplug()
    assert await stopped_by(shared_csms, charger) == "time limit"


async def test_a_time_limit_does_not_count_the_wait_before_paying(shared_csms):
    charger, card = await shared_csms.charger(V21), await shared_csms.card(limits={"seconds": 900})
    began = datetime.now(UTC) - timedelta(hours=1)

    def after(seconds):
        return (began + timedelta(seconds=seconds)).isoformat()

    transaction = await charger.start(None, at=after(0))
    reply = await charger.event(transaction, "Updated", "Authorized", 1000, after(1200), card)
    assert reply["transactionLimit"] == {"maxTime": 2100}
    await charger.meter(transaction, 2000, after(2090))
    await command(shared_csms, charger, "clear-cache")
    assert not stops(charger)
    await charger.meter(transaction, 2001, after(2100))
    assert await stopped_by(shared_csms, charger) == "time limit"


async def test_a_time_limit_survives_a_restart_and_a_refusal(tmp_path, database_url):
    async with Csms(tmp_path, database_url) as csms:
        charger = await csms.charger(V16)
        await charger.start(await csms.card(limits={"seconds": 1}))
        fast = await csms.charger(V201)
        transaction = await fast.start(await csms.card(limits={"energy_wh": 5000}), wh=0, at=stamp(-100))
        await fast.meter(transaction, 2000)
        await csms.restart()
        charger, answers = csms.offline_charger(V16, charger.id), iter(("Rejected", "Accepted"))
        charger.answers["RemoteStopTransaction"] = lambda _: {"status": next(answers)}
        await (await charger.connect()).call("Heartbeat", {})
        await until(lambda: len(stops(charger)) == 2)
        assert await stopped_by(csms, charger) == "time limit"
        with time_machine.travel(datetime.now(UTC) + timedelta(seconds=150)):
            fast = csms.offline_charger(V201, fast.id)
            await (await fast.connect()).call("Heartbeat", {})
            await until(lambda: fast.got("TriggerMessage"))
            await fast.meter(transaction, 4990)
            assert await stopped_by(csms, fast) == "energy limit"


async def test_a_2_1_station_is_told_the_limits_and_keeps_to_them(shared_csms):
    card = await shared_csms.card(limits={"energy_wh": 1500, "cost": "9.50"})
    charger = await shared_csms.public_charger(V21)
    reply = await charger.event(await charger.start(None), "Updated", "Authorized", token=card)
    assert reply["transactionLimit"] == {"maxEnergy": 1500, "maxCost": 9.5}
    async with await simulated(shared_csms, "2.1") as charger:
        await charger.plug_in()
        await charger.tap(card)
        await charger.go_offline()
        assert await charger.charge(kwh=9, minutes=60) == 1500


async def test_a_2x_station_is_told_the_running_cost(tmp_path, database_url):
    async with Csms(tmp_path, database_url, control={"cost_seconds": 0.2}) as csms:
        charger = await csms.public_charger(V201)
        transaction = await charger.start(await csms.card())
        for wh in range(1100, 4001, 100):
            await charger.meter(transaction, wh)
        await until(lambda: charger.got("CostUpdated")[-1:] == [{"transactionId": transaction.id, "totalCost": 1.5}])
        costs = [update["totalCost"] for update in charger.got("CostUpdated")]
        assert costs == sorted(set(costs))

        parked = await csms.public_charger(V201, tariff=PARKING)
        await park(parked, await parked.start(await csms.card()), stamp())
        with time_machine.travel(datetime.now(UTC) + timedelta(seconds=100)):
            await until(lambda: any(100 <= update["totalCost"] < 200 for update in parked.got("CostUpdated")))
            assert 100 <= float((await csms.session(parked))["bill"]["total_cost"]["incl_vat"]) < 200


async def test_a_stop_does_not_wait_for_other_stations_jobs(shared_csms, monkeypatch):
    monkeypatch.setattr(station_jobs, "_AT_ONCE", 1)
    silent, charger = await shared_csms.charger(V16), await shared_csms.charger(V16)
    silent.answers["GetConfiguration"] = lambda _: asyncio.Event().wait()
    await shared_csms.api("PUT", f"/templates/station/{silent.id}", {"values": {"HeartbeatInterval": 60}})
    await until(lambda: silent.got("GetConfiguration"))
    await charger.meter(await charger.start(await shared_csms.card(limits={"energy_wh": 2000})), 3000)
    assert await stopped_by(shared_csms, charger) == "energy limit"
    assert [each["state"] for each in await shared_csms.items(f"/stations/{silent.id}/commands")] == ["sent"]
    await silent.close()
