"""Stations' client certificates. Each belongs to one station, by its fingerprint."""

from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum
from typing import Self

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from sqlalchemy import ColumnElement, select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from csms.core.errors import NotFoundError
from csms.core.events import StationChanged
from csms.store.events import Events
from csms.store.rows import build, columns
from csms.store.tables import station_certificates as table


class Standing(StrEnum):
    ISSUED = "issued"
    """The station has yet to say that it has it."""
    DELIVERED = "delivered"
    REJECTED = "rejected"
    IN_USE = "in_use"
    REPLACED = "replaced"
    REVOKED = "revoked"


VOID = (Standing.REPLACED, Standing.REVOKED)


@dataclass(frozen=True, slots=True)
class StationCertificate:
    """`fingerprint` is the SHA-256 of its DER, in hex. One that is not `ours` is listed from its first use."""

    fingerprint: str
    station_id: str
    name: str
    pem: str
    ours: bool
    standing: Standing
    added_at: datetime
    expires_at: datetime

    @classmethod
    def of(cls, certificate: x509.Certificate, station_id: str, *, ours: bool) -> Self:
        names = certificate.subject.get_attributes_for_oid(x509.NameOID.COMMON_NAME)
        return cls(
            certificate.fingerprint(hashes.SHA256()).hex(),
            station_id,
            str(names[0].value) if len(names) == 1 else "",
            certificate.public_bytes(serialization.Encoding.PEM).decode(),
            ours,
            Standing.ISSUED,
            now(),
            certificate.not_valid_after_utc,
        )


class Certificates:
    def __init__(self, db: Database, events: Events) -> None:
        self._db = db
        self.get = db.lookup(self._find)
        events.during(StationChanged, self._station_changed)

    async def where(self, reader: Reader, *conditions: ColumnElement[bool]) -> list[StationCertificate]:
        """Newest first."""
        rows = await reader.all(select(table).where(*conditions).order_by(table.c.added_at.desc()))
        return [build(StationCertificate, row._mapping) for row in rows]

    async def of_station(self, reader: Reader, station_id: str) -> list[StationCertificate]:
        return await self.where(reader, table.c.station_id == station_id)

    async def add(self, tx: Tx, certificate: StationCertificate) -> None:
        await tx.insert_new(table, columns(certificate))

    async def mark(self, tx: Tx, standing: Standing, *conditions: ColumnElement[bool]) -> int:
        """Nothing brings back a certificate that is void."""
        return await tx.execute(
            table.update().where(table.c.standing.not_in(VOID), *conditions).values(standing=standing)
        )

    async def adopt(self, tx: Tx, certificate: StationCertificate) -> None:
        """The station has connected with it, so it no longer needs those that it had before."""
        c = table.c
        await tx.lock(f"station:{certificate.station_id}")
        await self.add(tx, certificate)
        if not await self.mark(tx, Standing.IN_USE, c.fingerprint == certificate.fingerprint):
            raise NotFoundError("The certificate was revoked just now.")
        earlier = c.added_at < certificate.added_at, c.fingerprint != certificate.fingerprint
        await self.mark(tx, Standing.REPLACED, c.station_id == certificate.station_id, *earlier)

    async def _station_changed(self, tx: Tx, event: StationChanged) -> None:
        if event.after is None:
            its = table.c.station_id == event.id
            await self.mark(tx, Standing.REVOKED, its, table.c.ours)
            await tx.execute(table.delete().where(its, table.c.standing.not_in(VOID)))

    async def _find(self, fingerprints: list[str]) -> dict[str, StationCertificate]:
        return {each.fingerprint: each for each in await self.where(self._db, table.c.fingerprint.in_(fingerprints))}
