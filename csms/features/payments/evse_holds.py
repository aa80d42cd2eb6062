"""Asks a station to keep an EVSE free while a visitor pays, by NotifyWebPaymentStarted. Nothing waits for that."""

import asyncio
from datetime import datetime, timedelta
from typing import NamedTuple

import orjson
import structlog
from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.ocppj import Version
from chassis.service import Tasks
from csms.core.stations import Station
from csms.features.payments.tables import holds
from csms.gateway.link import CALL_ERRORS
from csms.gateway.links import Links
from csms.store.stations import Stations

VENDOR = "cloud.charging.open"
STARTED, FAILED = "NotifyWebPaymentStarted", "NotifyWebPaymentFailed"
# A station takes one call at a time, so a start or a stop waits for as long as we do for one that it ignores.
ANSWER_SECONDS = 4
# Visitors who do not pay keep an EVSE from drivers with a card for at most this long. Then it stays free for a pause.
LONGEST_PERIOD = timedelta(minutes=10)
PAUSE = timedelta(minutes=10)

log = structlog.get_logger()


class HoldPeriod(NamedTuple):
    """Holds with no pause between them. It is counted by EVSE, since a visitor can always pose as a new one."""

    since: datetime
    until: datetime


def extend(period: HoldPeriod | None, at: datetime, seconds: int) -> HoldPeriod | None:
    """Return the period with one more hold of up to `seconds`, or None if the EVSE must now stay free."""
    since = period.since if period and at < period.until + PAUSE else at
    until = min(at + timedelta(seconds=seconds), since + LONGEST_PERIOD)
    return HoldPeriod(since, until) if until - at >= timedelta(seconds=1) else None


class EvseHolds:
    def __init__(self, db: Database, stations: Stations, links: Links, tasks: Tasks, hold_seconds: int) -> None:
        self._db, self._stations, self._links, self._tasks = db, stations, links, tasks
        self._hold_seconds = hold_seconds
        self._holding: dict[tuple[str, int], asyncio.Task[None]] = {}
        self._freeing: set[tuple[str, int]] = set()

    def hold(self, station: Station, evse: int) -> None:
        # Requests that a station ignores must not pile up ahead of the start.
        if (key := (station.id, evse)) not in self._holding:
            task = self._holding[key] = self._tasks.spawn(self._hold(station, evse), name="holding an EVSE")
            task.add_done_callback(lambda _: self._holding.pop(key))

    def free(self, station_id: str, evse: int) -> None:
        if (key := (station_id, evse)) not in self._freeing:
            self._freeing.add(key)
            task = self._tasks.spawn(self._free(station_id, evse), name="freeing an EVSE")
            task.add_done_callback(lambda _: self._freeing.discard(key))

    async def _hold(self, station: Station, evse: int) -> None:
        async def prolong(tx: Tx) -> int:
            await tx.lock(f"station:{station.id}")
            at, c = now(), holds.c
            row = await tx.one(select(c.since, c.until).where(c.station_id == station.id, c.evse == evse))
            period = extend(HoldPeriod(row.since, row.until) if row else None, at, self._hold_seconds)
            if period is None:
                return 0
            await tx.upsert(holds, {"station_id": station.id, "evse": evse, **period._asdict()})
            return int((period.until - at).total_seconds())

        if seconds := await self._db.write(prolong):
            await self._notify(station, STARTED, evse, timeout=seconds)

    async def _free(self, station_id: str, evse: int) -> None:
        if holding := self._holding.get((station_id, evse)):
            await asyncio.wait([holding])
        if station := await self._stations.get(station_id):
            message = [{"format": "UTF8", "language": "en", "content": "Payment cancelled"}]
            await self._notify(station, FAILED, evse, errorMessage=message)

    async def _notify(self, station: Station, message: str, evse: int, **fields: object) -> None:
        data = {"evseId": evse, **fields}
        if station.protocol == Version.V21 and message == STARTED:
            action, request = message, data
        else:
            # The drafts for 1.6 disagree on the name.
            sent = orjson.dumps(data | {"connectorId": evse}).decode() if station.protocol == Version.V16 else data
            action, request = "DataTransfer", {"vendorId": VENDOR, "messageId": message, "data": sent}
        try:
            await self._links.call(station.id, action, request, timeout=ANSWER_SECONDS)
        except CALL_ERRORS as error:
            log.debug("a station did not take a payment notice", station=station.id, why=type(error).__name__)
