"""Reads and writes OCPP-J frames, without I/O."""

import json
import math
import re
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import orjson

from chassis.masking import mask_payload
from chassis.ocppj.errors import Fault
from chassis.ocppj.version import Version

Payload = dict[str, Any]
# The standard asks for a string of 36 characters at most. Numbers and longer strings are echoed as they came.
MessageId = str | int

CALL, CALLRESULT, CALLERROR, CALLRESULTERROR, SEND = 2, 3, 4, 5, 6
MAX_DEPTH = 64
MAX_ID_LENGTH = 255
MAX_ACTION_LENGTH = 100
MAX_DESCRIPTION_LENGTH = 255
UNREADABLE_ID = "-1"
_MOST_QUICK_VALUES = 20_000

_HEAD = re.compile(rb'\s*\[\s*(\d{1,3})\s*(?:,\s*"([ !#-\[\]-~]{0,%d})")?' % MAX_ID_LENGTH)
_NUL = re.compile(rb"(\\\\)|\\u0000|\x00")
_STRING_OR_STRAY_COMMAS = re.compile(r'("(?:[^"\\]++|\\.)*+"?)|([\[{])[\s,]++|,[\s,]*+(?=[\]}])|(,)[\s,]*+', re.DOTALL)
_KINDS_AS_TEXT = {str(kind): kind for kind in (CALL, CALLRESULT, CALLERROR, CALLRESULTERROR, SEND)}


@dataclass(slots=True)
class Call:
    """A CALL, or with no `id` a SEND, which is never answered."""

    id: MessageId | None
    action: str
    payload: Any


@dataclass(slots=True)
class Result:
    id: MessageId
    payload: Any


@dataclass(slots=True)
class Error:
    """A CALLERROR, or an answer that cannot be read."""

    id: MessageId
    code: str
    description: str


@dataclass(slots=True)
class ResultError:
    """The other side could not use a result of ours."""

    code: str
    description: str


@dataclass(slots=True)
class Broken:
    """A frame that is owed a CALLERROR."""

    id: MessageId
    fault: Fault
    description: str


Frame = Call | Result | Error | ResultError | Broken


def parse(data: bytes, version: Version) -> Frame | None:
    """Read any bytes as a frame. None stands for one that the version says to ignore."""
    if b"\\" in data:
        # Firmware pads fixed buffers with NUL, which PostgreSQL cannot store.
        data = _NUL.sub(rb"\1", data) if b"\\u0000" in data else data
    try:
        frame = orjson.loads(data)
    except orjson.JSONDecodeError:
        try:
            frame = _parse_leniently(data)
        except (ValueError, RecursionError):
            head = _HEAD.match(data)
            kind, id = (int(head[1]), head[2] and head[2].decode()) if head else (None, None)
            return _broken(version, kind, id or None, f"The frame is not JSON of at most {MAX_DEPTH} levels")

    kind = frame[0] if type(frame) is list and frame else None
    if type(kind) is not int and not (type(kind) is str and (kind := _KINDS_AS_TEXT.get(kind))):
        return _broken(version, None, None, "A frame is a list that starts with its type number")
    id = frame[1] if len(frame) > 1 else None
    if not (len(id) <= MAX_ID_LENGTH if type(id) is str else type(id) is int):
        return _broken(version, kind, None, "The message id cannot be read")
    assert id is not None
    if len(data) > 2 * MAX_DEPTH and data.count(b"{") + data.count(b"[") > MAX_DEPTH and _too_deep(frame):
        return _broken(version, kind, id, f"The frame is nested deeper than {MAX_DEPTH} levels")

    if kind == CALL or (kind == SEND and version is Version.V21):
        if len(frame) > 2 and type(frame[2]) is str and len(frame[2]) <= MAX_ACTION_LENGTH:
            return Call(id if kind == CALL else None, frame[2], frame[3] if len(frame) > 3 else None)
        return _broken(version, kind, id, "A call is [2, id, action, payload]")
    if kind == CALLRESULT:
        if len(frame) > 3:
            return _broken(version, kind, id, "A result is [3, id, payload]")
        return Result(id, frame[2] if len(frame) == 3 else None)
    if kind == CALLERROR:
        return Error(id, *_complaint(frame))
    if kind == CALLRESULTERROR and version is Version.V21:
        return ResultError(*_complaint(frame))
    return _broken(version, kind, id, "")


