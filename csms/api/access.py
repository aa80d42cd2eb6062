"""Who may use which route. Reading needs any key, and a change an admin's, unless the route says otherwise."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import Depends, Request

from chassis.web import ProblemError, bearer
from csms.core.roles import Role
from csms.services import Caller, Services

SUPPORT: dict[str, Any] = {"x-role": Role.SUPPORT.value}
"""A route's `openapi_extra`, if support staff may use it."""
ADMIN: dict[str, Any] = {"x-role": Role.ADMIN.value}


def default_role(method: str) -> Role:
    return Role.READ_ONLY if method in ("GET", "HEAD") else Role.ADMIN


def needed_role(route: object, method: str) -> Role:
    stated = (getattr(route, "openapi_extra", None) or {}).get("x-role")
    return Role(stated) if stated else default_role(method)


def authorized(services: Services) -> Callable[..., Awaitable[Caller]]:
    """Return the dependency that guards a route."""

    async def holder(key: str) -> Caller | None:
        for find in services.key_holders:
            if caller := await find(key):
                return caller
        return None

    async def check(request: Request, caller: Annotated[Caller, Depends(bearer(holder))]) -> Caller:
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
