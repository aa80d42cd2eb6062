"""The ASGI application at /ocpi: authentication, routing, envelopes, versions and credentials."""

import asyncio
import base64
import re
import uuid
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from typing import Any
from urllib.parse import quote, unquote

import orjson
import structlog
from fastapi import FastAPI
from sqlalchemy import Row
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.types import Receive, Scope, Send

from chassis import clock
from chassis.credentials import digest
from chassis.database import StorageError
from chassis.masking import mask
from chassis.web import ProblemError, parse_json, word_refusals
from roaming.ocpi import extension
from roaming.ocpi.client import USER_AGENT
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.handshake import Handshakes
from roaming.ocpi.models import VERSION, Credentials, Endpoint, Interface, Model, Version, format_time
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.status import ListFullError, NotFoundError, OcpiError, Status

log = structlog.get_logger()
Handler = Callable[[Call], Awaitable[object]]
_ECHOABLE = re.compile(r"[\x20-\x7e]{1,128}")
_HANDSHAKE_WAITS = (0.05, 0.1, 0.2, 0.4, 0.8, 1.5)
_RECHECK_SECONDS = 3


@dataclass(frozen=True)
class _Route:
    method: str
    pattern: tuple[str, ...]
    handler: Handler

    def match(self, parts: list[str]) -> dict[str, str] | None:
        if self.pattern and self.pattern[-1].endswith("...}") and len(parts) > (last := len(self.pattern) - 1):
            parts = [*parts[:last], "/".join(parts[last:])]
        if len(parts) != len(self.pattern):
            return None
        values = {}
        for wanted, part in zip(self.pattern, parts, strict=True):
            if wanted.startswith("{"):
                values[wanted.strip("{.}")] = part
            elif wanted != part:
                return None
        return values


class OcpiServer:
    """It routes by the raw path, since an OCPI id may hold a slash."""

    def __init__(self, partners: Partners) -> None:
        self._partners = partners
        self._handshakes = Handshakes(partners)
        self._us = partners.identity
        self._sides: dict[str, Interface] = {"credentials": Interface.SENDER}
        self._routes: dict[str, list[_Route]] = {}

    def route(self, method: str, module: str, side: Interface, path: str = "") -> Callable[[Handler], Handler]:
        """Add a route, and list its module. The handler returns the answer's data, or a `Reply`.

        A last segment like `{id...}` takes the rest of the path.
        """
        if self._sides.setdefault(module, side) is not side:
            raise ValueError(f"{module} is already served as {self._sides[module]}")

        def add(handler: Handler) -> Handler:
            self._routes.setdefault(module, []).append(_Route(method, tuple(filter(None, path.split("/"))), handler))
            return handler

        return add

    def mount(self, app: FastAPI) -> None:
        app.mount("/ocpi", self)
        word_refusals(app, "/ocpi/", lambda scope, error: _refused(Request(scope), error))

    def url(self, *path: str) -> str:
        """The public URL of one of our modules, or of something in it."""
        return "/".join((self._us.ocpi_url, VERSION, *(quote(part, safe="") for part in path)))

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await send({"type": "websocket.close"})
            return
        request = Request(scope, receive)
        try:
            result = await self._answer(request)
            reply = result if isinstance(result, Reply) else Reply(result)
            response = _response(request, reply, Status.SUCCESS, "Success")
        except ClientDisconnect:
            return
        except Exception as error:
            response = _refused(request, error)
        await response(scope, receive, send)

    async def _answer(self, request: Request) -> object:
        tokens = _tokens(request.headers.get("authorization", ""))
        digests = [digest(token) for token in tokens]
        partner = await self._partners.authenticate(digests)
        invitation = await self._handshakes.invitation(digests) if digests and not partner else None
        # The handshake may have ended between the two look-ups.
        if not (partner or invitation or (partner := await self._partners.authenticate(digests))):
            raise _unauthorized()
        if partner and self._partners.suspended(partner.id):
            # Not 401, at which a partner may drop what it has for us.
            raise OcpiError(Status.SERVER_ERROR, "This connection is suspended", http=503)
        parts = _path(request.scope)
        if parts == ["versions"] or parts == [VERSION]:
            _require(request.method == "GET", "GET")
            if parts == ["versions"]:
                return [Version(version=VERSION, url=self.url())]
            return self._details(await self._shows_extension(request, partner, invitation))
        if parts == [VERSION, "credentials"]:
            known = partner.their_token_digest if partner else invitation and invitation.digest
            return await self._credentials(request, partner, invitation, tokens[digests.index(str(known))])
        if invitation and not invitation.may_register:
            partner = await self._end_of_handshake(digests)
        if partner is None:
            raise _unauthorized()
        routes = self._routes.get(parts[1], ()) if len(parts) > 1 and parts[0] == VERSION else ()
        found = [(route, values) for route in routes if (values := route.match(parts[2:])) is not None]
        for route, values in found:
            if route.method == request.method:
                call = Call(partner, self.url(*parts[1:]), values, request.query_params, await _body(request))
                return await self._handle(route, parts[1], call)
        _require(not found, ", ".join(route.method for route, _ in found))
        raise NotFoundError("URL")

    async def _handle(self, route: _Route, module: str, call: Call) -> object:
        """A list that is full shows among the partner's failed polls, until it takes a new object again."""
        noted = call.partner.failed_polls.get(module)
        try:
            result = await route.handler(call)
        except ListFullError as error:
            if not noted:
                log.warning("a partner's list is full", partner=call.partner.id, module=module, why=str(error))
                await self._partners.note_poll(call.partner, module, str(error))
            raise
        added = isinstance(result, Reply) and result.http == 201
        if added and noted and noted["error"].startswith(ListFullError.PREFIX):
            await self._partners.note_poll(call.partner, module, None)
        return result

    async def _shows_extension(self, request: Request, partner: Partner | None, invitation: Row[Any] | None) -> bool:
        """Hide our modules only from a caller known to lack the extension, or two that have it might never find out."""
        if partner is None:
            return not (invitation and invitation.plain_ocpi)
        if partner.has_extension or not extension.has_extension(self._sides):
            return True
        # It may have gained the extension, and be looking for ours.
        recheck = self._partners.recheck(partner)
        if request.headers.get("user-agent") == USER_AGENT:
            return True  # one of our own kind has it, and would make us wait in turn
        if recheck:
            await asyncio.wait([recheck], timeout=_RECHECK_SECONDS)
        return partner.has_extension or partner.discovered_at is None

    def _details(self, with_extension: bool) -> object:
        listed = [
            Endpoint(identifier=module, role=side, url=self.url(module))
            for module, side in self._sides.items()
            if with_extension or module not in extension.MODULES
        ]
        return {"version": VERSION, "endpoints": listed}

    async def _credentials(
        self, request: Request, partner: Partner | None, invitation: Row[Any] | None, token: str
    ) -> Credentials | None:
        match request.method:
            case "GET":
                return self._us.credentials(token)
            case "POST" if invitation and invitation.may_register:
                return await self._handshakes.accept_registration(invitation, Credentials.parse(await _body(request)))
            case "PUT" if partner:
                return await self._handshakes.accept_rotation(partner, Credentials.parse(await _body(request)))
            case "DELETE" if partner:
                await self._handshakes.accept_ending(partner)
                return None
        state, allowed = ("already", "GET, PUT, DELETE") if partner else ("not", "GET, POST")
        raise OcpiError(Status.CLIENT_ERROR, f"You are {state} registered", http=405, headers={"Allow": allowed})

    async def _end_of_handshake(self, digests: list[str]) -> Partner:
        """A partner may use its new token before its answer to our handshake has reached us."""
        for seconds in _HANDSHAKE_WAITS:
            await asyncio.sleep(seconds)
            if partner := await self._partners.authenticate(digests):
                return partner
        raise OcpiError(Status.SERVER_ERROR, "The handshake is not finished", http=503, headers={"Retry-After": "1"})


