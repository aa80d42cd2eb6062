"""Why a station's connection was refused, in words that an installer can act on."""

from enum import StrEnum


class Refusal(StrEnum):
    BAD_ID = "bad_id"
    UNKNOWN_STATION = "unknown_station"
    TOO_MANY_PENDING = "too_many_pending"
    NO_COMMON_VERSION = "no_common_version"
    UNTRUSTED_NETWORK = "untrusted_network"
    PASSWORD_NOT_SET = "password_not_set"
    PASSWORD_MISSING = "password_missing"
    HEADER_UNREADABLE = "header_unreadable"
    WRONG_USER = "wrong_user"
    WRONG_PASSWORD = "wrong_password"
    TLS_REQUIRED = "tls_required"
    CERTIFICATE_MISSING = "certificate_missing"
    CERTIFICATE_UNKNOWN = "certificate_unknown"
    CERTIFICATE_OF_ANOTHER = "certificate_of_another"
    CERTIFICATE_EXPIRED = "certificate_expired"
    CERTIFICATE_REVOKED = "certificate_revoked"
    TOO_MANY_ATTEMPTS = "too_many_attempts"
    TLS_NOT_SPOKEN = "tls_not_spoken"
    TLS_TOO_OLD = "tls_too_old"
    TLS_DISTRUSTED = "tls_distrusted"
    TLS_CLIENT_CERTIFICATE = "tls_client_certificate"

    @property
    def advice(self) -> str:
        return _ADVICE[self]


_ADVICE = {
    Refusal.BAD_ID: "The URL does not end in a usable station id. Set the station's URL to ours, followed by its id.",
    Refusal.UNKNOWN_STATION: "No station has this id. Add it, or correct the id in its URL; letter case counts.",
    Refusal.TOO_MANY_PENDING: "Too many unknown stations are waiting. Add this one, or admit or remove the others.",
    Refusal.NO_COMMON_VERSION: "It offers no protocol that we speak. Set it to OCPP 1.6 JSON, 2.0.1 or 2.1.",
    Refusal.UNTRUSTED_NETWORK: "It has no password, and is outside the trusted networks. Give it a password. "
    "Behind a proxy, list the proxy in ocpp.trusted_proxies and have it send X-Forwarded-For.",
    Refusal.PASSWORD_NOT_SET: "Its security profile needs a password, and we have none for it. Set one.",
    Refusal.PASSWORD_MISSING: "It sent no password. Enter the password in the station, and turn on HTTP Basic there.",
    Refusal.HEADER_UNREADABLE: "Its Authorization header is not HTTP Basic. Choose security profile 1 or 2 in it.",
    Refusal.WRONG_USER: "Its user name is not the id in its URL. Make the two the same.",
    Refusal.WRONG_PASSWORD: "Its password is wrong. Set the same password here and in the station.",
    Refusal.TLS_REQUIRED: "It came without TLS, which is below its security profile. Give it the wss:// URL.",
    Refusal.CERTIFICATE_MISSING: "It showed no client certificate, which security profile 3 needs.",
    Refusal.CERTIFICATE_UNKNOWN: "Its client certificate is neither one of ours nor issued by ocpp.client_ca.",
    Refusal.CERTIFICATE_OF_ANOTHER: "Its client certificate belongs to another station, or names another.",
    Refusal.CERTIFICATE_EXPIRED: "Its client certificate has expired, or is not valid yet.",
    Refusal.CERTIFICATE_REVOKED: "Its client certificate was revoked, or replaced by a newer one.",
    Refusal.TOO_MANY_ATTEMPTS: "It failed too often, and is turned away for a while.",
    Refusal.TLS_NOT_SPOKEN: "A client spoke plain HTTP to the TLS port. Its URL must start with wss://.",
    Refusal.TLS_TOO_OLD: "A client has no TLS version (1.2 or later) or cipher in common with us.",
    Refusal.TLS_DISTRUSTED: "A client does not trust our certificate. Install our root in it, and check its clock.",
    Refusal.TLS_CLIENT_CERTIFICATE: "A client's certificate has expired, or comes from a CA that we do not trust.",
}
