"""Messages on their way to the CSMS, in order, with OCPP's rules for retrying and for being offline."""

import asyncio
import contextlib
from collections import deque
from dataclasses import dataclass
from typing import TYPE_CHECKING

from simulators.errors import OfflineError, SimulatorError
from simulators.station.evse import TransactionEvent
from simulators.station.link import Payload

if TYPE_CHECKING:
    from simulators.station.station import Station

MAX_QUEUED = 50_000


@dataclass(frozen=True)
class Notice:
    action: str
    payload: Payload
    durable: bool = False
    """Whether it is still worth sending after a reconnect."""


class Backlog:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self._queue: deque[Notice | TransactionEvent] = deque()
        self._filled = asyncio.Event()
        self._settled = asyncio.Event()

    def add(self, message: Notice | TransactionEvent, *, first: bool = False) -> None:
        if isinstance(message, Notice) and not (message.durable or first or self._station.uplink.ready):
            return
        periodic = isinstance(message, TransactionEvent) and message.trigger == "MeterValuePeriodic"
        if periodic and self._station.faults.lose_readings:
            return
        if len(self._queue) >= MAX_QUEUED and isinstance(message, TransactionEvent) and message.kind == "Updated":
            return
        self._queue.insert(0 if first else self._place_of(message), message)
        self._filled.set()

    def _place_of(self, message: Notice | TransactionEvent) -> int:
        if self._station.faults.stop_first and isinstance(message, TransactionEvent) and message.kind == "Ended":
            for place, each in enumerate(self._queue):
                on_its_way = place == 0 and self._station.uplink.ready
                if on_its_way or not isinstance(each, TransactionEvent):
                    continue
                if each.kind == "Updated" and each.transaction is message.transaction:
                    return place
        return len(self._queue)

    def transactions(self) -> list[TransactionEvent]:
        return [message for message in self._queue if isinstance(message, TransactionEvent)]

    def delete_transactions(self) -> None:
        """The first message stays, since it may be on its way."""
        self._queue = deque(m for place, m in enumerate(self._queue) if place == 0 or isinstance(m, Notice))

    def disconnected(self) -> None:
        self._queue = deque(m for m in self._queue if isinstance(m, TransactionEvent) or m.durable)
        self._settled.set()

    async def settle(self) -> None:
        """Wait until all is delivered, or nothing can be."""
        while self._queue and self._station.uplink.ready:
            self._settled.clear()
            await self._settled.wait()

    async def deliver(self, *, wait: float) -> None:
        """Send what is queued, after waiting a while for something to be."""
        if not self._queue:
            self._filled.clear()
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(wait):
                    await self._filled.wait()
        while self._queue:
            await self._send(self._queue[0])
            self._queue.popleft()
        self._settled.set()

    async def _send(self, message: Notice | TransactionEvent) -> None:
        station = self._station
        if isinstance(message, Notice):
            await self._try(message.action, message.payload, attempts=1)
        elif request := station.dialect.transaction(message):
            attempts = int(station.variables.number("OCPPCommCtrlr.MessageAttempts.TransactionEvent"))
            if station.faults.retransmit:
                await self._try(*request, attempts=1)
            answer = await self._try(*request, attempts=max(1, attempts))
            station.sessions.acknowledged(message, station.dialect.transaction_answer(message, answer or {}))

    async def _try(self, action: str, payload: Payload, *, attempts: int) -> Payload | None:
        station = self._station
        for earlier in range(attempts):
            if earlier:
                interval = station.variables.number("OCPPCommCtrlr.MessageAttemptInterval.TransactionEvent")
                await asyncio.sleep(earlier * interval)
            try:
                return await station.uplink.call(action, payload)
            except OfflineError:
                raise
            except SimulatorError as error:
                station.note(f"{error} (attempt {earlier + 1} of {attempts})")
        return None
