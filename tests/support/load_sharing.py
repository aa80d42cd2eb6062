"""Stations at a location that shares its load."""

import asyncio
import contextlib

from simulators import Charger
from tests.support.csms import SOCKET, UTRECHT, unique
from tests.support.servers import until


async def station_at(csms, location, **setup):
    """One with two EVSEs of 32 A, and no tariff to be told of."""
    id, evses = unique("CP"), [{"id": number, "connectors": [SOCKET]} for number in (1, 2)]
    await csms.api("PUT", f"/stations/{id}", {"location_id": location, "evses": evses} | setup)
    return id


async def charger_at(csms, version, location, **setup):
    return await csms.charger(version, await station_at(csms, location, **setup))


async def edit_location(csms, id, **fields):
    place = {"name": "Yard", "address": "Singel 2", "city": "Utrecht", "country": "NLD", "coordinates": UTRECHT}
    await csms.api("PUT", f"/locations/{id}", place | {"time_zone": "Europe/Amsterdam"} | fields)


def profiles_of(charger):
    """What a charger was sent, alike on every version: each profile with its schedule, its `limit` and its `evse`."""
    found = []
    for request in (getattr(charger, "got", None) or charger.received)("SetChargingProfile"):
        profile = request.get("csChargingProfiles") or request["chargingProfile"]
        schedule = profile["chargingSchedule"]
        schedule = schedule[0] if isinstance(schedule, list) else schedule
        more = {"evse": request.get("connectorId", request.get("evseId"))}
        found.append(schedule | profile | more | {"limit": schedule["chargingSchedulePeriod"][0]["limit"]})
    return found


def limit_of(charger):
    limits = [each["limit"] for each in profiles_of(charger) if each["chargingProfilePurpose"] == "TxProfile"]
    return limits[-1] if limits else None


async def limits_stored(csms, charger, *limits):
    """Wait until the server knows that the sessions at a charger's location have these limits."""
    location = (await csms.api("GET", f"/stations/{charger.id}"))["location_id"]

    async def stored():
        load = await csms.api("GET", f"/locations/{location}/load")
        return [each["limit_amps"] for each in load["evses"] if each["session"]] == list(limits)

    await until(stored, limits)


class Yard:
    """Simulated stations at one location. `peak` is the most that their sessions were ever allowed together."""

    def __init__(self, csms, location, stack):
        self.csms, self.location, self.chargers, self.peak, self._stack = csms, location, [], 0, stack

    async def add(self, version="2.0.1", *, setup=None, ws=None, guarded=True, **options):
        id = await station_at(self.csms, self.location, **setup or {})
        charger = Charger(ws or self.csms.ws, id, version=version, on_event=self._look_soon, **options)
        self.chargers.append(await self._stack.enter_async_context(charger))
        if guarded:
            await until(lambda: charger.evse().limit_a < 32, "the default profile")
            await self.until(lambda load: all(e["reserved_amps"] < 32 for e in load["evses"] if e["station"] == id))
        return charger

    async def start(self, charger, evse=1, car=None, **card):
        await charger.plug_in(evse=evse, car=car)
        assert await charger.tap(await self.csms.card(**card), evse=evse) == "Accepted"

    def limits(self):
        evses = [charger.evse(number) for charger in self.chargers for number in (1, 2)]
        return [round(evse.limit_a, 1) for evse in evses if evse.status.startswith(("Charging", "Suspended"))]

    async def settles(self, *limits):
        """Wait until the stations have these limits, and the server knows it."""
        with contextlib.suppress(AssertionError):
            await until(lambda: self.limits() == list(limits))
        assert self.limits() == list(limits), await self.load()
        await self.until(lambda load: not any(e["state"] == "waiting" for e in load["evses"]))

    def load(self):
        return self.csms.api("GET", f"/locations/{self.location}/load")

    async def until(self, condition):
        async def holds():
            load = await self.load()
            return condition(load) and load

        return await until(holds, "the location's load")

    def _look_soon(self, _event):
        """A station narrates each request and each change before it has worked out what follows."""
        asyncio.get_running_loop().call_soon(self._look)

    def _look(self):
        self.peak = max(self.peak, sum(self.limits()))


@contextlib.asynccontextmanager
async def yard_of(csms, max_amps, **fields):
    async with contextlib.AsyncExitStack() as stack:
        yard = Yard(csms, await csms.location(max_amps=max_amps, **fields), stack)
        yield yard
        assert 0 < yard.peak <= max_amps
        assert not any(charger.violations for charger in yard.chargers)
