"""Reads the IdToken of OCPP 2.x, and writes the IdTokenInfo that answers it. 1.6 uses both for Plug & Charge."""

from datetime import timedelta

from chassis.clock import now, timestamp
from chassis.masking import is_pin_type
from chassis.ocppj import Payload
from csms.core.authorization import AuthorizationResult, Outcome
from csms.core.tokens import CertificateHashData, ContractCertificate, Token, TokenReader, TokenType

_LONGEST_TOKEN = 36
# Some chargers refuse an expiry that has passed by the time that they read it.
_JUST_AHEAD = timedelta(seconds=10)
# By their letters and digits in lower case.
_TYPES = {each.lower(): each for each in TokenType} | dict.fromkeys(("mac", "vid"), TokenType.MAC_ADDRESS) | {"": None}
_HASH_FIELDS = ("hashAlgorithm", "issuerNameHash", "issuerKeyHash", "serialNumber", "responderURL")
_STATUSES = {
    Outcome.ACCEPTED: "Accepted",
    Outcome.UNKNOWN: "Unknown",
    Outcome.INVALID: "Invalid",
    Outcome.BLOCKED: "Blocked",
    Outcome.EXPIRED: "Expired",
    Outcome.NO_CREDIT: "NoCredit",
    Outcome.NOT_HERE: "NotAtThisLocation",
    Outcome.CONCURRENT: "ConcurrentTx",
}


def read_id_token(reader: TokenReader, request: Payload) -> Token:
    """Return the token of an Authorize or a TransactionEvent."""
    sent = request["idToken"]
    return reader.read_typed(sent["idToken"], _token_type(sent.get("type", "")), _certificate(request))


def id_token_info(result: AuthorizationResult) -> Payload:
    info: Payload = {"status": _STATUSES[result.outcome], "cacheExpiryDateTime": cache_expiry(result)}
    group = result.payer.group if result.accepted and result.payer else None
    if group and len(group) <= _LONGEST_TOKEN:
        info["groupIdToken"] = {"idToken": group, "type": "Central"}
    return info


def cache_expiry(result: AuthorizationResult) -> str:
    until = result.cache_until if result.accepted and result.cache_until else now() + _JUST_AHEAD
    return timestamp(until, "milliseconds")


def _token_type(sent: str) -> TokenType | None:
    """Some firmware writes the name of its enum first, as in IdTokenEnumType.eMAID."""
    for name in (sent, sent.replace(":", ".").rpartition(".")[2] or sent):
        if (folded := "".join(filter(str.isalnum, name)).lower()) in _TYPES:
            return _TYPES[folded]
    return TokenType.KEY_CODE if is_pin_type(sent) else TokenType.OTHER


def _certificate(request: Payload) -> ContractCertificate | None:
    pem, hashes = request.get("certificate"), request.get("iso15118CertificateHashData", ())
    if not pem and not hashes:
        return None
    return ContractCertificate(
        pem or None, tuple(CertificateHashData(*(each[name] for name in _HASH_FIELDS)) for each in hashes)
    )
