"""OCPP-J: frames, error codes and schemas of 1.6, 2.0.1 and 2.1, and a peer that speaks them over a WebSocket."""

from chassis.ocppj import schemas
from chassis.ocppj.errors import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    Fault,
    HungUpError,
    InvalidPayloadError,
    QueueFullError,
    RemoteError,
)
from chassis.ocppj.frames import Payload
from chassis.ocppj.peer import Handler, Peer, Trace
from chassis.ocppj.schemas import Schema
from chassis.ocppj.version import Version

__all__ = [
    "CallError",
    "CallTimeoutError",
    "DisconnectedError",
    "Fault",
    "Handler",
    "HungUpError",
    "InvalidPayloadError",
    "Payload",
    "Peer",
    "QueueFullError",
    "RemoteError",
    "Schema",
    "Trace",
    "Version",
    "schemas",
]
