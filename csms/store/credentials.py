"""A station's security state: the highest profile that it used, and the passwords that were sent to it."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import datetime

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from csms.core.events import StationChanged
from csms.store.events import Events
from csms.store.rows import build, columns
from csms.store.stations import Stations
from csms.store.tables import station_credentials


@dataclass(frozen=True, slots=True)
class SentPassword:
    """A password that the station may have taken. `hashes` are of the forms in which it might send it."""

    hashes: tuple[str, ...] = field(repr=False)
    sent_at: datetime
    accepted: bool = False
    resent: bool = False
    """It was sent before, so a refusal now does not mean that the station never took it."""


@dataclass(frozen=True, slots=True)
class Credentials:
    reached: int = 0
    """The highest security profile with which the station has connected."""
    sent_passwords: tuple[SentPassword, ...] = ()
    """Oldest first."""
    password_changed_at: datetime | None = None
    certificate_name: str | None = None
    """The common name in a certificate from another CA, if that is not the station's id."""
    certificate_asked_at: datetime | None = None
    certificate_problem: str | None = None
    """Why its latest request for a certificate was refused."""


class CredentialStore:
    def __init__(self, db: Database, events: Events, stations: Stations) -> None:
        self._db, self._stations = db, stations
        self.get = db.lookup(self._find)
        events.during(StationChanged, self._station_changed)

    async def read(self, reader: Reader, id: str) -> Credentials:
        row = await reader.one(select(station_credentials).where(station_credentials.c.station_id == id))
        return build(Credentials, row._mapping) if row else Credentials()

    async def change(self, tx: Tx, id: str, change: Callable[[Credentials], Credentials]) -> Credentials:
        await tx.lock(f"station:{id}")
        before = await self.read(tx, id)
        if (after := change(before)) != before:
            await tx.upsert(station_credentials, {"station_id": id} | columns(after))
        return after

    async def adopt_password(self, tx: Tx, id: str, hashed: str) -> None:
        """The station has signed in with a password that we sent, so all before that one are void."""
        await tx.lock(f"station:{id}")
        sent = (await self.read(tx, id)).sent_passwords
        place = next((place for place, each in enumerate(sent) if hashed in each.hashes), None)
        if place is not None:
            await self._stations.set_up(tx, id, lambda setup: replace(setup, password_hash=hashed), admit=False)
            await self.change(tx, id, lambda old: replace(old, sent_passwords=sent[place + 1 :]))

    async def _station_changed(self, tx: Tx, event: StationChanged) -> None:
        if event.after is None:
            return
        setup, before = event.after.setup, event.before.setup if event.before else None
        if setup.password_hash != (before and before.password_hash):
            await self.change(tx, event.id, lambda old: replace(old, sent_passwords=(), password_changed_at=now()))

    async def _find(self, ids: list[str]) -> dict[str, Credentials]:
        rows = await self._db.all(select(station_credentials).where(station_credentials.c.station_id.in_(ids)))
        return {row.station_id: build(Credentials, row._mapping) for row in rows}
