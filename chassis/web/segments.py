"""Keeps an escaped slash inside its segment of a path, so that an id like `Nordic A/S` can be named."""

from urllib.parse import quote, unquote

from fastapi.routing import APIRoute
from starlette.routing import Match
from starlette.types import Scope

# The guard refuses a URL that holds this.
_STAND_IN = "\0"


def segments(scope: Scope) -> list[str]:
    """Return the decoded parts of the path. The server's own `path` has lost which slashes were escaped."""
    raw: bytes | None = scope.get("raw_path")
    return [unquote(part) for part in raw.split(b"/")] if raw else scope["path"].split("/")


def escaped_path(scope: Scope) -> str:
    return "/".join(quote(part, safe="") for part in segments(scope))


class SegmentRoute(APIRoute):
    def matches(self, scope: Scope) -> tuple[Match, Scope]:
        if b"%2f" not in (scope.get("raw_path") or b"").lower():
            return super().matches(scope)
        path = "/".join(part.replace("/", _STAND_IN) for part in segments(scope))
        match, found = super().matches({**scope, "path": path})
        for name, value in found.get("path_params", {}).items():
            found["path_params"][name] = value.replace(_STAND_IN, "/") if isinstance(value, str) else value
        return match, found
