"""The overview's counts and notices are true, and go with their cause."""

from datetime import timedelta

import pytest
import time_machine
from websockets.exceptions import InvalidStatus

from chassis.clock import now
from tests.support.charger import BOTH, V16, V201, stamp
from tests.support.console import signed_in
from tests.support.load_sharing import charger_at, limits_stored
from tests.support.servers import until

pytestmark = pytest.mark.asyncio(loop_scope="module")


@pytest.fixture
def overview(shared_csms):
    return lambda: shared_csms.api("GET", "/overview")


async def remove(csms, charger):
    await charger.close()
    await csms.api("DELETE", f"/stations/{charger.id}")


@pytest.mark.parametrize("version", BOTH)
async def test_only_what_a_driver_can_use_is_free(shared_csms, overview, version):
    charger = await shared_csms.charger(version)
    car = "Preparing" if version == V16 else "Occupied"
    async with signed_in(shared_csms, "read_only") as user:
        for statuses, condition, evses, out_of_service in (
            ({}, "unknown", {}, None),
            ({1: "Available", 2: "Available"}, "free", {"free": 2}, None),
            ({0: "Unavailable"}, "unavailable", {"unavailable": 2}, "The whole station"),
            ({0: "Available", 1: "Unavailable"}, "free", {"free": 1, "unavailable": 1}, "EVSE 1"),
            ({2: "Unavailable"}, "unavailable", {"unavailable": 2}, "The whole station"),
            ({1: "Reserved", 2: "Reserved"}, "reserved", {"reserved": 2}, None),
            ({1: car, 2: "Available"}, "in_use", {"in_use": 1, "free": 1}, None),
        ):
            for evse, status in statuses.items():
                await charger.status(evse, status)
            figures = await overview()
            assert [each["condition"] for each in figures["fleet"]] == [condition]
            assert {name: count for name, count in figures["evses"].items() if count} == evses
            said = f"{charger.id} {out_of_service} Out of service" if out_of_service else "All is well"
            assert said in (await user.page("/")).text
    await remove(shared_csms, charger)


async def test_the_idle_connector_of_a_busy_evse_is_not_out_of_service(shared_csms, overview):
    charger = await shared_csms.charger(V201)
    for connector, status in ((1, "Reserved"), (2, "Available"), (3, "Unavailable")):
        request = {"evseId": 1, "connectorId": connector, "connectorStatus": status, "timestamp": stamp()}
        await charger.call("StatusNotification", request)
    figures = await overview()
    assert (figures["stations"]["reserved"], figures["evses"]["reserved"], figures["out_of_service"]) == (1, 1, 0)
    await remove(shared_csms, charger)


async def test_a_refusal_is_past_once_its_charger_is_in(shared_csms, overview):
    csms, password = shared_csms, "the password of these stations"

    async def refuse(id, password=None):
        with pytest.raises(InvalidStatus):
            await csms.offline_charger(id=id).connect(password)

    stuck, mended = [await csms.station(password=password) for _ in range(2)]
    await refuse(stuck)
    for wrong in (None, "wrong"):
        await refuse(mended, wrong)
    async with signed_in(csms, "read_only") as user:
        assert (await user.page("/")).text.count("Cannot connect") == (await overview())["cannot_connect"] == 2
        charger = await csms.offline_charger(id=mended).connect(password)
        await charger.boot()
        await refuse(mended.lower(), "another device")
        assert (await user.page("/")).text.count("Cannot connect") == (await overview())["cannot_connect"] == 1
        assert [each["station"] for each in await csms.items("/refusals?resolved=false")] == [stuck]
        assert "Failed connections" in (await user.page(f"/search?q={stuck}")).text
        assert "Failed connections" not in (await user.page(f"/search?q={mended}")).text
        history = (await user.page(f"/stations/{mended}/security")).text
        assert "The station has connected" in history
        assert "Refused" not in history
    await remove(csms, charger)
    await csms.api("DELETE", f"/stations/{stuck}")


