"""Accepts or refuses a handshake, and stores a password, certificate or security profile that is new."""

import asyncio
import secrets
from collections import Counter
from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import replace

import structlog
from cryptography import x509
from websockets.datastructures import Headers

from chassis.database import Database, Tx
from chassis.ratelimit import RateLimit
from csms.core.errors import NotFoundError
from csms.core.refusals import Refusal
from csms.core.stations import AmbiguousIdError, Claim, Setup, Station, fold_id, match_id
from csms.gateway.admission.authentication import (
    Authentication,
    Client,
    RefusedError,
    basic_password,
    check_certificate,
    read_certificate,
    required_profile,
)
from csms.gateway.admission.origin import Origin, origin_of
from csms.gateway.admission.throttle import Throttle
from csms.settings.ocpp import OcppSettings
from csms.store.certificates import Certificates, Standing
from csms.store.claims import Claims
from csms.store.connections import Connections
from csms.store.credentials import Credentials, CredentialStore
from csms.store.events import Events
from csms.store.refusals import Attempt, Refusals
from csms.store.station_networks import StationNetworks
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations

# A flood of refusals must fill neither the log nor the database's queue.
NOTED_PER_ADDRESS, NOTED_IN_ALL = "120/minute", "1200/minute"

_NO_SETUP, _NO_CREDENTIALS = Setup(), Credentials()

log = structlog.get_logger()