def is_quick_to_parse(data: bytes) -> bool:
    """Tell whether a large frame is sound JSON of few values, which `parse` reads in a few milliseconds."""
    if sum(map(data.count, (b",", b"[", b"{"))) > _MOST_QUICK_VALUES or b"\\u0000" in data:
        return False
    try:
        orjson.loads(data)
    except orjson.JSONDecodeError:
        return False
    return True


def _parse_leniently(data: bytes) -> Any:
    """Read what embedded JSON writers get wrong: invalid UTF-8, a BOM, control characters, NaN, stray commas."""
    text = _NUL.sub(rb"\1", data).decode("utf-8-sig", "replace")
    text = _STRING_OR_STRAY_COMMAS.sub(r"\1\2\3", text)
    frame = json.loads(text, strict=False, parse_constant=lambda _: None, parse_float=_finite)
    # The round trip replaces halves of surrogate pairs, which nothing further on could encode.
    return orjson.loads(json.dumps(frame, ensure_ascii=False).encode(errors="replace"))


def _finite(text: str) -> float | None:
    number = float(text)
    return number if math.isfinite(number) else None


def _too_deep(frame: list[Any]) -> bool:
    level: list[Any] = [frame]
    for _ in range(MAX_DEPTH):
        level = [
            child
            for parent in level
            for child in (parent.values() if type(parent) is dict else parent)
            if type(child) is dict or type(child) is list
        ]
        if not level:
            return False
    return True


def _complaint(frame: list[Any]) -> tuple[str, str]:
    code, description = (_shorten(part) if type(part) is str else "" for part in [*frame[2:4], None, None][:2])
    return code or Fault.GENERIC.value, description


def _shorten(text: str) -> str:
    # Masked before the last cut, which could leave half a MAC. An error may quote a request, with its PIN.
    masked: str = mask_payload(text[: 16 * MAX_DESCRIPTION_LENGTH])
    return masked[:MAX_DESCRIPTION_LENGTH]


def _broken(version: Version, kind: int | None, id: MessageId | None, description: str) -> Error | Broken | None:
    if kind in (CALLRESULT, CALLERROR):
        # An answer is never answered, or two peers could trade errors for ever.
        return None if id is None else Error(id, Fault.FRAMEWORK.code(version), description)
    if version is Version.V16:
        return Broken(id, Fault.FRAMEWORK, description) if kind == CALL and id is not None else None
    if version is Version.V21 and kind in (CALLRESULTERROR, SEND):
        return None
    if id is None:
        id = UNREADABLE_ID
    if kind in (CALL, None):
        return Broken(id, Fault.FRAMEWORK, description)
    return Broken(id, Fault.MESSAGE_TYPE, f"{version} has no frame of this type")


def call(id: MessageId, action: str, payload: Payload) -> bytes:
    return orjson.dumps((CALL, id, action, payload), _number, orjson.OPT_UTC_Z)


def result(id: MessageId, payload: Payload) -> bytes:
    return orjson.dumps((CALLRESULT, id, payload), _number, orjson.OPT_UTC_Z)


def error(version: Version, id: MessageId, fault: Fault, description: str, kind: int = CALLERROR) -> bytes:
    return orjson.dumps((kind, id, fault.code(version), _shorten(description), {}))


def _number(value: object) -> orjson.Fragment:
    if isinstance(value, Decimal) and value.is_finite():
        return orjson.Fragment(f"{value:f}")
    raise TypeError(f"{type(value).__name__} cannot be written as JSON")
