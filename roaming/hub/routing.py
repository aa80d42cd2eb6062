"""Answers a visited operator's requests, or passes them on to the one member that can."""

import hmac
from collections import Counter

from chassis.clock import now
from chassis.ratelimit import RateLimit
from roaming.hub import referrals
from roaming.hub.directory import Directory
from roaming.hub.links import Links
from roaming.hub.messages import (
    NO_MEMBER,
    AuthorizationResult,
    Authorize,
    Evaluate,
    Evaluated,
    Locate,
    Located,
    Referral,
    Reply,
    Request,
    listed_status,
    listing_key,
    token_digest,
)
from roaming.hub.settings import Settings
from roaming.hub.transfer import RejectedError, UnavailableError

# Well below what one connection can have open, so that a silent home leaves room for requests to the others.
MAX_OPEN_REQUESTS = 128


class Router:
    """Nothing is passed back to its sender, and a home operator asks nobody else, so no message can loop.

    What is passed on names as `operatorId` the member that signed in, whatever the message said.
    """

    def __init__(self, settings: Settings, directory: Directory, links: Links, key: bytes) -> None:
        self._directory = directory
        self._links = links
        self._member_ids = {member.id for member in settings.member}
        self._authorizations = RateLimit(settings.limits.authorizations)
        self._evaluations = RateLimit(settings.limits.evaluations, max_keys=len(self._member_ids) ** 2)
        self._key = key
        self._open: Counter[tuple[str, str]] = Counter()

    def secret_of(self, member: str) -> str:
        return hmac.digest(self._key, member.encode(), "sha256").hex()

    async def authorize(self, member: str, request: Authorize, *, refer: bool = True) -> AuthorizationResult:
        if not self._authorizations.allow(member):
            raise UnavailableError("too many authorizations; the hub's limits.authorizations is reached")
        key = listing_key(request.kind, token_digest(request.kind, request.id_tag), request.home_operator_id)
        holder = await self._directory.holder(key)
        if holder is None or holder.member == member or holder.suspended:
            return AuthorizationResult()
        home = holder.member
        if holder.mode in ("whitelist", "hub"):
            return AuthorizationResult(
                status=listed_status(holder.status, holder.expires_at, now()), home_operator_id=home
            )
        if holder.mode == "direct" and refer:
            return AuthorizationResult(home_operator_id=home, referral=self._refer(member, home, holder.endpoint))
        result = await self._pass_on(member, home, request)
        return AuthorizationResult(status=result.status, home_operator_id=home)

    async def evaluate(self, member: str, request: Evaluate) -> Evaluated:
        home = self._other_member(member, request.home_operator_id)
        if not self._evaluations.allow((member, home)):
            raise UnavailableError("too many evaluations; the hub's limits.evaluations is reached")
        return await self._pass_on(member, home, request)

    async def locate(self, member: str, request: Locate) -> Located:
        # A suspended home gets no referral, so its CDRs come to the hub, which holds them.
        home = request.home_operator_id
        if home == member or not (home in self._member_ids or await self._directory.knows(home)):
            raise RejectedError(NO_MEMBER)
        endpoint = await self._directory.direct_endpoint(home)
        return Located(referral=self._refer(member, home, endpoint) if endpoint else None)

    async def _pass_on(self, member: str, home: str, request: Request[Reply]) -> Reply:
        if self._open[member, home] >= MAX_OPEN_REQUESTS:
            raise UnavailableError(f"{home} has yet to answer {MAX_OPEN_REQUESTS} of your requests")
        self._open[member, home] += 1
        try:
            return await self._links.ask(home, request.model_copy(update={"operator_id": member}))
        finally:
            self._open[member, home] -= 1

    def _other_member(self, member: str, home: str) -> str:
        if home == member or home not in self._member_ids:
            raise RejectedError(NO_MEMBER)
        return home

    def _refer(self, visitor: str, home: str, endpoint: str) -> Referral:
        return Referral(endpoint=endpoint, credential=referrals.issue(self.secret_of(home), visitor))
