"""Carries the roaming messages in DataTransfer calls, in either direction."""

import ssl
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar, cast

import orjson
from pydantic import ValidationError
from websockets.asyncio.client import ClientConnection, connect
from websockets.exceptions import WebSocketException
from websockets.headers import build_authorization_basic
from websockets.typing import Subprotocol

from chassis.database import StorageError
from chassis.masking import mask
from chassis.ocppj import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    Fault,
    Payload,
    Peer,
    QueueFullError,
    RemoteError,
    Version,
)
from roaming.hub.messages import Data, Reply, Request

VENDOR = "ev_roaming"
SUBPROTOCOL = Subprotocol(Version.V16)
MAX_FRAME_BYTES = 512 << 10
CALL_TIMEOUT = 15
PING_SECONDS = 5
PONG_SECONDS = 10
DIAL_ERRORS = (OSError, ValueError, WebSocketException)

_Request = TypeVar("_Request", bound=Request[Any])
_Data = TypeVar("_Data", bound=Data)


class RejectedError(Exception):
    """The other side understood the message and will never take it."""


class UnavailableError(Exception):
    """No usable answer came. The message may or may not have been taken."""


async def ask(peer: Peer, request: Request[Reply], *, timeout: float | None = None) -> Reply:
    """Send the request and return its reply. Raises RejectedError or UnavailableError."""
    payload = {"vendorId": VENDOR, "messageId": request.message_id, "data": _encode(request)}
    try:
        result = await peer.call("DataTransfer", payload, timeout=timeout)
    except RemoteError as error:
        raise UnavailableError(mask(error.description or error.code)[:200]) from None
    except (CallTimeoutError, DisconnectedError, QueueFullError) as error:
        raise UnavailableError(str(error)) from None
    status, data = (result.get("status"), result.get("data")) if isinstance(result, dict) else (None, None)
    if status in ("Rejected", "UnknownMessageId", "UnknownVendorId"):
        raise RejectedError(mask(data[:2000])[:200] if isinstance(data, str) else status)
    try:
        if status != "Accepted":
            raise RejectedError("it has no status")
        return cast(Reply, _decode(request.reply, data))
    except RejectedError as error:
        raise UnavailableError(f"the answer to {request.message_id} is unreadable: {error}") from None


class Handlers:
    """Answers DataTransfer calls. Each handler gets the id of the party that asks, and the request."""

    def __init__(self) -> None:
        self._handlers: dict[str, tuple[type[Request[Any]], Callable[[str, Any], Awaitable[Data]]]] = {}

    def on(self, kind: type[_Request], handler: Callable[[str, _Request], Awaitable[Data]]) -> None:
        self._handlers[kind.message_id] = (kind, handler)

    async def answer(self, sender: str, action: str, payload: Any) -> Payload:
        if action != "DataTransfer":
            raise CallError(Fault.NOT_SUPPORTED, "This is a roaming link; chargers connect to their Central System")
        if not isinstance(payload, dict):
            raise CallError(Fault.FORMAT, "The payload is not an object")
        if payload.get("vendorId") != VENDOR:
            return {"status": "UnknownVendorId"}
        message_id = payload.get("messageId")
        if not isinstance(message_id, str) or message_id not in self._handlers:
            return {"status": "UnknownMessageId"}
        kind, handler = self._handlers[message_id]
        try:
            reply = await handler(sender, _decode(kind, payload.get("data")))
        except RejectedError as error:
            return {"status": "Rejected", "data": str(error)}
        except UnavailableError as error:
            raise CallError(Fault.GENERIC, str(error)) from None
        except StorageError:
            raise CallError(Fault.INTERNAL, "The database is not available; try again") from None
        return {"status": "Accepted", "data": _encode(reply)}


class _Connect(connect):
    def process_redirect(self, exc: Exception) -> Exception:
        """Follow none: only the URL that we were given has been checked."""
        return exc


async def dial(url: str, member: str, password: str, tls: ssl.SSLContext, *, timeout: float) -> ClientConnection:
    """Connect to a hub, or to a home operator's endpoint, as `member`. Raises one of DIAL_ERRORS."""
    return await _Connect(
        f"{url.rstrip('/')}/{member}",
        subprotocols=[SUBPROTOCOL],
        additional_headers={"Authorization": build_authorization_basic(member, password)},
        ssl=tls if url.lower().startswith("wss:") else None,
        compression=None,
        proxy=None,
        open_timeout=timeout,
        ping_interval=PING_SECONDS,
        ping_timeout=PONG_SECONDS,
        close_timeout=2,
        max_size=MAX_FRAME_BYTES,
    )


def _encode(data: Data) -> str:
    return data.model_dump_json(by_alias=True, exclude_defaults=True)


def _decode(kind: type[_Data], data: Any) -> _Data:
    """OCPP 1.6 wants the data as a string, and the paper sends an object."""
    try:
        return kind.model_validate_json(data if isinstance(data, str) else orjson.dumps(data or {}))
    except orjson.JSONEncodeError:
        raise RejectedError("data: nested too deeply") from None
    except ValidationError as invalid:
        first = invalid.errors()[0]
        field = ".".join(map(str, first["loc"])) or "data"
        raise RejectedError(mask(f"{field}: {first['msg'].removeprefix('Value error, ')}")) from None
