"""The tag under which a station is told of a token."""

import re
import secrets

from sqlalchemy import select

from chassis.clock import now
from chassis.ocppj import Version
from csms.commands.context import CommandContext
from csms.commands.outcome import InvalidCommandError
from csms.commands.translate import IdToken
from csms.core.authorization import AuthorizationRequest, Method, Payer
from csms.core.tokens import TokenKind, may_be_mac
from csms.features.reservations.tables import reservations

_RFID = re.compile(r"[0-9a-f]{8}|[0-9a-f]{14}|[0-9a-f]{20}", re.I)
_VICINITY = re.compile(r"e0[0-9a-f]{14}", re.I)
# No hex digit, so that a stand-in is never taken for a MAC or a card.
_STAND_IN_LETTERS = "GHJKLMNPQRSTWXYZ"


def fits(text: str, version: Version) -> bool:
    return len(text) <= (20 if version is Version.V16 else 36) and text.isascii() and text.isprintable()


def card_token(uid: str) -> IdToken:
    """A 2.x station compares the type too, so give the one that its reader would."""
    return IdToken(uid, "ISO14443" if _RFID.fullmatch(uid) else "ISO15693" if _VICINITY.fullmatch(uid) else "Central")


async def tag_for(
    context: CommandContext, uid: str, evse: int | None, payer: Payer | None
) -> tuple[IdToken, Payer | None]:
    """Return the tag to send, and the payer whom it stands for unless it is to be decided on when it is shown."""
    services = context.services
    token = services.tokens.read(uid)
    if token.kind not in (TokenKind.CARD, TokenKind.EITHER):
        raise InvalidCommandError("The token must be a card's. A vehicle starts by being plugged in.")
    doubtful = token.kind is TokenKind.EITHER or may_be_mac(token.uid)
    if doubtful and payer is None and not await services.card_authorizer.knows(token.uid):
        raise InvalidCommandError("The token looks like a vehicle's address, and no such card is known.")
    if fits(token.uid, context.version) and not (doubtful and payer):
        if payer and payer.method is Method.WEB_PAYMENT:
            return IdToken(token.uid, "DirectPayment" if context.version is Version.V21 else "Central"), payer
        return card_token(token.uid), payer
    if payer is None:
        location_id = context.station.setup.location_id
        request = AuthorizationRequest(
            context.station, await services.locations.get(location_id) if location_id else None, evse
        )
        result = await services.card_authorizer.decide(token.uid, request, now())
        if not result.accepted:
            raise InvalidCommandError(f"The token may not charge here. {result.reason}")
        payer = result.payer
    # An EVSE that is reserved under a stand-in starts for that stand-in alone.
    c = reservations.c
    held = select(c.tag).where(c.station_id == context.station.id, c.status == "active", c.token == token.uid.upper())
    tag = await services.db.scalar(held.limit(1)) or "".join(secrets.choice(_STAND_IN_LETTERS) for _ in range(20))
    return IdToken(tag), payer
