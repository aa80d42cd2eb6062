"""Bearer keys."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from chassis.web.problems import ProblemError

_SCHEME = HTTPBearer(auto_error=False, scheme_name="apiKey")


def bearer(find_holder: Callable[[str], Awaitable[Any]]) -> Callable[..., Awaitable[Any]]:
    """Return a function for `Depends` that answers 401 without a good key.

    `find_holder` returns the key's holder or None. The dependency gives that holder.
    A request made inside the process needs no key if its ASGI scope names its `caller`, which no client can set.
    """

    async def holder(request: Request, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_SCHEME)]) -> Any:
        if caller := request.scope.get("caller"):
            return caller
        if given is not None and (found := await find_holder(given.credentials)):
            return found
        detail = "The API key is wrong." if given else "Send the API key as the header Authorization: Bearer <key>."
        raise ProblemError(401, detail, headers={"WWW-Authenticate": "Bearer"})

    return holder