def _tokens(header: str) -> list[str]:
    """The token as OCPI 2.2.1 encodes it, then as older platforms send it."""
    scheme, _, value = header.strip().partition(" ")
    if scheme.lower() != "token" or not (value := value.strip()):
        return []
    try:
        # OCPI's own example encodes a newline after the token.
        return [base64.b64decode(value + "=" * (-len(value) % 4), validate=True).decode("ascii").rstrip(), value]
    except ValueError:
        return [value]


def _path(scope: Scope) -> list[str]:
    raw = (scope.get("raw_path") or quote(scope["path"]).encode()).decode("latin-1")
    parts = [unquote(part) for part in raw.split("/") if part]
    return parts[scope.get("root_path", "").rstrip("/").count("/") :]


async def _body(request: Request) -> Any:
    raw = await request.body() if request.method in ("POST", "PUT", "PATCH") else b""
    return parse_json(raw) if raw.strip() else None


def _require(allowed: bool, methods: str) -> None:
    if not allowed:
        raise OcpiError(Status.CLIENT_ERROR, f"This URL takes {methods}", http=405, headers={"Allow": methods})


def _unauthorized() -> OcpiError:
    message = "The token is missing, unknown, or not for this module"
    return OcpiError(Status.CLIENT_ERROR, message, http=401, headers={"WWW-Authenticate": "Token"})


def _refusal(error: Exception) -> OcpiError:
    if isinstance(error, OcpiError):
        return error
    if isinstance(error, ProblemError) and error.status < 500:
        return OcpiError(Status.INVALID_PARAMETERS, error.detail, http=200 if error.status == 422 else error.status)
    if isinstance(error, StorageError):
        log.error("the database failed an OCPI request", error=str(error))
        return OcpiError(Status.SERVER_ERROR, "Try again shortly", http=503, headers={"Retry-After": "2"})
    log.error("an OCPI request failed", exc_info=error)
    return OcpiError(Status.SERVER_ERROR, "The server failed", http=500)


def _refused(request: Request, error: Exception) -> Response:
    refusal = _refusal(error)
    message = mask(extension.plain_refusal(str(refusal)))
    return _response(request, Reply(http=refusal.http, headers=refusal.headers), refusal.status, message)


def _response(request: Request, reply: Reply, status: Status, message: str) -> Response:
    fields = {"status_code": status, "status_message": message, "timestamp": format_time(clock.now())}
    content = orjson.dumps(fields if reply.data is None else {"data": reply.data} | fields, Model.to_json)
    return Response(content, reply.http, _echoed(request) | dict(reply.headers), "application/json")


def _echoed(request: Request) -> dict[str, str]:
    def given(name: str) -> str | None:
        value = request.headers.get(name, "")
        return value if _ECHOABLE.fullmatch(value) else None

    headers = {name: given(name) or str(uuid.uuid4()) for name in ("X-Request-ID", "X-Correlation-ID")}
    for ours, theirs in (("from", "to"), ("to", "from")):
        for part in ("country-code", "party-id"):
            if value := given(f"OCPI-{theirs}-{part}"):
                headers[f"OCPI-{ours}-{part}"] = value
    return headers
