"""Everyday life at an operator: a week of history, and cars that keep coming."""

import asyncio
import contextlib
import random
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from simulators.charger import Charger
from simulators.demo.operator import Operator, Site
from simulators.demo.services import Service
from simulators.errors import SimulatorError
from simulators.options import Car

_DAYS = 7
_ALREADY_MINUTES = 12
# A week of samples is most of the wait for the console, so the past gets fewer.
_SAMPLING, _HISTORY_SAMPLE_SECONDS, _LIVE_SAMPLE_SECONDS = "MeterValueSampleInterval", "900", "120"
_DEPOT = Site("DEPOT", "Depot Road", "Utrecht", "52.090737", "5.121420", max_amps=80)
_MOTORWAY = Site("MOTORWAY", "Motorway Services", "Breukelen", "52.171520", "4.987830")
_MARKET = Site("MARKET", "Market Square", "Haarlem", "52.381300", "4.636040")
_STATIONS = (
    (_DEPOT, "1.6"),
    (_DEPOT, "2.0.1"),
    (_MOTORWAY, "2.0.1"),
    (_MOTORWAY, "2.1"),
    (_MARKET, "1.6"),
    (_MARKET, "2.1"),
)


@dataclass(frozen=True)
class _Regular:
    """A driver who always comes to the same EVSE. `token` is a MAC or a card."""

    charger: Charger
    evse: int
    token: str
    autocharge: bool


class Traffic:
    def __init__(self, operator: Operator, emsps: list[Service]) -> None:
        self._operator = operator
        self._emsps = emsps
        self._random = random.Random(1)
        self._regulars: list[_Regular] = []

    async def set_up(self) -> None:
        operator = self._operator
        await operator.open(_DEPOT, _MOTORWAY, _MARKET)
        for index, (site, version) in enumerate(_STATIONS):
            charger = await operator.install(
                f"{site.id}-{index % 2 + 1}",
                site,
                version,
                fast=site is _MOTORWAY,
                web_payment=site is not _DEPOT,
                speed=1,
                backdate=timedelta(days=_DAYS),
                configuration={_SAMPLING: _HISTORY_SAMPLE_SECONDS},
            )
            for evse in (1, 2):
                self._regulars.append(await self._enrol(charger, evse, site))
        await asyncio.gather(*(self._history(self._regulars[n : n + 2]) for n in range(0, len(self._regulars), 2)))
        await self._regulars.pop().charger.set_error("GroundFailure", evse=2)

    async def keep_coming(self) -> None:
        async with asyncio.TaskGroup() as tasks:
            for index, regular in enumerate(self._regulars):
                tasks.create_task(self._come_and_go(regular, first_pause=index % 3 * 20))

    async def _enrol(self, charger: Charger, evse: int, site: Site) -> _Regular:
        number = len(self._regulars) + 1
        if site is _DEPOT or (site is _MOTORWAY and evse == 1):
            mac = "4CFCAA" + self._random.randbytes(3).hex()
            account = "delivery-fleet" if site is _DEPOT else "taxi-fleet"
            await self._operator.api("POST", "/vehicles", {"mac": mac, "account": account})
            return _Regular(charger, evse, mac, True)
        card = "04" + self._random.randbytes(6).hex().upper()
        if evse == 1:
            await self._operator.api("PUT", f"/tokens/{card}", {"account": f"resident-{number}"})
        else:
            emsp = self._emsps[number // 2 % len(self._emsps)]
            await emsp.api("PUT", f"/tokens/{card}", {"contract_id": f"{emsp.name.replace('-', '')}C1{number:07}"})
        return _Regular(charger, evse, card, False)

    async def _history(self, regulars: list[_Regular]) -> None:
        charger = regulars[0].charger
        # No visit takes three hours, so the last one ends before the present.
        while (room := datetime.now(UTC) - charger.time - timedelta(hours=3)) > timedelta(0):
            regular = self._random.choice(regulars)
            if await self._arrive(regular):
                await charger.charge(kwh=self._random.uniform(6, 30), evse=regular.evse)
            await charger.unplug(evse=regular.evse)
            charger.skip(min(room, timedelta(hours=self._random.uniform(5, 28))))
        finer = {"values": {_SAMPLING: _LIVE_SAMPLE_SECONDS}}
        await self._operator.api("POST", f"/stations/{charger.id}/commands/set-settings", finer)
        # One car has been here a while, so that there is a live curve to look at.
        charger.skip(datetime.now(UTC) - charger.time - timedelta(minutes=_ALREADY_MINUTES))
        if await self._arrive(regulars[0]):
            await charger.charge(kwh=0.01)
            await charger.charge(minutes=_ALREADY_MINUTES - 1)
        charger.skip(timedelta(days=_DAYS))

    async def _come_and_go(self, regular: _Regular, first_pause: float) -> None:
        await asyncio.sleep(first_pause)
        while True:
            # Whoever tries the console may reset a charger or block a card in the middle of this.
            with contextlib.suppress(SimulatorError):
                if regular.charger.evse(regular.evse).transaction or await self._arrive(regular):
                    await asyncio.sleep(self._random.uniform(240, 900))
            with contextlib.suppress(SimulatorError):
                await regular.charger.unplug(evse=regular.evse)
            await asyncio.sleep(self._random.uniform(30, 240))

    async def _arrive(self, regular: _Regular) -> bool:
        pick = self._random.choice
        car = Car(battery_kwh=pick((58, 64, 77)), soc=self._random.randint(10, 45), max_kw=pick((50, 100, 150)))
        if regular.autocharge:
            return await regular.charger.plug_in(regular.token, evse=regular.evse, car=car) == "Accepted"
        await regular.charger.plug_in(evse=regular.evse, car=car)
        return await regular.charger.tap(regular.token, evse=regular.evse) == "Accepted"
