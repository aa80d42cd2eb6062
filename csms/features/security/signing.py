"""Issues stations' client certificates, delivers them, and renews them in time."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

import structlog

from chassis.clock import now
from chassis.database import Tx
from chassis.ocppj import Payload, Version
from csms.commands.events import CallComing
from csms.commands.models import Trigger
from csms.commands.outcome import CommandError
from csms.core.errors import InvalidError, NotFoundError
from csms.core.events import StationReady
from csms.core.stations import Station
from csms.features.security.authority import Authority, SigningRequest
from csms.gateway.link import StationLink
from csms.services import Services
from csms.store.certificates import Standing, StationCertificate
from csms.store.tables import station_certificates

ASKED_FOR = timedelta(hours=1)
MAX_PER_DAY = 10
_BY = "certificate authority"
_TRIGGERS = ("SignChargePointCertificate", "SignChargingStationCertificate")
_OWN_KIND = "ChargingStationCertificate"

log = structlog.get_logger()


class Signing:
    def __init__(self, services: Services, authority: Authority) -> None:
        self._services, self._authority, self._db = services, authority, services.db
        self._certificates, self._credentials = services.admission.certificates, services.admission.credentials
        self._life = timedelta(days=services.settings.security.certificate_days)
        self._undelivered = services.db.lookup(self._find_undelivered)
        self._on_their_way: set[str] = set()
        services.actions.add("SignCertificate", self._sign_certificate, pending=True)
        services.events.during(CallComing, self._note_trigger)
        services.events.after(StationReady, self._deliver_late)

    async def issue(self, station: Station, csr: str, standing: Standing = Standing.ISSUED) -> StationCertificate:
        """Return the certificate with its chain, or raise InvalidError with the cause."""
        request = await asyncio.to_thread(SigningRequest.parse, csr)
        if request.name not in (station.id, station.nameplate.serial_number):
            raise InvalidError("Its common name must be the station's id, or the serial number that it booted with.")
        # A station chooses its serial number, and a careless peer would take such a certificate for our server's.
        if "*" in request.name or request.name.lower() in map(str.lower, self._services.settings.ocpp.tls_names):
            raise InvalidError("Its common name could pass for that of a server.")
        signed = await asyncio.to_thread(self._authority.sign_station, request, self._life)
        certificate = StationCertificate.of(signed, station.id, ours=True)
        certificate = replace(certificate, pem=self._authority.with_chain(signed), standing=standing)

        async def keep(tx: Tx) -> None:
            await tx.lock(f"station:{station.id}")
            c = station_certificates.c
            today = await self._certificates.where(
                tx, c.station_id == station.id, c.added_at > now() - timedelta(days=1)
            )
            if len(today) >= MAX_PER_DAY:
                raise InvalidError(f"A station gets at most {MAX_PER_DAY} certificates a day.")
            await self._certificates.add(tx, certificate)
            await self._credentials.change(
                tx, station.id, lambda old: replace(old, certificate_asked_at=None, certificate_problem=None)
            )

        await self._db.write(keep)
        return certificate

    async def revoke(self, station_id: str, fingerprint: str) -> None:
        c = station_certificates.c
        which = c.station_id == station_id, c.fingerprint == fingerprint
        if not (found := await self._certificates.where(self._db, *which)):
            raise NotFoundError("There is no such certificate.")
        await self._db.write(lambda tx: self._certificates.mark(tx, Standing.REVOKED, *which))
        if found[0].standing is Standing.IN_USE:
            self._services.events.signal("disconnect", station_id)

    async def renew_expiring(self) -> None:
        """Ask for a new request in the last quarter of a certificate's life, until a successor is delivered."""
        c, soon = station_certificates.c, now() + self._life / 4
        expiring = await self._certificates.where(self._db, c.ours, c.standing == Standing.IN_USE, c.expires_at < soon)
        for old in expiring:
            good = c.station_id == old.station_id, c.standing == Standing.DELIVERED, c.expires_at >= soon
            if not await self._certificates.where(self._db, *good):
                with suppress(CommandError):
                    await self._services.sender.send(old.station_id, Trigger(message="certificate"), by=_BY)

    async def _note_trigger(self, tx: Tx, call: CallComing) -> None:
        if call.payload.get("requestedMessage") in _TRIGGERS:
            await self._credentials.change(tx, call.station_id, lambda old: replace(old, certificate_asked_at=now()))

    async def _sign_certificate(self, link: StationLink, request: Payload) -> Payload:
        try:
            if request.get("certificateType", _OWN_KIND) != _OWN_KIND:
                raise InvalidError("We have no CA for ISO 15118.")
            await self._check_standing(link)
            certificate = await self.issue(link.station, request["csr"])
        except InvalidError as error:
            id, cause = link.station.id, str(error)
            await self._db.write(
                lambda tx: self._credentials.change(tx, id, lambda c: replace(c, certificate_problem=cause))
            )
            why = {"statusInfo": {"reasonCode": "InvalidCSR", "additionalInfo": cause}}
            return {"status": "Rejected"} | ({} if link.version is Version.V16 else why)
        echoed: Payload = {name: request[name] for name in ("certificateType", "requestId") if name in request}

        def deliver() -> None:
            self._services.tasks.spawn(self._deliver(certificate, echoed), name="certificate delivery")

        link.peer.after_reply(deliver)
        return {"status": "Accepted"}

    async def _check_standing(self, link: StationLink) -> None:
        """A certificate opens the door from anywhere, so being on a trusted network is not enough to get one."""
        if not link.station.admitted:
            raise InvalidError("The station has not been admitted yet.")
        if not link.profile:
            credentials = await self._credentials.get(link.station.id)
            asked_at = credentials.certificate_asked_at if credentials else None
            if asked_at is None or asked_at < now() - ASKED_FOR:
                raise InvalidError("A station without a password gets a certificate only when the operator asks.")

    async def _deliver(self, certificate: StationCertificate, echoed: Payload) -> None:
        payload = {"certificateChain": certificate.pem} | echoed
        self._on_their_way.add(certificate.fingerprint)
        try:
            answer = await self._services.sender.call(certificate.station_id, "CertificateSigned", payload, by=_BY)
        except CommandError as error:
            log.info("a certificate was not delivered", station=certificate.station_id, cause=str(error))
            return
        finally:
            self._on_their_way.discard(certificate.fingerprint)
        standing = Standing.DELIVERED if answer["status"] == "Accepted" else Standing.REJECTED
        c = station_certificates.c
        which = c.fingerprint == certificate.fingerprint, c.standing == Standing.ISSUED
        await self._db.write(lambda tx: self._certificates.mark(tx, standing, *which))

    async def _deliver_late(self, event: StationReady) -> None:
        ready_at = now()
        certificate = await self._undelivered(event.station.id)
        if certificate and certificate.added_at < ready_at and certificate.fingerprint not in self._on_their_way:
            await self._deliver(certificate, {})

    async def _find_undelivered(self, ids: list[str]) -> dict[str, StationCertificate]:
        found = await self._certificates.where(self._db, station_certificates.c.station_id.in_(ids))
        newest = {each.station_id: each for each in reversed(found)}
        return {id: each for id, each in newest.items() if each.standing is Standing.ISSUED}