class Admission:
    def __init__(
        self,
        settings: OcppSettings,
        db: Database,
        events: Events,
        stations: Stations,
        connections: Connections,
        passwords: StationPasswords,
    ) -> None:
        self.credentials = CredentialStore(db, events, stations)
        self.certificates = Certificates(db, events)
        self.networks = StationNetworks(db, events, settings)
        self.claims = Claims(db, stations, connections, accept_unknown=settings.unknown_stations == "accept")
        self.refusals = Refusals(db)
        self.refused: Counter[Refusal] = Counter()
        """All that this node has refused, listed or not."""
        self.issuers: Sequence[x509.Certificate] = ()
        """Other CAs whose certificates are accepted."""
        self._settings, self._db, self._stations, self._passwords = settings, db, stations, passwords
        self._throttle = Throttle(settings.failed_attempts)
        self._noted, self._noted_in_all = RateLimit(NOTED_PER_ADDRESS), RateLimit(NOTED_IN_ALL)
        self._noted_throttled = RateLimit("1/minute")

    async def start(self) -> None:
        """Bring what is stored in line with the trusted networks, which may have changed."""
        await self.networks.finish_upgrade()
        await self.claims.let_untrusted_wait(self._settings.trusted_networks)

    def origin(self, transport: asyncio.Transport, headers: Headers) -> Origin:
        tls, peer = transport.get_extra_info("ssl_object"), transport.get_extra_info("peername")
        certificate = tls.getpeercert(binary_form=True) if tls else None
        return origin_of(self._settings, peer[0] if peer else "", headers, tls is not None, certificate)

    async def check(self, id: str, origin: Origin, headers: Headers) -> Client:
        """Return who has connected, or raise RefusedError."""
        alike = await self._stations.alike(id)
        try:
            id = self._match(id, alike, origin)
            return await self._admit(id, alike.get(id), origin, headers)
        except RefusedError as error:
            counted = id if id in alike else fold_id(id)
            if wait := self._throttle.note_failure(origin.address, counted):
                # One station that hammers must not use up what may be listed for all at its address.
                if self._noted_throttled.allow((origin.address, counted)):
                    await self.note(Attempt(id, str(origin.address), Refusal.TOO_MANY_ATTEMPTS))
                else:
                    self.refused[Refusal.TOO_MANY_ATTEMPTS] += 1
                raise RefusedError(Refusal.TOO_MANY_ATTEMPTS, wait) from None
            await self.note(Attempt(id, str(origin.address), error.reason))
            raise

    async def note(self, attempt: Attempt) -> None:
        """List a refused attempt for the operator."""
        self.refused[attempt.reason] += 1
        if self._noted.allow(attempt.address) and self._noted_in_all.allow():
            log.info("refused a connection", station=attempt.station_id, address=attempt.address, reason=attempt.reason)
            await self.refusals.add(attempt)

    def _match(self, id: str, alike: Collection[str], origin: Origin) -> str:
        try:
            return match_id(id, alike)
        except AmbiguousIdError:
            error = RefusedError(Refusal.AMBIGUOUS_ID)
            # A stranger must not learn which ids exist.
            error.status = error.status if origin.trusted else 401
            raise error from None

    async def _admit(self, id: str, station: Station | None, origin: Origin, headers: Headers) -> Client:
        if station is None and self._settings.unknown_stations == "reject":
            raise RefusedError(Refusal.UNKNOWN_STATION)
        credentials = (await self.credentials.get(id) if station else None) or _NO_CREDENTIALS
        try:
            proved = await self._authenticate(id, station.setup if station else _NO_SETUP, credentials, origin, headers)
        except RefusedError as error:
            if station is None and error.reason is Refusal.PASSWORD_NOT_SET:
                # Still a 401, so that a stranger does not learn which ids exist.
                error.reason = Refusal.UNKNOWN_STATION
            raise
        if not proved.profile and not await self._trusted(id, origin):
            return await self._let_wait(id, station, origin)
        station = station or await self._stations.discover(id, admitted=self._settings.unknown_stations == "accept")
        if station is None:
            raise RefusedError(Refusal.TOO_MANY_PENDING)
        if station.id != id:
            # It was added under another spelling just now, perhaps with a password.
            return await self._admit(station.id, station, origin, headers)
        if proved.new_password or proved.new_certificate or proved.profile > max(credentials.reached, 1):
            try:
                await self._db.write(lambda tx: self._remember(tx, id, proved))
            except NotFoundError:
                raise RefusedError(Refusal.UNKNOWN_STATION) from None
        return Client(id, str(origin.address), proved.profile, generation=station.generation)

    async def _trusted(self, id: str, origin: Origin) -> bool:
        return origin.trusted or origin.within([*self._settings.trusted_networks, *(await self.networks.get(id) or ())])

    async def _let_wait(self, id: str, station: Station | None, origin: Origin) -> Client:
        address = str(origin.address)
        if refusal := await self.claims.refusal(self._db, station, address):
            raise RefusedError(refusal)
        # Each of these connections costs writes, so they are limited like failures.
        if wait := self._throttle.note_failure(origin.address, id if station else fold_id(id)):
            raise RefusedError(Refusal.TOO_MANY_ATTEMPTS, wait)
        return Client(id, address, 0, Claim(secrets.token_hex(8), address, origin.tls, origin.hidden))

    async def _authenticate(
        self, id: str, setup: Setup, credentials: Credentials, origin: Origin, headers: Headers
    ) -> Authentication:
        required = required_profile(setup, credentials, self._settings.min_security_profile)
        if required >= 2 and not origin.tls:
            raise RefusedError(Refusal.TLS_REQUIRED)
        if origin.certificate and required < 3 and setup.password_hash and "Authorization" in headers:
            # A station on profile 2 may show its maker's certificate too, and must not come to depend on that.
            with suppress(RefusedError):
                return await self._by_certificate(id, credentials, origin.certificate, ())
        elif origin.certificate:
            return await self._by_certificate(id, credentials, origin.certificate, self.issuers)
        if required == 3:
            raise RefusedError(Refusal.CERTIFICATE_MISSING)

        sent = [hashed for each in reversed(credentials.sent_passwords) for hashed in each.hashes]
        if hashes := [hashed for hashed in (setup.password_hash, *sent) if hashed]:
            try:
                used = self._by_password(id, hashes, origin, headers)
                return Authentication(
                    2 if origin.tls else 1, new_password=used if used != setup.password_hash else None
                )
            except RefusedError:
                # Until it has used its first password, it may still come as before.
                if required:
                    raise
        if required:
            raise RefusedError(Refusal.PASSWORD_NOT_SET)
        return Authentication(0)

    def _by_password(self, id: str, hashes: Sequence[str], origin: Origin, headers: Headers) -> str:
        if wait := self._throttle.locked_for(origin.address, id):
            raise RefusedError(Refusal.TOO_MANY_ATTEMPTS, wait)
        offered = basic_password(id, headers)
        if used := next((hashed for hashed in hashes if self._passwords.verify(hashed, offered)), None):
            return used
        self._throttle.note_guess(origin.address, id, offered)
        raise RefusedError(Refusal.WRONG_PASSWORD)

    async def _by_certificate(
        self, id: str, credentials: Credentials, der: bytes, issuers: Sequence[x509.Certificate]
    ) -> Authentication:
        certificate, shown = read_certificate(der, id)
        known = await self.certificates.get(shown.fingerprint)
        respelt = shown.name != id and fold_id(shown.name) == fold_id(id) and not (known and known.ours)
        has_twin = respelt and len(await self._stations.alike(id)) > 1
        check_certificate(certificate, shown, known, credentials, issuers, has_twin=has_twin)
        return Authentication(
            3, new_certificate=None if known and known.standing is Standing.IN_USE else known or shown
        )

    async def _remember(self, tx: Tx, id: str, proved: Authentication) -> None:
        if proved.new_password:
            await self.credentials.adopt_password(tx, id, proved.new_password)
        if proved.new_certificate:
            await self.certificates.adopt(tx, proved.new_certificate)
        if proved.profile > 1:
            await self.credentials.change(tx, id, lambda old: replace(old, reached=max(old.reached, proved.profile)))
