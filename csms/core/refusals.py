"""Why a station's connection was refused, in words that an installer can act on."""

from enum import StrEnum


class Refusal(StrEnum):
    BAD_ID = "bad_id"
    UNKNOWN_STATION = "unknown_station"
    AMBIGUOUS_ID = "ambiguous_id"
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
    TLS_FAILED = "tls_failed"
    TLS_UNEXPECTED = "tls_unexpected"
    REQUEST_MALFORMED = "request_malformed"
    REQUEST_TOO_LARGE = "request_too_large"
    HANDSHAKE_INCOMPLETE = "handshake_incomplete"
    WRONG_METHOD = "wrong_method"
    NOT_WEBSOCKET = "not_websocket"
    HTTP_TOO_OLD = "http_too_old"
    WEBSOCKET_KEY = "websocket_key"
    WEBSOCKET_VERSION = "websocket_version"
    NODE_STOPPING = "node_stopping"
    DATABASE_DOWN = "database_down"
    SERVER_ERROR = "server_error"

    @property
    def advice(self) -> str:
        return _ADVICE[self]


_ADVICE = {
    Refusal.BAD_ID: "The URL does not end in a usable station id. Set the station's URL to ours, followed by its id.",
    Refusal.UNKNOWN_STATION: "No station has this id. Add it, or correct the id in its URL.",
    Refusal.AMBIGUOUS_ID: "Several stations have this id in another letter case. Spell it in its URL exactly as one "
    "of them, or remove the others.",
    Refusal.TOO_MANY_PENDING: "Too many unknown stations are waiting. Add this one, or admit or remove the others.",
    Refusal.NO_COMMON_VERSION: "It offers no protocol that we speak. Set it to OCPP 1.6 JSON, 2.0.1 or 2.1.",
    Refusal.UNTRUSTED_NETWORK: "It has no password, and is not trusted from this address, or another connection "
    "has its id. If this is your station, give it a password or trust it from here. "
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
    Refusal.TLS_FAILED: "A client broke off the TLS handshake. Most often it does not trust our certificate.",
    Refusal.TLS_UNEXPECTED: "A client spoke TLS to the plain port. Give it the TLS port, or a ws:// URL.",
    Refusal.REQUEST_MALFORMED: "Its request is not valid HTTP, or has a body. Set it to OCPP over JSON, not SOAP.",
    Refusal.REQUEST_TOO_LARGE: "Its request has a line of more than 8 KiB, or more than 128 headers.",
    Refusal.HANDSHAKE_INCOMPLETE: "It left before the handshake was done, or took over a minute. Check its network.",
    Refusal.WRONG_METHOD: "Its request is not a GET. Set it to OCPP over JSON, not SOAP.",
    Refusal.NOT_WEBSOCKET: "It did not ask for a WebSocket. A proxy must pass on the Upgrade and Connection headers.",
    Refusal.HTTP_TOO_OLD: "It spoke HTTP/1.0, and a WebSocket needs 1.1. Check a proxy's setting for that.",
    Refusal.WEBSOCKET_KEY: "Its Sec-WebSocket-Key header is missing, or not 16 bytes in Base64. Update its firmware.",
    Refusal.WEBSOCKET_VERSION: "Its Sec-WebSocket-Version header is missing, or is not 13. Update its firmware.",
    Refusal.NODE_STOPPING: "It came to a node that was stopping. Have the load balancer check /readyz.",
    Refusal.DATABASE_DOWN: "Our database was not available. It can connect when that is back.",
    Refusal.SERVER_ERROR: "We failed to handle its request. The server's log has the cause.",
}
