"""Chooses the idTag or idToken under which a station is told of a token."""

import re
import secrets
from collections.abc import Awaitable, Callable

from chassis.clock import now
from chassis.ocppj import Version
from csms.commands.context import CommandContext
from csms.commands.outcome import InvalidCommandError
from csms.commands.translate import IdToken
from csms.core.authorization import AuthorizationRequest, Method, Payer
from csms.core.cards import CardAuthorizer
from csms.core.tokens import TokenKind, TokenReader, may_be_mac
from csms.store.locations import Locations

_RFID = re.compile(r"[0-9a-f]{8}|[0-9a-f]{14}|[0-9a-f]{20}", re.I)
_VICINITY = re.compile(r"e0[0-9a-f]{14}", re.I)
# No hex digit, so that a stand-in is never taken for a MAC or a card.
_STAND_IN_LETTERS = "GHJKLMNPQRSTWXYZ"


def fits(text: str, version: Version) -> bool:
    return len(text) <= (20 if version is Version.V16 else 36) and text.isascii() and text.isprintable()


def card_token(uid: str) -> IdToken:
    """A 2.x station compares the type too, so give the one that its reader would."""
    return IdToken(uid, "ISO14443" if _RFID.fullmatch(uid) else "ISO15693" if _VICINITY.fullmatch(uid) else "Central")


class IdTokens:
    def __init__(self, tokens: TokenReader, card_authorizer: CardAuthorizer, locations: Locations) -> None:
        self.reserved_under: Callable[[str, str], Awaitable[str | None]] | None = None
        """Set by reservations: takes a station's id and a card, and returns the tag that it is reserved under."""
        self._tokens, self._cards, self._locations = tokens, card_authorizer, locations

    async def choose(self, context: CommandContext, uid: str, evse: int | None) -> tuple[IdToken, Payer | None]:
        """Return the tag to send, and the payer whom it stands for unless it is to be decided on when it is shown."""
        token, payer = self._tokens.read(uid), context.payer
        if token.kind not in (TokenKind.CARD, TokenKind.EITHER):
            raise InvalidCommandError("The token must be a card's. A vehicle starts by being plugged in.")
        doubtful = token.kind is TokenKind.EITHER or may_be_mac(token.uid)
        if doubtful and payer is None and not await self._cards.knows(token):
            raise InvalidCommandError("The token looks like a vehicle's address, and no such card is known.")
        if fits(token.uid, context.version) and not (doubtful and payer):
            if payer and payer.method is Method.WEB_PAYMENT:
                return IdToken(token.uid, "DirectPayment" if context.version is Version.V21 else "Central"), payer
            return card_token(token.uid), payer

        if payer is None:
            location_id = context.station.setup.location_id
            location = await self._locations.get(location_id) if location_id else None
            result = await self._cards.decide(token, AuthorizationRequest(context.station, location, evse), now())
            if not result.accepted:
                raise InvalidCommandError(f"The token may not charge here. {result.reason}")
            payer = result.payer
        # An EVSE that is reserved under a stand-in starts for that stand-in alone.
        reserved = await self.reserved_under(context.station.id, token.uid) if self.reserved_under else None
        return IdToken(reserved or "".join(secrets.choice(_STAND_IN_LETTERS) for _ in range(20))), payer
