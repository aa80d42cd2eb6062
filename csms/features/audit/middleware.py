"""Writes each change that is made through the API to the audit trail."""

import re
from typing import Any

import structlog
from fastapi import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from chassis.database import Database, StorageError
from chassis.masking import mask
from chassis.web.segments import segments
from csms.api import PREFIX
from csms.commands.outcome import Outcome
from csms.core.roles import Role
from csms.core.stored_ids import StoredIds
from csms.features.audit import details, trail

_MAX_BODY_BYTES = 1 << 16
_MAX_ANSWER_BYTES = 1 << 18
# The part of a route that names a thing: up to its first parameter, and those that follow that one directly.
_THING = re.compile(r"[^{]*(\{\w+\}(/\{\w+\})*)?")

log = structlog.get_logger()


def note(request: Request, target: str, **detail: Any) -> None:
    """Have a request recorded, a GET too, with this target and detail in place of its path and body."""
    request.scope["audit"] = target, detail


class AuditMiddleware:
    def __init__(self, app: ASGIApp, db: Database) -> None:
        self._app, self._db = app, db

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http" or not scope["path"].startswith(PREFIX):
            await self._app(scope, receive, send)
            return
        body = bytearray()
        head: Message | None = None

        async def receive_and_copy() -> Message:
            message = await receive()
            if len(body) <= _MAX_BODY_BYTES:
                body.extend(message.get("body", b"")[: _MAX_BODY_BYTES + 1])
            return message

        async def record_first(message: Message) -> None:
            nonlocal head
            if message["type"] == "http.response.start" and _is_recorded(scope, message["status"]):
                head = message  # it waits for the answer's body, which names what was made
                return
            if head:
                await self._record(scope, head["status"], body, message.get("body", b""))
                await send(head)
                head = None
            await send(message)

        await self._app(scope, receive_and_copy, record_first)

    async def _record(self, scope: Scope, status: int, body: bytearray, answered: bytes) -> None:
        posted = scope["method"] == "POST" and status < 400 and len(answered) <= _MAX_ANSWER_BYTES
        answer = details.parsed(answered) if posted else {}
        action = scope["route"].path.removeprefix(PREFIX)
        for name, value in list(scope["path_params"].items())[1:] if status != 403 else ():
            action = action.replace(f"{{{name}}}", mask(str(value)[:64]))
        target, detail = scope.get("audit") or _subject(scope, status, body, answer)
        try:
            await trail.record(
                self._db,
                actor=scope["caller"].name,
                action=f"{scope['method']} {action}",
                target=target,
                outcome=_result(status, answer),
                detail=detail,
                address=scope["client"][0] if scope.get("client") else None,
            )
        except StorageError as error:
            # The change is made, so its caller must still hear of it.
            log.error(
                "a change is missing from the audit trail", actor=scope["caller"].name, action=action, error=error
            )


def _is_recorded(scope: Scope, status: int) -> bool:
    if "caller" not in scope or "route" not in scope:
        return False
    reads = scope["method"] in ("GET", "HEAD") or (scope["route"].openapi_extra or {}).get("x-role") == Role.READ_ONLY
    # A malformed request changed nothing, and its path or body may be anything.
    return ("audit" in scope or not reads) and (status == 403 or not 400 <= status < 500)


def _subject(scope: Scope, status: int, body: bytearray, answer: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """Return the target and the detail of a request that has noted none."""
    parts, route = segments(scope)[PREFIX.count("/") + 1 :], scope["route"].path.removeprefix(PREFIX)
    ids: StoredIds = scope["app"].state.stored_ids
    if stored := {"tokens": ids.card, "accounts": ids.name}.get(parts[0]):
        parts[1:2] = map(stored, parts[1:2])
    if route.startswith("/stations/{id}"):
        parts[1] = scope["path_params"]["id"]
    thing = _THING.match(route)
    assert thing
    parts, made = parts[: thing[0].count("/")], details.of_answer(answer)
    if status == 201 and (name := answer.get("id", answer.get("name"))) is not None:
        if scope["path_params"]:
            made["id"] = mask(str(name))[:64]
        else:
            parts.append(str(name))
    detail = {} if status == 403 else details.of_request(details.parsed(body))
    return "/".join(parts), detail | ({"answer": made} if made else {})


def _result(status: int, answer: dict[str, Any]) -> trail.Result:
    """A station's refusal of a command, and a test that a partner fails, are answered with 200."""
    if status == 403:
        return "refused"
    declined = "command" in answer and not Outcome(status=str(answer.get("status"))).accepted
    return "failed" if status >= 400 or declined or answer.get("ok") is False else "done"
