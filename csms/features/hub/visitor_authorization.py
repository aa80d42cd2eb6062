"""Authorizes the other members' drivers: by our copy of the token list, by the hub, or by their home operator."""

import asyncio
import time
from dataclasses import replace
from functools import partial
from typing import Any

from pydantic import ValidationError
from sqlalchemy import Row

from chassis.clock import now
from csms.core.authorization import AuthorizationRequest, AuthorizationResult, Method, Outcome, Payer
from csms.core.tokens import Token
from csms.features.hub.connection import HubConnection
from csms.features.hub.direct_client import DirectClient
from csms.features.hub.token_list import TokenList
from roaming.hub.messages import Authorize, Kind, Status, listed_status
from roaming.hub.transfer import RejectedError, UnavailableError
from roaming.uids import without_separators

CHANNEL = "hub"
# The driver has been told yes already, so a start waits no longer than this to hear of a change.
RECHECK_SECONDS = 1
_OUTCOMES: dict[Status, tuple[Outcome, str]] = {
    "Accepted": (Outcome.ACCEPTED, "may charge"),
    "Blocked": (Outcome.BLOCKED, "is blocked"),
    "Expired": (Outcome.EXPIRED, "has expired"),
    "Invalid": (Outcome.INVALID, "is not valid"),
    "ConcurrentTx": (Outcome.CONCURRENT, "is already charging"),
}


def _uid(token: Token) -> str:
    """Members list their cards as they store them."""
    return without_separators(token.uid)


def _payer(kind: Kind, token: str, home: str) -> Payer:
    if kind == "vehicle":
        return Payer(Method.AUTOCHARGE, token, CHANNEL, home)
    return Payer(Method.CARD, token.upper(), CHANNEL, home)


def _result(kind: Kind, token: str, home: str, status: Status, source: str) -> AuthorizationResult:
    outcome, state = _OUTCOMES[status]
    return AuthorizationResult(outcome, f"This {kind} of {home} {state}, says {source}.", _payer(kind, token, home))


class VisitorAuthorizer:
    """One of the core's card sources. Autocharge uses it for vehicles too."""

    def __init__(
        self, hub: HubConnection, token_list: TokenList, direct: DirectClient, member: str, timeout: float
    ) -> None:
        self._hub, self._token_list, self._direct = hub, token_list, direct
        self._member, self._timeout = member, timeout

    async def knows(self, token: Token, /) -> bool:
        return await self._token_list.find("card", _uid(token)) is not None

    async def look_up(self, token: Token, /) -> AuthorizationResult | None:
        listed = await self._token_list.find("card", uid := _uid(token))
        return self.decide_by_list(listed, uid) if listed and listed.status else None

    async def decide(self, token: Token, request: AuthorizationRequest, /) -> AuthorizationResult | None:
        listed = await self._token_list.find("card", uid := _uid(token))
        if listed is None:
            return None
        if listed.status:
            request.note(listed.home, "whitelist", listed.status.lower())
            return self.decide_by_list(listed, uid)
        unanswered = f"This card is on the list of {listed.home}, which did not say whether it may charge."
        payer = _payer("card", uid, listed.home)
        return await self.ask_around(token, request) or AuthorizationResult(Outcome.INVALID, unanswered, payer)

    async def ask_around(self, token: Token, request: AuthorizationRequest, /) -> AuthorizationResult | None:
        began = time.monotonic()
        try:
            result = await self.ask("card", _uid(token))
        except UnavailableError as error:
            request.note(CHANNEL, "authorize", str(error), began)
            return None
        request.note(CHANNEL, "authorize", result.outcome if result else "no member lists it", began)
        return result

    def decide_by_list(self, listed: Row[Any], token: str) -> AuthorizationResult:
        if self._hub.unauthorized:
            return AuthorizationResult(
                Outcome.INVALID, "The hub does not take us as a member, so nobody could be billed."
            )
        status = listed_status(listed.status, listed.expires_at, now())
        result = _result(listed.kind, token, listed.home, status, "the hub's whitelist")
        return replace(result, still_valid=partial(self._still_listed, listed.kind, token, listed.home))

    async def ask(self, kind: Kind, token: str, home: str | None = None) -> AuthorizationResult | None:
        """Return None if no member has the token. Raises UnavailableError."""
        try:
            request = Authorize(id_tag=token, kind=kind, operator_id=self._member, home_operator_id=home)
        except ValidationError:
            return None
        try:
            async with asyncio.timeout(self._timeout):
                answer, source = await self._hub.ask(request), "the hub"
                if (home := answer.home_operator_id) is None:
                    return None
                # A home's own answer is final, whatever referral it holds, so no request can loop.
                if answer.referral:
                    answer, source = await self._direct.ask(home, answer.referral, request), home
        except TimeoutError:
            raise UnavailableError(f"no answer within {self._timeout:g} s") from None
        except RejectedError as error:
            raise UnavailableError(f"the request was refused: {error}") from None
        result = _result(kind, token, home, answer.status, source)
        return replace(result, still_valid=partial(self._still_allowed, kind, token, result.payer, home))

    async def _still_listed(self, kind: Kind, token: str, home: str) -> bool:
        listed = await self._token_list.find(kind, token, home)
        return listed is not None and listed.home == home and self.decide_by_list(listed, token).accepted

    async def _still_allowed(self, kind: Kind, token: str, payer: Payer | None, home: str) -> bool:
        """We hold no copy that a block would reach, so we ask again. With no answer, the earlier one stands."""
        try:
            async with asyncio.timeout(RECHECK_SECONDS):
                result = await self.ask(kind, token, home)
        except (TimeoutError, UnavailableError):
            return not self._hub.unauthorized
        return result is not None and result.accepted and result.payer == payer
