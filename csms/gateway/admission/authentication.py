"""Checks a connection's HTTP Basic password or client certificate against the station's security profile."""

import base64
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import unquote

from cryptography import x509
from cryptography.exceptions import InvalidSignature, UnsupportedAlgorithm
from websockets.datastructures import Headers

from chassis.clock import now
from csms.core.refusals import Refusal
from csms.core.stations import Claim, Setup, fold_id
from csms.store.certificates import VOID, StationCertificate
from csms.store.credentials import Credentials

_STATUSES = {
    Refusal.UNKNOWN_STATION: 404,
    Refusal.AMBIGUOUS_ID: 409,
    Refusal.TOO_MANY_ATTEMPTS: 429,
    Refusal.TOO_MANY_PENDING: 503,
}


class RefusedError(Exception):
    """The handshake ends with `status`. The reason is for the operator, and is not sent."""

    def __init__(self, reason: Refusal, retry_after: int = 0) -> None:
        super().__init__(reason.advice)
        self.reason, self.retry_after = reason, retry_after
        self.status = _STATUSES.get(reason, 401)


@dataclass(frozen=True, slots=True)
class Authentication:
    """The security profile of a connection, and a password or certificate that it used for the first time."""

    profile: int
    new_password: str | None = None
    new_certificate: StationCertificate | None = None


@dataclass(frozen=True, slots=True)
class Client:
    """A handshake that was accepted. With a `claim`, it has proved nothing, and may only wait for the operator."""

    id: str
    address: str
    profile: int
    claim: Claim | None = None
    generation: str | None = None
    """The station's, from before its credentials were read."""


def required_profile(setup: Setup, credentials: Credentials, everywhere: int) -> int:
    """Return the lowest profile that the station may use. 0 is no password, from a trusted network."""
    return max(everywhere, setup.security_profile or 0, credentials.reached, 1 if setup.password_hash else 0)


def basic_password(station_id: str, headers: Headers) -> bytes:
    """Return the password as bytes, since OCPP 1.6's is binary."""
    if not (values := headers.get_all("Authorization")):
        raise RefusedError(Refusal.PASSWORD_MISSING)
    scheme, _, encoded = values[0].partition(" ")
    try:
        login = base64.b64decode(encoded + "==")
    except ValueError:
        login = b""
    if scheme.lower() != "basic" or b":" not in login:
        raise RefusedError(Refusal.HEADER_UNREADABLE)
    # Some stations have colons in their id, and some give it percent-encoded, as in their URL.
    *parts, password = login.split(b":", station_id.count(":") + 1)
    if fold_id(b":".join(parts).decode(errors="replace")) == fold_id(station_id):
        return password
    user, _, password = login.partition(b":")
    if fold_id(unquote(user)) == fold_id(station_id):
        return password
    raise RefusedError(Refusal.WRONG_USER)


def read_certificate(der: bytes, station_id: str) -> tuple[x509.Certificate, StationCertificate]:
    try:
        certificate = x509.load_der_x509_certificate(der)
        return certificate, StationCertificate.of(certificate, station_id, ours=False)
    except (ValueError, TypeError, x509.InvalidVersion):
        raise RefusedError(Refusal.CERTIFICATE_UNKNOWN) from None


def check_certificate(
    certificate: x509.Certificate,
    shown: StationCertificate,
    known: StationCertificate | None,
    credentials: Credentials,
    issuers: Sequence[x509.Certificate],
    *,
    has_twin: bool,
) -> None:
    """One of ours belongs to the station that it was issued to, whatever it names. Any other must name the station.

    Letter case counts only if another station's id differs by nothing else.
    """
    if known and known.standing in VOID:
        raise RefusedError(Refusal.CERTIFICATE_REVOKED)
    if known and known.station_id != shown.station_id:
        raise RefusedError(Refusal.CERTIFICATE_OF_ANOTHER)
    if not (known and known.ours):
        if not any(_issued_by(certificate, issuer) for issuer in issuers):
            raise RefusedError(Refusal.CERTIFICATE_UNKNOWN)
        wanted = credentials.certificate_name or shown.station_id
        exactly = has_twin or credentials.certificate_name
        if shown.name != wanted and (exactly or fold_id(shown.name) != fold_id(wanted)):
            raise RefusedError(Refusal.CERTIFICATE_OF_ANOTHER)
    if not certificate.not_valid_before_utc <= now() <= certificate.not_valid_after_utc:
        raise RefusedError(Refusal.CERTIFICATE_EXPIRED)


def _issued_by(certificate: x509.Certificate, issuer: x509.Certificate) -> bool:
    with suppress(ValueError, TypeError, InvalidSignature, UnsupportedAlgorithm):
        certificate.verify_directly_issued_by(issuer)
        return True
    return False