async def test_an_attempt_with_no_id_is_past_once_a_station_connects_from_there(shared_csms, overview):
    with pytest.raises(InvalidStatus):
        await shared_csms.offline_charger(id="x" * 100).connect()
    assert (await overview())["cannot_connect"] == 1
    charger = await shared_csms.charger()
    assert (await overview())["cannot_connect"] == 0
    await remove(shared_csms, charger)


@pytest.mark.parametrize("version", BOTH)
async def test_a_site_is_listed_while_a_station_refuses_its_lower_limit(shared_csms, overview, version):
    csms, site = shared_csms, await shared_csms.location(max_amps=32, name="Köln")
    charger, route = await charger_at(csms, version, site), f"/locations/{site}/overrides"
    await charger.unplug(2)
    await charger.start(await csms.card())
    await limits_stored(csms, charger, 32)
    charger.answers["SetChargingProfile"] = {"status": "Rejected"}
    await csms.api("POST", route, {"name": "Peak", "max_amps": 10, "ends_at": stamp(3600)})

    async def alerts(*expected):
        async def fits():
            return [(each["over_limit"], each["refusing"]) for each in await csms.items("/load-alerts")] == [*expected]

        await until(fits, expected)

    await alerts((True, 1))
    assert (await overview())["over_limit"] == 1
    [evse, _] = (await csms.api("GET", f"/locations/{site}/load"))["evses"]
    assert (evse["limit_amps"], evse["unconfirmed_amps"]) == (32, 10)
    async with signed_in(csms, "read_only") as user:
        assert "Köln May draw 32 A, over its limit of 10 A" in (await user.page("/")).text
        text = (await user.page(f"/locations/{site}")).text
        for words in ("The limit of 10 A does not hold", "10 A not accepted", "Peak Not confirmed"):
            assert words in text
        charger.answers.clear()
        await charger.close()
        await charger.connect()
        await charger.call("Heartbeat", {})
        await alerts()
        assert "over its limit" not in (await user.page("/")).text
        assert "Peak In force" in (await user.page(f"/locations/{site}")).text


@pytest.mark.parametrize("version", BOTH)
async def test_a_reading_ages_from_its_arrival_and_an_old_one_keeps_its_share(shared_csms, overview, version):
    csms, site = shared_csms, await shared_csms.location(max_amps=20)
    charger, drawing = await charger_at(csms, version, site), {"Current.Import": 16, "Power.Active.Import": 11_000}
    transaction = await charger.start(await csms.card(), at=stamp(-3000))
    await charger.status(2, "Unavailable")
    await limits_stored(csms, charger, 20)

    async def figures():
        load, power = await csms.api("GET", f"/locations/{site}/load"), (await overview())["locations"][site]
        assert load["reserved_amps"] == 20
        return load["measured_amps"], load["unmeasured"], power["power_w"], power["unmeasured"]

    async with signed_in(csms, "read_only") as user:
        # Its clock is 25 minutes slow.
        await charger.meter(transaction, 2000, stamp(-1500), drawing)
        assert await figures() == (16, 0, 11_000, 0)
        with time_machine.travel(now() + timedelta(seconds=190)):
            assert "Drawn 16 A read 3 min ago" in (await user.page(f"/locations/{site}")).text
            assert "kW 1 charging read 3 min ago" in (await user.page("/locations")).text
        with time_machine.travel(now() + timedelta(seconds=1510)):
            # Neither a status nor a reading from before the latest says what is drawn now.
            await charger.status(1, "Charging" if version == V16 else "Occupied")
            await charger.meter(transaction, 1500, stamp(-3600), drawing)
            assert await figures() == (0, 1, 0, 1)
            text = (await user.page(f"/locations/{site}")).text
            for words in ("25 min ago too old to count", "0 of 2 EVSEs free", "Out of service"):
                assert words in text
            assert "1 charging 1 with no recent reading" in (await user.page("/locations")).text
        await charger.meter(transaction, 3100, more=drawing | {"Current.Import": 21})
        await until(lambda: csms.items("/load-alerts?over_limit=true"))
        assert "Drew 21 A at its last readings" in (await user.page("/")).text
        await charger.meter(transaction, 3101, more=drawing)

        async def within():
            return not (await overview())["over_limit"]

        await until(within)
