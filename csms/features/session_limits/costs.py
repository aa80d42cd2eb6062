"""Tells a 2.x station what each session has cost so far, and notices costs that rise while no message comes."""

import asyncio
import contextlib
from collections.abc import Coroutine
from decimal import Decimal
from typing import Any

from chassis.database import StorageError
from chassis.money import in_currency
from chassis.ocppj import Fault, RemoteError, Version
from csms.core.authorization import Method
from csms.core.events import CostAccrued, SessionMetered, StationReady
from csms.core.ledger.running_session import RunningSession
from csms.core.pricing import State
from csms.core.pricing.tariff import Dimension, Phase
from csms.gateway.link import CALL_ERRORS, StationLink
from csms.gateway.links import Links
from csms.store.events import Events
from csms.store.settlement import Settlement

_UNSUPPORTED_PAUSE_SECONDS = 3600
# What time may cost in each state.
_TIME_FEES = {
    State.CHARGING: (Dimension.TIME,),
    State.PARKING: (Dimension.PARKING_TIME,),
    State.WITHHELD: (),
    None: (Dimension.TIME, Dimension.PARKING_TIME),
}


class CostUpdates:
    def __init__(self, links: Links, settlement: Settlement, seconds: float) -> None:
        self._links, self._settlement, self._seconds = links, settlement, seconds
        self._sending: dict[int, bool] = {}
        """For each session that has a task: whether its cost may have moved since it was last sent."""

    def moved(self, event: SessionMetered | CostAccrued) -> Coroutine[Any, Any, None] | None:
        session = event.session
        if session.id in self._sending:
            self._sending[session.id] = True
            return None
        link = self._links.get(session.station_id)
        if link is None or link.version is Version.V16:
            return None
        if session.tariff_id is None or session.payer is None or session.method is Method.FREE:
            return None
        self._sending[session.id] = True
        return self._send(link, session.id)

    async def _send(self, link: StationLink, id: int) -> None:
        told: Decimal | None = None
        try:
            while self._sending[id] and (running := link.state.running.get(id)):
                self._sending[id], pause = False, self._seconds
                cost = await self._settlement.running_cost(running)
                if cost and (shown := in_currency(cost.incl_vat, cost.currency)) != told:
                    update = {"transactionId": running.session.transaction, "totalCost": float(shown)}
                    try:
                        await link.call("CostUpdated", update)
                        told = shown
                    except CALL_ERRORS as error:
                        if not isinstance(error, RemoteError):
                            return
                        if error.fault in (Fault.NOT_IMPLEMENTED, Fault.NOT_SUPPORTED):
                            pause = _UNSUPPORTED_PAUSE_SECONDS
                await asyncio.sleep(pause)
        finally:
            del self._sending[id]


class TimeFees:
    """Announces `CostAccrued` for this node's sessions whose time or parking has cost another cent."""

    def __init__(self, events: Events, links: Links, settlement: Settlement, seconds: float) -> None:
        self._events, self._links, self._settlement, self._seconds = events, links, settlement, max(seconds, 1)
        self._started = False

    def start(self, _: StationReady) -> Coroutine[Any, Any, None] | None:
        started, self._started = self._started, True
        return None if started else self._run()

    async def _run(self) -> None:
        costs: dict[int, Decimal] = {}
        while True:
            await asyncio.sleep(self._seconds)
            before, costs = costs, {}
            for running in [each for link in self._links for each in link.state.running.values()]:
                with contextlib.suppress(StorageError):
                    if await self._pays_for_time(running) and (cost := await self._settlement.running_cost(running)):
                        id = running.session.id
                        costs[id] = in_currency(cost.incl_vat, cost.currency)
                        if costs[id] != before.get(id, 0):
                            self._events.announce(CostAccrued(running.session))
                        await asyncio.sleep(0)

    async def _pays_for_time(self, running: RunningSession) -> bool:
        session = running.session
        if session.payer is None or session.method is Method.FREE or session.interrupted:
            return False
        tariff = await self._settlement.tariff_of(session)
        if not (tariff and tariff.depends_on_time):
            return False
        prices = (each for element in tariff.elements_for(Phase.SESSION) for each in element.components)
        return any(each.price and each.dimension in _TIME_FEES[running.state] for each in prices)
