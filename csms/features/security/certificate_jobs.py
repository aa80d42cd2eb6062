"""The station jobs that deliver a signed certificate, and that ask for a new one before it expires."""

from datetime import timedelta

import orjson
from sqlalchemy import ColumnElement, select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.ocppj import Payload
from csms.commands.models import Trigger
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job, StationJobs
from csms.store.certificates import Certificates, Standing, StationCertificate
from csms.store.tables import station_certificates

DELIVER, RENEW = "deliver certificate", "renew certificate"
_BY = "certificate authority"

c = station_certificates.c


class CertificateJobs:
    def __init__(
        self, db: Database, certificates: Certificates, sender: Sender, station_jobs: StationJobs, life: timedelta
    ) -> None:
        self._db, self._certificates, self._life = db, certificates, life
        self._sender, self._station_jobs = sender, station_jobs

    async def queue_delivery(self, tx: Tx, certificate: StationCertificate, echoed: Payload) -> None:
        """`echoed` are the fields of the station's request that go back with the certificate."""
        subject = orjson.dumps([certificate.fingerprint, echoed]).decode()
        await self._station_jobs.add(tx, [certificate.station_id], DELIVER, subject)

    async def deliver(self, job: Job) -> None:
        """Only the newest is sent, since a station keeps the key of its latest request."""
        fingerprint, echoed = orjson.loads(job.subject)
        newest = next(iter(await self._certificates.of_station(self._db, job.station_id)), None)
        if not (newest and newest.fingerprint == fingerprint and newest.standing is Standing.ISSUED):
            return
        request = {"certificateChain": newest.pem} | echoed
        answer = await self._sender.call(job.station_id, "CertificateSigned", request, by=_BY)
        standing = Standing.DELIVERED if answer["status"] == "Accepted" else Standing.REJECTED
        which = c.fingerprint == fingerprint, c.standing == Standing.ISSUED
        await self._db.write(lambda tx: self._certificates.mark(tx, standing, *which))

    async def queue_renewals(self) -> None:
        if station_ids := await self._expiring():
            await self._db.write(lambda tx: self._station_jobs.add(tx, station_ids, RENEW))

    async def renew(self, job: Job) -> None:
        if await self._expiring(c.station_id == job.station_id):
            await self._sender.send(job.station_id, Trigger(message="certificate"), by=_BY)

    async def _expiring(self, *only: ColumnElement[bool]) -> list[str]:
        """Return the stations whose certificate is in the last quarter of its life, and has no successor yet."""
        soon = now() + self._life / 4
        expiring = select(c.station_id).where(c.ours, c.standing == Standing.IN_USE, c.expires_at < soon, *only)
        renewed = select(c.station_id).where(c.standing == Standing.DELIVERED, c.expires_at >= soon, *only)
        return [row.station_id for row in await self._db.all(expiring.except_(renewed))]
