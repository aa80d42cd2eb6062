"""Asks a station to keep an EVSE free while a visitor pays. Nothing waits for its answer."""

import asyncio

import orjson
import structlog
from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from chassis.ocppj import Version
from csms.core.stations import Station
from csms.features.payments.holds import Run, extend
from csms.features.payments.tables import holds
from csms.gateway.links import CALL_ERRORS
from csms.services import Services

VENDOR = "cloud.charging.open"
STARTED, FAILED = "NotifyWebPaymentStarted", "NotifyWebPaymentFailed"
# A station takes one call at a time, so a start or a stop waits for as long as we do for one that it ignores.
ANSWER_SECONDS = 4

log = structlog.get_logger()


class Notices:
    def __init__(self, services: Services) -> None:
        self._services = services
        self._under_way: dict[tuple[str, int], asyncio.Task[None]] = {}
        self._freeing: set[tuple[str, int]] = set()

    def hold(self, station: Station, evse: int) -> None:
        # Notices that a station ignores must not pile up ahead of the start.
        if (key := (station.id, evse)) not in self._under_way:
            task = self._under_way[key] = self._services.tasks.spawn(
                self._hold(station, evse), name="web payment notice"
            )
            task.add_done_callback(lambda _: self._under_way.pop(key))

    def free(self, station: Station, evse: int) -> None:
        if (key := (station.id, evse)) not in self._freeing:
            self._freeing.add(key)
            task = self._services.tasks.spawn(self._free(station, evse), name="web payment notice")
            task.add_done_callback(lambda _: self._freeing.discard(key))

    async def _free(self, station: Station, evse: int) -> None:
        if holding := self._under_way.get((station.id, evse)):
            await asyncio.wait([holding])
        message = [{"format": "UTF8", "language": "en", "content": "Payment cancelled"}]
        await self._send(station, FAILED, evse, errorMessage=message)

    async def _hold(self, station: Station, evse: int) -> None:
        async def prolong(tx: Tx) -> int:
            await tx.lock(f"station:{station.id}")
            at, c = now(), holds.c
            row = await tx.one(select(c.since, c.until).where(c.station_id == station.id, c.evse == evse))
            run = extend(Run(row.since, row.until) if row else None, at, self._services.settings.payments.hold)
            if run is None:
                return 0
            await tx.upsert(holds, {"station_id": station.id, "evse": evse, **run._asdict()})
            return int((run.until - at).total_seconds())

        if seconds := await self._services.db.write(prolong):
            await self._send(station, STARTED, evse, timeout=seconds)

    async def _send(self, station: Station, message: str, evse: int, **fields: object) -> None:
        data = {"evseId": evse, **fields}
        if station.protocol == Version.V21 and message == STARTED:
            action, request = message, data
        else:
            # The drafts for 1.6 disagree on the name.
            sent = orjson.dumps(data | {"connectorId": evse}).decode() if station.protocol == Version.V16 else data
            action, request = "DataTransfer", {"vendorId": VENDOR, "messageId": message, "data": sent}
        try:
            await self._services.links.call(station.id, action, request, timeout=ANSWER_SECONDS)
        except CALL_ERRORS as error:
            log.debug("a station did not take a payment notice", station=station.id, why=type(error).__name__)
