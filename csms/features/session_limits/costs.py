"""Tells a 2.x station what each session has cost so far, for its display."""

import asyncio
from collections.abc import Coroutine
from decimal import Decimal
from typing import Any

from chassis.ocppj import Fault, RemoteError, Version
from csms.core.authorization import Method
from csms.core.events import SessionMetered
from csms.gateway.link import StationLink
from csms.gateway.links import CALL_ERRORS, Links
from csms.store.settlement import Settlement

_UNSUPPORTED_PAUSE_SECONDS = 3600


class CostUpdates:
    def __init__(self, links: Links, settlement: Settlement, seconds: float) -> None:
        self._links, self._settlement, self._seconds = links, settlement, seconds
        self._sending: dict[int, bool] = {}
        """For each session that has a task: whether a reading has come since its cost was last sent."""

    def metered(self, event: SessionMetered) -> Coroutine[Any, Any, None] | None:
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
                if cost and cost.incl_vat != told:
                    update = {"transactionId": running.session.transaction, "totalCost": float(cost.incl_vat)}
                    try:
                        await link.call("CostUpdated", update)
                        told = cost.incl_vat
                    except CALL_ERRORS as error:
                        if not isinstance(error, RemoteError):
                            return
                        if error.fault in (Fault.NOT_IMPLEMENTED, Fault.NOT_SUPPORTED):
                            pause = _UNSUPPORTED_PAUSE_SECONDS
                await asyncio.sleep(pause)
        finally:
            del self._sending[id]
