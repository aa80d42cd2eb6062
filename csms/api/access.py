"""Who may use which route. Reading needs any key, and a change an admin's, unless the route says otherwise."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any, NamedTuple

from fastapi import Depends, Request

from chassis.credentials import same_secret
from chassis.web import ProblemError, bearer
from csms.core.roles import Role

READ_ONLY: dict[str, Any] = {"x-role": Role.READ_ONLY.value}
"""The `openapi_extra` of a POST that changes nothing."""
SUPPORT: dict[str, Any] = {"x-role": Role.SUPPORT.value}
"""A route's `openapi_extra`, if support staff may use it."""
ADMIN: dict[str, Any] = {"x-role": Role.ADMIN.value}


class Caller(NamedTuple):
    """The user, or the holder of the API key, that a request came from."""

    name: str
    role: Role


class KeyHolders:
    """Finds who holds an API key: the main key's holder, or else one that a feature's look-up in `sources` knows."""

    def __init__(self, main_key: str) -> None:
        self._main_key = main_key
        self.sources: list[Callable[[str], Awaitable[Caller | None]]] = []

    async def find(self, key: str) -> Caller | None:
        if same_secret(key, self._main_key):
            return Caller("main key", Role.ADMIN)
        for source in self.sources:
            if caller := await source(key):
                return caller
        return None


def default_role(method: str) -> Role:
    return Role.READ_ONLY if method in ("GET", "HEAD") else Role.ADMIN


def needed_role(route: object, method: str) -> Role:
    stated = (getattr(route, "openapi_extra", None) or {}).get("x-role")
    return Role(stated) if stated else default_role(method)


def authorized(key_holders: KeyHolders) -> Callable[..., Awaitable[Caller]]:
    """Return the dependency that guards a route."""

    async def check(request: Request, caller: Annotated[Caller, Depends(bearer(key_holders.find))]) -> Caller:
        request.scope["caller"] = caller
        needed = needed_role(request.scope["route"], request.method)
        if not caller.role.covers(needed):
            raise ProblemError(403, f"This needs the role {needed}, and yours is {caller.role}.")
        return caller

    return check


async def _caller(request: Request) -> Caller:
    caller: Caller = request.scope["caller"]
    return caller


CallerOf = Annotated[Caller, Depends(_caller)]
