"""Real-time authorization: the request to an eMSP, and its answer in the core's terms."""

from chassis.masking import mask
from csms.core.authorization import AuthorizationRequest, AuthorizationResult, Outcome
from csms.features.ocpi.ids import evse_uid, public_id
from csms.features.ocpi.payers import payer_for
from roaming.ocpi.client import TIMEOUT, PartnerError, UnavailableError
from roaming.ocpi.models import (
    Allowed,
    AuthMethod,
    AuthorizationInfo,
    CdrToken,
    Interface,
    LocationReferences,
    TokenType,
)
from roaming.ocpi.partner import Partner
from roaming.ocpi.status import MalformedError, Status

_OUTCOMES = {
    Allowed.ALLOWED: Outcome.ACCEPTED,
    Allowed.BLOCKED: Outcome.BLOCKED,
    Allowed.EXPIRED: Outcome.EXPIRED,
    Allowed.NO_CREDIT: Outcome.NO_CREDIT,
    Allowed.NOT_ALLOWED: Outcome.NOT_HERE,
    Allowed.INVALID: Outcome.INVALID,
}


async def authorize_token(
    partner: Partner, uid: str, known: CdrToken | None, request: AuthorizationRequest, timeout: float = TIMEOUT
) -> AuthorizationResult:
    """Return the eMSP's decision on a token, of which `known` is our copy. With none, raise `UnavailableError`."""
    kind, evses, location = known.type if known else TokenType.RFID, _evses(request), request.location
    place = location and LocationReferences(location_id=public_id(location.id), evse_uids=list(evses) or None)
    try:
        data = await partner.call(
            "POST",
            "tokens",
            Interface.SENDER,
            uid,
            "authorize",
            query={"type": kind.value},
            body=place,
            to=known.party if known else None,
            timeout=timeout,
        )
        info = _read(data)
    except MalformedError as error:
        raise UnavailableError(str(error)) from None
    except PartnerError as error:
        if error.status == Status.UNKNOWN_TOKEN or (error.http == 404 and error.status != Status.UNKNOWN_LOCATION):
            return AuthorizationResult(
                Outcome.INVALID if known else Outcome.UNKNOWN, f"{partner.id} does not know this token."
            )
        if isinstance(error, UnavailableError):
            raise
        return AuthorizationResult(
            Outcome.INVALID if known else Outcome.UNKNOWN, f"{partner.id} would not decide: {error}"
        )

    token = known
    if (theirs := info.token) and partner.owns(theirs.party) and theirs.uid.upper() == uid.upper():
        # A VID keeps our spelling, which revocations and concurrent sessions are found by.
        token = theirs.model_copy(update={"type": kind} | ({"uid": uid} if kind is TokenType.VEHICLE else {}))
    outcome = _OUTCOMES[info.allowed]
    if outcome is Outcome.ACCEPTED and token is None:
        raise UnavailableError("it allowed the card without giving a token of its own to bill")
    payer = payer_for(partner.id, token, AuthMethod.AUTH_REQUEST, info.authorization_reference) if token else None
    left_out = _left_out(info.location, evses)
    if outcome is Outcome.ACCEPTED and left_out and len(left_out) == len(evses):
        return AuthorizationResult(Outcome.NOT_HERE, f"{partner.id} allows only other EVSEs.", payer)
    said = f": {mask(info.info.text)}" if info.info else "."
    return AuthorizationResult(outcome, f"{partner.id} answered {info.allowed}{said}", payer, not_at=left_out)


def _read(data: object) -> AuthorizationInfo:
    try:
        return AuthorizationInfo.parse(data)
    except MalformedError:
        # Our copy may name the payer, and then a fault in the eMSP's own need not turn its driver away.
        return AuthorizationInfo.parse(data | {"token": None} if isinstance(data, dict) else data)


def _evses(request: AuthorizationRequest) -> dict[str, int]:
    """The EVSEs where the token may be about to charge, by uid."""
    station, location = request.station, request.location
    numbers = [request.evse] if request.evse else [evse.id for evse in station.setup.evses]
    return {evse_uid(location.id, station.id, number): number for number in numbers} if location else {}


def _left_out(allowed: LocationReferences | None, asked: dict[str, int]) -> frozenset[int]:
    permitted = {uid.upper() for uid in allowed.evse_uids or ()} if allowed else None
    return frozenset(number for uid, number in asked.items() if permitted and uid not in permitted)
