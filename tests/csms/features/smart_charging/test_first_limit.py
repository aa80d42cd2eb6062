"""A limit that comes while cars charge, and the readings that count against one."""

from datetime import timedelta

import pytest

from chassis.clock import now
from simulators import Car, Faults
from tests.support.charger import V16, V21, V201, stamp
from tests.support.csms import SOCKET
from tests.support.load_sharing import charger_at, edit_location, limit_of, limits_stored, profiles_of, yard_of
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


async def test_no_car_pauses_for_a_first_limit_a_lower_one_or_a_station_that_moves_in(shared_csms):
    csms, location = shared_csms, await shared_csms.location()
    chargers = [await charger_at(csms, version, location) for version in (V16, V201, V21)]
    chargers.append(await charger_at(csms, V16, None))
    running = [await each.start(await csms.card(), at=stamp(-600)) for each in chargers]

    async def settles(*limits):
        await limits_stored(csms, chargers[0], *limits)

    before = stamp(-1)
    await edit_location(csms, location, max_amps=36)
    await settles(12, 12, 12)
    for charger, transaction, amps in zip(chargers[:3], running, (32, 0, 32), strict=False):
        await charger.meter(transaction, 2000, before, {"Current.Import": amps})
        # A later meter value with no current does not repeat that one.
        await charger.meter(transaction, 2001, stamp())
    await edit_location(csms, location, max_amps=24)
    await settles(8, 8, 8)
    await csms.api("PATCH", f"/stations/{chargers[3].id}", {"location_id": location})
    await settles(6, 6, 6, 6)
    await until(lambda: len(profiles_of(chargers[3])) == 2)
    for charger, limits in zip(chargers, [[12, 8, 6]] * 3 + [[6]], strict=True):
        sent = profiles_of(charger)
        assert sent[0]["chargingProfilePurpose"] == "TxProfile"
        assert [each["limit"] for each in sent if each["chargingProfilePurpose"] == "TxProfile"] == limits


RAPID = {"evses": [{"id": 1, "connectors": [SOCKET | {"power_type": "DC", "max_voltage": 920, "max_amperage": 150}]}]}


async def test_a_dc_charger_counts_by_its_power_and_not_by_the_batterys_current(shared_csms):
    async with yard_of(shared_csms, 30) as yard:
        charger = await yard.add(setup=RAPID, faults=Faults(dc_volts=200))
        await yard.start(charger, car=Car(max_kw=12.42))
        await yard.settles(27)
        await charger.charge(minutes=1)
        load = await yard.until(lambda load: load["measured_amps"])
        assert (load["measured_amps"], load["reserved_amps"], load["evses"][0]["problem"]) == (20, 30, None)
        assert (await shared_csms.session(charger))["current_a"] == 62.1


async def test_a_dc_charger_that_gives_a_current_and_no_power_counts_by_its_register(shared_csms, time_machine):
    location = await shared_csms.location(max_amps=40)
    dc, ac = await charger_at(shared_csms, V201, location, **RAPID), await charger_at(shared_csms, V16, location)
    transaction = await dc.start(await shared_csms.card())
    await ac.start(await shared_csms.card())
    await until(lambda: (limit_of(dc), limit_of(ac)) == (20 * 621, 20))
    await limits_stored(shared_csms, dc, 20, 20)
    began = now()
    for seconds, wh in ((36, 1100), (72, 1160)):
        time_machine.move_to(at := began + timedelta(seconds=seconds))
        await dc.meter(transaction, wh, at.isoformat(), {"Current.Import": 115})
    await until(lambda: (limit_of(dc), limit_of(ac)) == (13 * 621, 27))
