"""What every request passes through: limits on the way in, security headers on the way out."""

import asyncio
import re
from collections.abc import Callable
from urllib.parse import unquote_to_bytes

import structlog
from fastapi import FastAPI
from starlette.datastructures import Headers
from starlette.requests import ClientDisconnect
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chassis.web.bodies import MAX_VALUES, check_json
from chassis.web.problems import ProblemError, problem

MAX_BODY_BYTES = 1 << 20
MAX_URL_BYTES = 8192
BODY_SILENCE_SECONDS = 30

_HEADERS = {
    b"content-security-policy": b"default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
    b"object-src 'none'; base-uri 'none'; frame-ancestors 'none'",
    b"x-content-type-options": b"nosniff",
    b"x-frame-options": b"DENY",
    b"referrer-policy": b"same-origin",
    b"cache-control": b"no-store",
}

log = structlog.get_logger()
Wording = Callable[[Scope, ProblemError], ASGIApp]


def allow_body(app: FastAPI, path_prefix: str, max_bytes: int, *, raw: bool = False) -> None:
    """Set another limit on bodies under a path. The longest prefix that fits a request counts.

    A `raw` body is a file, whatever type it claims to be, and is not checked as JSON or a form.
    """
    app.state.body_limits[path_prefix] = max_bytes, raw


def word_refusals(app: FastAPI, path_prefix: str, wording: Wording) -> None:
    """Answer the guard's refusals under a path in another protocol's way, rather than as problem documents."""
    app.state.wordings[path_prefix] = wording


class SecurityMiddleware:
    """ASGI middleware. A route that sets one of the security headers itself keeps its own."""

    def __init__(self, app: ASGIApp, body_limits: dict[str, tuple[int, bool]], wordings: dict[str, Wording]) -> None:
        self._app = app
        self._wordings = wordings
        self._body_limits = body_limits

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self._app(scope, receive, send)
            return
        started = False

        async def send_with_headers(message: Message) -> None:
            nonlocal started
            if message["type"] == "http.response.start":
                started = True
                message["headers"] = [*(own := message.get("headers", ()))]
                names = {name for name, _ in own}
                message["headers"] += [header for header in _HEADERS.items() if header[0] not in names]
            await send(message)

        prefix = max((prefix for prefix in self._body_limits if scope["path"].startswith(prefix)), key=len)
        body = _Body(receive, Headers(scope=scope), *self._body_limits[prefix])
        try:
            _check_url(scope)
            await self._app(scope, body.receive, send_with_headers)
        except ClientDisconnect:
            pass
        except Exception as error:
            if started:
                raise
            if not isinstance(error, ProblemError):
                # The route's pattern, since a path may hold a secret.
                route = getattr(scope.get("route"), "path", None)
                log.exception("a request failed", method=scope["method"], route=route)
                error = ProblemError(500, "The server failed. Its log has the cause.")
            wording = next((each for at, each in self._wordings.items() if scope["path"].startswith(at)), None)
            answer = wording(scope, error) if wording else problem(error.status, error.detail)
            await answer(scope, receive, send_with_headers)


def _check_url(scope: Scope) -> None:
    url = (scope.get("raw_path") or b"") + b"?" + scope["query_string"]
    if len(url) > MAX_URL_BYTES:
        raise ProblemError(414, f"The URL is longer than {MAX_URL_BYTES} bytes.")
    _check_encoded(url, "URL")


def _check_encoded(text: bytes, what: str) -> None:
    if text.count(b"%") > MAX_VALUES:
        raise ProblemError(413, f"The {what} has more than the limit of {MAX_VALUES} escaped characters.")
    try:
        clean = "\0" not in unquote_to_bytes(text).decode()
    except UnicodeDecodeError:
        clean = False
    if not clean:
        raise ProblemError(400, f"The {what} holds a NUL character, or bytes that are not UTF-8.")


class _Body:
    """Checks a body as the route reads it, so that the route can refuse a caller first, or reword the error."""

    def __init__(self, receive: Receive, headers: Headers, limit: int, raw: bool) -> None:
        self._receive = receive
        self._limit = limit
        length = headers.get("content-length", "")
        self._declared = int(length) if re.fullmatch(r"[0-9]{1,20}", length) else 0
        self._media_type = "" if raw else headers.get("content-type", "").partition(";")[0].strip().lower()
        self._size = 0
        self._complete = False

    async def receive(self) -> Message:
        # A streamed response also calls this, to learn when the client has gone.
        if self._complete:
            return await self._receive()
        is_json = self._media_type.endswith("json")
        if not is_json and self._media_type != "application/x-www-form-urlencoded":
            return await self._next_part()
        whole = bytearray()
        while not self._complete:
            message = await self._next_part()
            if message["type"] != "http.request":
                return message
            whole += message.get("body", b"")
        body = bytes(whole)
        if is_json:
            check_json(body)
        else:
            _check_encoded(body, "form")
        return {"type": "http.request", "body": body, "more_body": False}

    async def _next_part(self) -> Message:
        self._check_size(self._declared)
        try:
            async with asyncio.timeout(BODY_SILENCE_SECONDS):
                message = await self._receive()
        except TimeoutError:
            raise ProblemError(408, f"No part of the body came for {BODY_SILENCE_SECONDS} seconds.") from None
        self._complete = not message.get("more_body", False)
        self._size += len(message.get("body", b""))
        self._check_size(self._size)
        return message

    def _check_size(self, size: int) -> None:
        if size > self._limit:
            raise ProblemError(413, f"The body is larger than the limit of {self._limit} bytes.")
