"""Bearer keys."""

from collections.abc import Awaitable, Callable
from typing import Annotated, Any

from fastapi import Depends, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer

from chassis.credentials import same_secret
from chassis.web.problems import ProblemError

_SCHEME = HTTPBearer(auto_error=False, scheme_name="apiKey")


def bearer(accepted: str | Callable[[str], Awaitable[Any]]) -> Callable[..., Awaitable[Any]]:
    """Return a function for `Depends` that answers 401 without a good key.

    `accepted` is the one key, or a look-up that returns the key's holder or None. The dependency gives that holder.
    A request made inside the process needs no key if its ASGI scope names its `caller`, which no client can set.
    """

    async def holder(request: Request, given: Annotated[HTTPAuthorizationCredentials | None, Depends(_SCHEME)]) -> Any:
        if caller := request.scope.get("caller"):
            return caller
        if given is not None:
            key = given.credentials
            if found := same_secret(key, accepted) if isinstance(accepted, str) else await accepted(key):
                return found
        detail = "The API key is wrong." if given else "Send the API key as the header Authorization: Bearer <key>."
        raise ProblemError(401, detail, headers={"WWW-Authenticate": "Bearer"})

    return holder
