"""Authorizes eMSPs' cards: by our copy of their tokens, or by real-time authorization."""

import asyncio
import re
import time
from dataclasses import replace
from functools import partial

from chassis.ratelimit import RateLimit
from csms.core.authorization import AuthorizationRequest, AuthorizationResult, Outcome
from csms.core.tokens import Token as ShownToken
from csms.core.tokens import may_be_mac
from csms.features.ocpi.payers import payer_for
from csms.features.ocpi.realtime_authorization import authorize_token
from csms.features.ocpi.tokens import TokensModule
from csms.settings.ocpi import OcpiSettings
from roaming.ocpi.client import UnavailableError
from roaming.ocpi.models import AuthMethod, Interface, Token, Whitelist
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners

_UID = re.compile(r"[\x20-\x7e]{1,36}")
# Some chargers ask about a refused tag every few seconds, which must leave turns for the others.
_TURNS_OF_ONE_CARD = "10/minute"


class EmspCardSource:
    def __init__(self, partners: Partners, tokens: TokensModule, settings: OcpiSettings) -> None:
        self._partners = partners
        self._tokens = tokens
        self._timeout = settings.authorize_timeout
        self._unknown = RateLimit(settings.unknown_cards)
        self._repeats = RateLimit(_TURNS_OF_ONE_CARD)

    async def knows(self, shown: ShownToken) -> bool:
        return bool(await self._copies(shown.uid))

    async def look_up(self, shown: ShownToken) -> AuthorizationResult | None:
        copies = await self._copies(shown.uid)
        if not copies:
            return None
        partner, token = copies[0]
        listed = _as_listed(partner, token)
        return _suspended(listed, partner) if self._partners.suspended(partner.id) else listed

    async def decide(self, shown: ShownToken, request: AuthorizationRequest) -> AuthorizationResult | None:
        """Decide on a card that an eMSP has told us of."""
        refusal = None
        for partner, token in await self._copies(shown.uid):
            result = await self._decide(partner, token, request)
            if result.accepted:
                return replace(result, still_valid=partial(self._not_blocked_since, partner.id, token))
            refusal = refusal or result
        return refusal

    async def ask_around(self, shown: ShownToken, request: AuthorizationRequest) -> AuthorizationResult | None:
        """Ask every eMSP at once about a card that none has told us of. The first to allow it pays."""
        uid = shown.uid
        if not _UID.fullmatch(uid) or may_be_mac(uid):
            return None
        willing = [
            partner
            for partner in self._partners.all()
            if partner.offers("tokens", Interface.SENDER) and partner.switches.get("ask_unknown_cards", True)
        ]
        shown_here = request.station.id, uid.upper()
        if willing and not self._repeats.allow(shown_here):
            return AuthorizationResult(Outcome.UNKNOWN, "This station has shown this card too often; nobody was asked.")
        if willing and not self._unknown.allow(request.station.id):
            return AuthorizationResult(
                Outcome.UNKNOWN, "This station has shown too many unknown cards; nobody was asked."
            )
        requests = [asyncio.create_task(self._ask(partner, uid, None, request)) for partner in willing]
        refusal = None
        try:
            for answer in asyncio.as_completed(requests):
                result = await answer
                if result and result.accepted and result.payer:
                    self._unknown.refund(request.station.id)
                    self._repeats.reset(shown_here)
                    return replace(result, still_valid=partial(self._not_blocked, str(result.payer.partner), uid))
                if result and result.outcome is not Outcome.UNKNOWN:
                    refusal = refusal or result
        finally:
            for task in requests:
                task.cancel()
            await asyncio.gather(*requests, return_exceptions=True)
        return refusal

    async def _copies(self, uid: str) -> list[tuple[Partner, Token]]:
        if not self._partners.receivers():
            return []
        copies = await self._tokens.copies(uid)
        found = [(await self._partners.find(id) or self._partners.suspended(id), token) for id, token in copies]
        return [(partner, token) for partner, token in found if partner]

    async def _decide(self, partner: Partner, token: Token, request: AuthorizationRequest) -> AuthorizationResult:
        listed = _as_listed(partner, token)
        if self._partners.suspended(partner.id):
            # What a station began offline has happened, and is billed as in any outage of the partner.
            if request.live or token.whitelist is Whitelist.NEVER:
                return _suspended(listed, partner)
            return listed
        if token.whitelist in (Whitelist.ALLOWED_OFFLINE, Whitelist.NEVER):
            if result := await self._ask(partner, token.uid, token, request):
                return result
            pause = partner.pauses.get("authorize")
            silence = f"and {pause}" if pause else "and gave no answer"
            if token.whitelist is Whitelist.NEVER:
                return AuthorizationResult(
                    Outcome.INVALID, f"{partner.id} must be asked about this card, {silence}.", listed.payer
                )
            listed = replace(listed, reason=f"{listed.reason.removesuffix('.')}, {silence}.")
        request.note(partner.id, "whitelist", "valid" if token.valid else "not valid")
        return listed

    async def _ask(
        self, partner: Partner, uid: str, known: Token | None, request: AuthorizationRequest
    ) -> AuthorizationResult | None:
        began = time.monotonic()
        try:
            if not partner.may_offer("tokens", Interface.SENDER):
                raise UnavailableError("it has no tokens module to ask")
            result = await authorize_token(partner, uid, known, request, self._timeout)
        except UnavailableError as error:
            request.note(partner.id, "authorize", str(error), began)
            return None
        request.note(partner.id, "authorize", result.outcome, began)
        return result

    async def _not_blocked_since(self, partner_id: str, then: Token) -> bool:
        """An eMSP may allow a card that it lists as not valid, so only a change counts."""
        copies = await self._tokens.copies(then.uid)
        return any(id == partner_id and (now.valid or now == then) for id, now in copies)

    async def _not_blocked(self, partner_id: str, uid: str) -> bool:
        blocked = any(id == partner_id and not token.valid for id, token in await self._tokens.copies(uid))
        return not blocked and self._partners.get(partner_id) is not None


def _suspended(listed: AuthorizationResult, partner: Partner) -> AuthorizationResult:
    """It names the payer, so that the operator can approve a session that the charger has started all the same."""
    reason = f"{partner.id} is suspended: its entry is missing from the settings."
    return AuthorizationResult(Outcome.INVALID, reason, listed.payer)


def _as_listed(partner: Partner, token: Token) -> AuthorizationResult:
    outcome, standing = (Outcome.ACCEPTED, "valid") if token.valid else (Outcome.BLOCKED, "not valid")
    payer = payer_for(partner.id, token, AuthMethod.WHITELIST)
    return AuthorizationResult(outcome, f"{partner.id} lists this card as {standing}.", payer)
