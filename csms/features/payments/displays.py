"""Each station's QR code: its secret, the settings that put it on the screen, and the check of a scanned code."""

import secrets
from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import partial

from sqlalchemy import select

from chassis.clock import now
from chassis.credentials import digest
from chassis.database import Reader, Tx
from chassis.outbox import Message, RetryError
from csms.commands.outcome import NoAnswerError, OfflineError
from csms.core.errors import ConflictError
from csms.core.events import StationChanged, StationReady
from csms.core.stations import Station
from csms.features.payments import controller, totp
from csms.features.payments.codes import Secrets
from csms.features.payments.controller import Status
from csms.features.payments.tables import displays
from csms.services import Services
from csms.store.rows import builder, columns

DESTINATION = "payments:display:"
MAX_TRIES = 4
_MOST_SHOWN = 4
_ROTATIONS_AT_ONCE = 500


@dataclass(frozen=True, slots=True)
class Shown:
    """A secret that the station may be using. It gets an end once the station has taken a newer one."""

    salt: str
    validity: int
    until: datetime | None = None


@dataclass(frozen=True, slots=True)
class Display:
    """`salt` gives the wanted secret. `applied` is a hash of the settings that the station last answered."""

    station_id: str
    salt: str
    rotated_at: datetime
    status: Status = Status.PENDING
    detail: str | None = None
    shown: tuple[Shown, ...] = ()
    applied: str | None = None


_display_from = builder(Display)


class Displays:
    def __init__(self, services: Services, keys: Secrets) -> None:
        self._services, self._db, self._keys = services, services.db, keys
        self._settings, self._sender = services.settings.payments, services.sender
        self.url_template = f"{services.settings.http.base_url}/pay/{{chargingstationid}}/{{evse}}/{{totp}}/{{version}}"
        self.get = services.db.lookup(self._find)

    def wanted(self, station: Station) -> bool:
        return station.setup.web_payment and self._settings.provider is not None

    async def accepts(self, station: Station, code: str) -> bool:
        display, at = await self.get(station.id), now()
        if display is None or not self.wanted(station):
            return False
        return any(
            totp.is_fresh(code, self._keys.shared_secret(station.id, each.salt), at, each.validity)
            for each in display.shown
            if each.until is None or at < each.until
        )

    async def station_changed(self, tx: Tx, event: StationChanged) -> None:
        if event.after is None:
            await tx.execute(displays.delete().where(displays.c.station_id == event.id))
        elif event.after.setup.web_payment != bool(event.before and event.before.setup.web_payment):
            await self._renew(tx, event.id)

    async def station_ready(self, event: StationReady) -> None:
        """A boot may follow a factory reset or new firmware, and the secret cannot be read back: send it again."""
        station = event.station
        if display := await self.get(station.id):
            stale = display.applied != self._fingerprint(station, display)
            if stale or (event.booted and self.wanted(station)):
                await self._db.write(lambda tx: self._queue(tx, station.id, booted=event.booted))

    async def rotate(self, station: Station) -> None:
        if not self.wanted(station):
            raise ConflictError("This station has no QR code: it needs web_payment, and the settings need a provider.")
        await self._db.write(lambda tx: self._renew(tx, station.id))

    async def rotate_old(self) -> None:
        old = displays.c.rotated_at < now() - timedelta(days=self._settings.rotate_days)
        while rows := await self._db.all(select(displays.c.station_id).where(old).limit(_ROTATIONS_AT_ONCE)):
            for row in rows:
                await self._db.write(partial(self._renew, station_id=row.station_id))

    async def deliver(self, message: Message) -> None:
        """A station that is offline is caught up when it connects."""
        station = await self._services.stations.get(message.topic)
        if not (station and station.online and station.admitted):
            return
        display = await self._db.write(lambda tx: self._offer(tx, station))
        if display is None or (display.applied == self._fingerprint(station, display) and not message.body):
            return
        applied: str | None = self._fingerprint(station, display)
        try:
            status, detail = await controller.configure(self._sender, station, self._values(station, display))
        except OfflineError:
            return
        except NoAnswerError as error:
            if message.attempts < MAX_TRIES:
                raise RetryError(str(error)) from error
            status, detail, applied = Status.PENDING, "The station does not answer.", None
        if status is Status.REBOOT_REQUIRED and message.body and display.applied == applied:
            status, detail = Status.ACTIVE, None
        await self._db.write(
            lambda tx: self._record(tx, station, replace(display, status=status, detail=detail, applied=applied))
        )

    async def _renew(self, tx: Tx, station_id: str) -> None:
        display, salt = await self._take(tx, station_id), secrets.token_hex(16)
        fresh = Display(station_id, salt, now(), shown=display.shown if display else ())
        await tx.upsert(displays, columns(fresh))
        await self._queue(tx, station_id)

    async def _queue(self, tx: Tx, station_id: str, *, booted: bool = False) -> None:
        kind = "after boot" if booted else "change"
        await self._services.outbox.add(tx, DESTINATION + station_id, station_id, kind, booted, replace=True)

    async def _offer(self, tx: Tx, station: Station) -> Display | None:
        """Accept the new secret's codes before sending it, since the station may take it and its answer get lost."""
        display = await self._take(tx, station.id)
        if display and self.wanted(station) and (new := self._current(display)) not in display.shown:
            # The oldest is the last that the station confirmed.
            display = replace(display, shown=(*display.shown[:1], *display.shown[1:][2 - _MOST_SHOWN :], new))
            await tx.upsert(displays, columns(display))
        return display

    async def _record(self, tx: Tx, station: Station, sent: Display) -> None:
        display, at = await self._take(tx, station.id), now()
        if display is None:
            return
        if sent.status is Status.ACTIVE:
            current = self._current(sent)
            ending = [
                replace(each, until=each.until or at + timedelta(seconds=2 * each.validity))
                for each in display.shown
                if each != current and (each.until is None or at < each.until)
            ]
            display = replace(display, shown=(current, *ending))
        if display.salt == sent.salt:
            display = replace(display, status=sent.status, detail=sent.detail, applied=sent.applied)
            if sent.status is Status.OFF:
                display = replace(display, shown=())
                if not station.setup.web_payment:
                    await tx.execute(displays.delete().where(displays.c.station_id == station.id))
                    return
        await tx.upsert(displays, columns(display))

    def _current(self, display: Display) -> Shown:
        return Shown(display.salt, self._settings.code_validity)

    def _values(self, station: Station, display: Display) -> dict[str, str] | None:
        if not self.wanted(station):
            return None
        secret = self._keys.shared_secret(station.id, display.salt)
        return controller.variables(self.url_template, secret, self._settings.code_validity)

    def _fingerprint(self, station: Station, display: Display) -> str:
        return digest(repr(self._values(station, display)))

    async def _take(self, tx: Tx, station_id: str) -> Display | None:
        await tx.lock(f"station:{station_id}")
        return (await self._read(tx, [station_id])).get(station_id)

    async def _find(self, ids: list[str]) -> dict[str, Display]:
        return await self._read(self._db, ids)

    async def _read(self, reader: Reader, ids: list[str]) -> dict[str, Display]:
        rows = await reader.all(select(displays).where(displays.c.station_id.in_(ids)))
        return {row.station_id: _display_from(row) for row in rows}
