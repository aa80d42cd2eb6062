"""Chooses the idTag or idToken under which a station is told of a token."""

import re
import secrets
import string
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from chassis.clock import now
from chassis.ocppj import Version
from csms.commands.context import CommandContext
from csms.commands.outcome import InvalidCommandError
from csms.commands.request_forms import Aspect, StationForms
from csms.commands.translate import IdToken
from csms.core.authorization import AuthorizationRequest, AuthorizationResult, Method, Outcome, Payer
from csms.core.cards import CardAuthorizer
from csms.core.tokens import Token, TokenKind, TokenReader, may_be_mac
from csms.store.locations import Locations
from roaming.uids import with_separator, without_separators

_RFID = re.compile(r"[0-9a-f]{8}|[0-9a-f]{14}|[0-9a-f]{20}", re.I)
_VICINITY = re.compile(r"e0[0-9a-f]{14}", re.I)
# No hex digit, so that a stand-in is never taken for a MAC or a card.
_LETTERS = "GHJKLMNPQRSTWXYZ"
# Some chargers leave no room to end a tag of the full 20 characters, and send it back with stray bytes.
_LETTERS_LENGTH = 16
# Some chargers keep a tag as the bytes of a card's UID: seven, or four. A MAC has six or eight.
_MOST_DIGITS = {"hex14": 14, "hex8": 8}
# No zero, which would look like the padding of a MAC, and which a charger may drop from the front.
_HEX_DIGITS = "123456789ABCDEF"

TAG = Aspect(
    "start_tag",
    "The tag of a remote start or a reservation: any text, or at most 14 or 8 hex digits",
    ("any", *_MOST_DIGITS),
)
_SEPARATORS = {"none": "", "colon": ":", "hyphen": "-", "space": " "}
UID_SEPARATOR = Aspect(
    "uid_separator", "What its reader puts between the bytes of a card's UID. It is never learnt", tuple(_SEPARATORS)
)


def fits(text: str, version: Version) -> bool:
    return len(text) <= (20 if version is Version.V16 else 36) and text.isascii() and text.isprintable()


def card_token(uid: str, forms: StationForms, version: Version) -> IdToken:
    """A station compares the text, and on 2.x the type too, so give those that its reader would."""
    kind = "ISO14443" if _RFID.fullmatch(uid) else "ISO15693" if _VICINITY.fullmatch(uid) else "Central"
    spelt = with_separator(uid, _SEPARATORS[forms.setting(UID_SEPARATOR) or "none"])
    return IdToken(spelt if fits(spelt, version) else uid, kind)


class Reserved(NamedTuple):
    """The tag under which a station holds a reservation, and where."""

    tag: str
    evse: int | None


class IdTokens:
    def __init__(self, tokens: TokenReader, card_authorizer: CardAuthorizer, locations: Locations) -> None:
        self.reserved_under: Callable[[str, str], Awaitable[Reserved | None]] | None = None
        """Set by reservations: takes a station's id and a card."""
        self._tokens, self.cards, self._locations = tokens, card_authorizer, locations

    async def tags(self, context: CommandContext, uid: str, evse: int | None, *, later: bool = False) -> "Tags":
        """A token that is to charge `later` may be charging now."""
        token, payer = self._tokens.read(uid), context.payer
        if token.kind not in (TokenKind.CARD, TokenKind.EITHER):
            raise InvalidCommandError("The token must be a card's. A vehicle starts by being plugged in.", "token")
        doubtful = token.kind is TokenKind.EITHER or may_be_mac(token.uid)
        if doubtful and payer is None and not await self.cards.knows(token):
            raise InvalidCommandError("The token looks like a vehicle's address, and no such card is known.", "token")
        own, bare = None, without_separators(token.uid)
        if fits(bare, context.version) and not (doubtful and payer):
            own = card_token(bare, await context.forms(), context.version)
            if payer and payer.method is Method.WEB_PAYMENT:
                own = IdToken(token.uid, "DirectPayment" if context.version is Version.V21 else "Central")
        reserved = await self.reserved_under(context.station.id, bare) if self.reserved_under else None
        decide = partial(self._decide, context, token, evse, later=later)
        return Tags(own, payer, reserved, await decide(), decide, self._stand_in)

    async def _decide(
        self, context: CommandContext, token: Token, evse: int | None, *, later: bool
    ) -> AuthorizationResult | None:
        """A station accepts any tag, and learns only later that it may not charge. None: there is nothing to decide."""
        station = context.station
        if context.payer or station.setup.free_vend:
            return None
        location = await self._locations.get(station.setup.location_id) if station.setup.location_id else None
        result = await self.cards.decide(token, AuthorizationRequest(station, location, evse), now())
        if not (result.accepted or (later and result.outcome is Outcome.CONCURRENT)):
            raise refused_token(result.reason)
        return result

    async def _stand_in(self, form: str) -> str:
        alphabet, length = (_HEX_DIGITS, _MOST_DIGITS[form]) if form in _MOST_DIGITS else (_LETTERS, _LETTERS_LENGTH)
        while True:
            text = "".join(secrets.choice(alphabet) for _ in range(length))
            token = self._tokens.read(text)
            if token.kind is TokenKind.CARD and not may_be_mac(text) and not await self.cards.knows(token):
                return text


@dataclass(slots=True)
class Tags:
    """One command's tag in each value of `TAG`. `own` is the token itself, if the station can be sent that."""

    own: IdToken | None
    payer: Payer | None
    reserved: Reserved | None
    result: AuthorizationResult | None
    decide: Callable[[], Awaitable[AuthorizationResult | None]]
    draw: Callable[[str], Awaitable[str]]
    _stand_ins: dict[str, IdToken] = field(default_factory=dict)
    _used: bool = False

    async def in_form(self, form: str) -> tuple[IdToken, Payer | None]:
        """Return the tag to send, and the payer whom it stands for unless it is decided on again when it is shown."""
        own, reserved = self.own, self.reserved
        again, self._used = self._used, True
        # A reserved EVSE starts only for the tag that it was reserved under.
        if own and (without_separators(own.text).upper() == reserved.tag if reserved else _has_form(own.text, form)):
            return own, self.payer
        # A card that was blocked while other forms were tried gets no stand-in.
        if again and self.result and self.result.still_valid and not await self.result.still_valid():
            self.result = await self.decide()
        if form not in self._stand_ins:
            self._stand_ins[form] = IdToken(reserved.tag if reserved else await self.draw(form))
        return self._stand_ins[form], self.result.payer if self.result else self.payer


def refused_token(reason: str) -> InvalidCommandError:
    return InvalidCommandError(f"The token may not charge here. {reason}", "token", reason)


def _has_form(text: str, form: str) -> bool:
    return form not in _MOST_DIGITS or (len(text) <= _MOST_DIGITS[form] and set(text) <= set(string.hexdigits))
