"""The REST API, called inside the process as the signed-in user.

So a page has no rules of its own: checks, roles and the audit trail are the API's.
"""

import asyncio
import io
from decimal import Decimal
from typing import Any
from urllib.parse import quote, unquote, urlencode

import orjson
from fastapi import Request, Response
from starlette.datastructures import UploadFile
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chassis.web import ProblemError
from csms.api import PREFIX
from csms.api.access import Caller

PAGE_SIZE = 50

_PART_BYTES = 1 << 18


def url(*segments: object, **query: object) -> str:
    """Return a path from segments that may hold any character, with the parameters that have a value."""
    path = "/" + "/".join(quote(str(segment), safe="") for segment in segments)
    given = urlencode({name: value for name, value in query.items() if value not in (None, "")})
    return f"{path}?{given}" if given else path


class ApiClient:
    """Paths start after /api/v1. A refusal is raised as the ProblemError that it was."""

    def __init__(self, request: Request, caller: Caller) -> None:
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

    async def send(self, method: str, target: str, body: Any = None, conditions: dict[str, str] | None = None) -> Any:
        """`body` is a JSON value, or a file. `conditions` are headers. An answer's version is its `etag`."""
        if isinstance(body, UploadFile):
            headers = {"content-type": "application/octet-stream", "content-length": str(body.size)}
        else:
            content = b"" if body is None else orjson.dumps(body, _exactly)
            headers = {"content-type": "application/json", "content-length": str(len(content))} if content else {}
            body = UploadFile(io.BytesIO(content))
        more = True
        sent: list[Message] = []

        async def receive() -> Message:
            nonlocal more
            if not more:
                await asyncio.Event().wait()  # this client never goes away
            part = await body.read(_PART_BYTES)
            more = len(part) == _PART_BYTES
            return {"type": "http.request", "body": part, "more_body": more}

        async def keep(message: Message) -> None:
            sent.append(message)

        await self._request.app(self._scope(method, target, headers | (conditions or {})), receive, keep)
        status, text = sent[0]["status"], b"".join(message.get("body", b"") for message in sent)
        answer: Any = orjson.loads(text or b"null")
        if status >= 400:
            of_fields = [each for each in answer.get("errors", ()) if "field" in each]
            raise ProblemError(status, answer.get("explanation") or answer["detail"], errors=of_fields)
        if method == "GET" and (version := dict(sent[0]["headers"]).get(b"etag")):
            answer["etag"] = version.decode()
        return answer

    def download(self, target: str) -> Response:
        """Return a response that streams the API's own."""
        return _ProxyResponse(self._request.app, self._scope("GET", target, {}))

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


class _ProxyResponse(Response):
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
