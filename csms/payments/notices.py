"""Asks a station to keep an EVSE free while a visitor pays. Nothing waits for its answer."""

import structlog
from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from chassis.ocppj import Version
from csms.control import commands
from csms.control.outcome import CommandError
from csms.control.sender import Sender
from csms.core.stations import Station
from csms.payments.holds import Run, extend
from csms.payments.register import BY
from csms.payments.tables import holds
from csms.services import Services

VENDOR = "cloud.charging.open"
STARTED, FAILED = "NotifyWebPaymentStarted", "NotifyWebPaymentFailed"

log = structlog.get_logger()


class Notices:
    def __init__(self, services: Services) -> None:
        self._services, self._sender = services, Sender(services)
        self._under_way: set[tuple[str, int]] = set()

    def hold(self, station: Station, evse: int) -> None:
        # A station takes one call at a time, so notices that it ignores must not pile up ahead of the start.
        if (key := (station.id, evse)) not in self._under_way:
            self._under_way.add(key)
            task = self._services.tasks.spawn(self._hold(station, evse), name="web payment notice")
            task.add_done_callback(lambda _: self._under_way.discard(key))

    def free(self, station: Station, evse: int) -> None:
        if (station.id, evse) not in self._under_way:
            message = [{"format": "UTF8", "language": "en", "content": "Payment cancelled"}]
            self._services.tasks.spawn(
                self._send(station, FAILED, evse, errorMessage=message), name="web payment notice"
            )

    async def _hold(self, station: Station, evse: int) -> None:
        async def book(tx: Tx) -> int:
            await tx.lock(f"station:{station.id}")
            at, c = now(), holds.c
            row = await tx.one(select(c.since, c.until).where(c.station_id == station.id, c.evse == evse))
            run = extend(Run(row.since, row.until) if row else None, at, self._services.settings.payments.hold)
            if run is None:
                return 0
            await tx.upsert(holds, {"station_id": station.id, "evse": evse, **run._asdict()})
            return int((run.until - at).total_seconds())

        if seconds := await self._services.db.write(book):
            await self._send(station, STARTED, evse, timeout=seconds)

    async def _send(self, station: Station, message: str, evse: int, **fields: object) -> None:
        data = {"evseId": evse, **fields}
        try:
            if station.protocol == Version.V21 and message == STARTED:
                await self._sender.call(station.id, message, data, by=BY)
            else:
                # The drafts for 1.6 disagree on the name.
                data |= {"connectorId": evse} if station.protocol == Version.V16 else {}
                await self._sender.send(
                    station.id, commands.DataTransfer(vendor=VENDOR, message=message, data=data), by=BY
                )
        except CommandError as error:
            log.debug("a station did not take a payment notice", station=station.id, why=str(error))
