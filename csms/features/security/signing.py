"""Issues and revokes stations' client certificates."""

import asyncio
from collections.abc import Sequence
from dataclasses import replace
from datetime import timedelta

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.ocppj import Payload, Version
from csms.commands.events.certificates import CertificateRequestTriggered
from csms.core.errors import InvalidError, NotFoundError
from csms.core.stations import Station, fold_id
from csms.features.security.authority import Authority, SigningRequest
from csms.features.security.certificate_jobs import CertificateJobs
from csms.gateway.admission import Admission
from csms.gateway.link import StationLink
from csms.store.certificates import Standing, StationCertificate
from csms.store.tables import station_certificates

TRIGGER_VALIDITY = timedelta(hours=1)
MAX_PER_DAY = 10
_STATION_CERTIFICATE = "ChargingStationCertificate"

c = station_certificates.c


class CertificateSigning:
    def __init__(
        self,
        db: Database,
        admission: Admission,
        authority: Authority,
        jobs: CertificateJobs,
        life: timedelta,
        server_names: Sequence[str],
    ) -> None:
        self._db, self._certificates, self._credentials = db, admission.certificates, admission.credentials
        self._authority, self._jobs, self._life = authority, jobs, life
        self._server_names = {name.lower() for name in server_names}

    async def sign_certificate(self, link: StationLink, request: Payload) -> Payload:
        """Handle SignCertificate."""
        id = link.station.id
        echoed: Payload = {name: request[name] for name in ("certificateType", "requestId") if name in request}

        async def keep_and_deliver(tx: Tx) -> None:
            await self._keep(tx, certificate)
            await self._jobs.queue_delivery(tx, certificate, echoed)

        try:
            if request.get("certificateType", _STATION_CERTIFICATE) != _STATION_CERTIFICATE:
                raise InvalidError("We have no CA for ISO 15118.")
            await self._check_may_ask(link)
            certificate = await self._sign(link.station, request["csr"])
            await self._db.write(keep_and_deliver)
        except InvalidError as error:
            cause = str(error)
            await self._db.write(
                lambda tx: self._credentials.change(tx, id, lambda old: replace(old, certificate_problem=cause))
            )
            why = {"statusInfo": {"reasonCode": "InvalidCSR", "additionalInfo": cause}}
            return {"status": "Rejected"} | ({} if link.version is Version.V16 else why)
        return {"status": "Accepted"}

    async def issue(self, station: Station, csr: str) -> StationCertificate:
        """Return a certificate that the operator installs, or raise InvalidError with the cause."""
        certificate = replace(await self._sign(station, csr), standing=Standing.DELIVERED)
        await self._db.write(lambda tx: self._keep(tx, certificate))
        return certificate

    async def revoke(self, tx: Tx, station_id: str, fingerprint: str) -> bool:
        """Return whether the certificate was in use."""
        which = c.station_id == station_id, c.fingerprint == fingerprint
        await tx.lock(f"station:{station_id}")
        if not (found := await self._certificates.where(tx, *which)):
            raise NotFoundError("There is no such certificate.")
        await self._certificates.mark(tx, Standing.REVOKED, *which)
        return found[0].standing is Standing.IN_USE

    async def note_trigger(self, tx: Tx, event: CertificateRequestTriggered) -> None:
        """Stored before the trigger is sent, since the station's request may follow at once."""
        await self._credentials.change(tx, event.station_id, lambda old: replace(old, certificate_asked_at=now()))

    async def _check_may_ask(self, link: StationLink) -> None:
        """A certificate lets a station connect from anywhere, so a trusted network is not enough to get one."""
        if not link.station.admitted:
            raise InvalidError("The station has not been admitted yet.")
        if not link.profile:
            credentials = await self._credentials.get(link.station.id)
            asked_at = credentials.certificate_asked_at if credentials else None
            if asked_at is None or asked_at < now() - TRIGGER_VALIDITY:
                raise InvalidError("A station without a password gets a certificate only when the operator asks.")

    async def _sign(self, station: Station, csr: str) -> StationCertificate:
        request = await asyncio.to_thread(SigningRequest.parse, csr)
        if fold_id(request.name) != fold_id(station.id) and request.name != station.nameplate.serial_number:
            raise InvalidError("Its common name must be the station's id, or the serial number that it booted with.")
        # A station chooses its serial number, and a careless peer would take such a certificate for our server's.
        if "*" in request.name or request.name.lower() in self._server_names:
            raise InvalidError("Its common name could pass for that of a server.")
        signed = await asyncio.to_thread(self._authority.sign_station, request, self._life)
        return replace(StationCertificate.of(signed, station.id, ours=True), pem=self._authority.with_chain(signed))

    async def _keep(self, tx: Tx, certificate: StationCertificate) -> None:
        id = certificate.station_id
        await tx.lock(f"station:{id}")
        today = await self._certificates.where(tx, c.station_id == id, c.added_at > now() - timedelta(days=1))
        if len(today) >= MAX_PER_DAY:
            raise InvalidError(f"A station gets at most {MAX_PER_DAY} certificates a day.")
        await self._certificates.add(tx, certificate)
        await self._credentials.change(
            tx, id, lambda old: replace(old, certificate_asked_at=None, certificate_problem=None)
        )
