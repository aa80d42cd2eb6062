"""The REST API, called inside the process as the signed-in user.

So a page has no rules of its own: checks, roles and the audit trail are the API's.
"""

import asyncio
from decimal import Decimal
from typing import Any
from urllib.parse import quote, unquote, urlencode

import orjson
from fastapi import Request, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chassis.web import ProblemError

PREFIX = "/api/v1"
PAGE_SIZE = 50


def url(*segments: object, **query: object) -> str:
    """Return a path from segments that may hold any character, with the parameters that have a value."""
    path = "/" + "/".join(quote(str(segment), safe="") for segment in segments)
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


class Backend:
    """Paths start after /api/v1. A refusal is raised as the ProblemError that it was."""

    def __init__(self, request: Request, caller: object) -> None:
        self._request = request
        self._caller = caller

    async def get(self, *segments: object, **query: object) -> Any:
        return await self.send("GET", url(*segments, **query))

    async def find(self, *segments: object, **query: object) -> Any:
        """Return None for what does not exist, such as a route of a feature that is not set up."""
        try:
            return await self.get(*segments, **query)
        except ProblemError as error:
            if error.status != 404:
                raise
            return None

    async def page(self, *segments: object, **query: object) -> Any:
        """Return the part of a list that the page's own `cursor` names."""
        return await self.get(
            *segments, **{"limit": PAGE_SIZE, "cursor": self._request.query_params.get("cursor")} | query
        )

    async def items(self, *segments: object, limit: int = 1000, **query: object) -> list[Any]:
        """Return the start of a list."""
        found = await self.find(*segments, limit=limit, **query)
        return list(found["items"]) if found else []

    async def send(self, method: str, target: str, body: Any = None) -> Any:
        """`body` is a JSON value, or the bytes of a file."""
        kind = "application/octet-stream" if isinstance(body, bytes) else "application/json"
        content = body if isinstance(body, bytes) else b"" if body is None else orjson.dumps(body, _exactly)
        inbox: asyncio.Queue[Message] = asyncio.Queue()
        inbox.put_nowait({"type": "http.request", "body": content})
        sent: list[Message] = []

        async def keep(message: Message) -> None:
            sent.append(message)

        headers = {"content-type": kind, "content-length": str(len(content))} if content else {}
        await self._request.app(self._scope(method, target, headers), inbox.get, keep)
        status, text = sent[0]["status"], b"".join(message.get("body", b"") for message in sent)
        answer = orjson.loads(text) if text else None
        if status >= 400:
            raise ProblemError(status, answer["detail"], errors=answer.get("errors", []))
        return answer

    def download(self, target: str) -> Response:
        """Return a response that streams the API's own."""
        return _Relay(self._request.app, self._scope("GET", target, {}))

    def _scope(self, method: str, target: str, headers: dict[str, str]) -> Scope:
        outer = self._request.scope
        path, _, query = target.partition("?")
        return {
            **{key: outer.get(key) for key in ("type", "asgi", "http_version", "scheme", "server", "client")},
            "method": method,
            "root_path": "",
            "path": unquote(PREFIX + path),
            "raw_path": (PREFIX + path).encode(),
            "query_string": query.encode(),
            "headers": [(name.encode(), value.encode()) for name, value in headers.items()],
            "caller": self._caller,
        }


class _Relay(Response):
    def __init__(self, app: ASGIApp, scope: Scope) -> None:
        super().__init__()
        self._app = app
        self._scope = scope

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await self._app(self._scope, receive, send)


def _exactly(value: object) -> orjson.Fragment:
    if isinstance(value, Decimal):
        return orjson.Fragment(format(value, "f"))
    raise TypeError(f"{type(value).__name__} is not JSON")
