"""A message between nodes, as parts that fit NATS's size limit.

Each part is sealed (encrypted and authenticated) with a key that only the nodes have. A request to a station can hold
a password or a MAC, and whoever could publish one could command any station.
"""

import secrets
import struct
import time
from collections.abc import Iterator
from decimal import Decimal
from typing import Any

import orjson
import structlog
from cryptography.exceptions import InvalidTag
from cryptography.hazmat.primitives.ciphers.aead import AESGCM

# Beyond any difference between the nodes' clocks that the database's leases would survive.
_OLDEST_SECONDS = 300
_NONCE_BYTES, _TAG_BYTES = 12, 16
# When the message was sent, its id, where in it this part begins, and its length.
_HEADER = struct.Struct("!dQII")
OVERHEAD = _NONCE_BYTES + _HEADER.size + _TAG_BYTES
# A node sends one long message at a time, so only an outage leaves more than one of each node unfinished.
_MOST_UNFINISHED = 64

log = structlog.get_logger()


class TooLargeError(ValueError):
    """No message of this size passes between nodes."""


class Sealer:
    def __init__(self, key: bytes, largest: int) -> None:
        self._cipher, self._largest = AESGCM(key), largest
        self._unfinished: dict[int, tuple[float, bytearray]] = {}

    def encode(self, content: Any) -> bytes:
        text = orjson.dumps(content, _number, orjson.OPT_UTC_Z)
        if len(text) > self._largest:
            raise TooLargeError
        return text

    def seal(self, purpose: str, text: bytes, part_bytes: int) -> Iterator[bytes]:
        """The parts open only for the same `purpose`, so the broker cannot pass one message off as another."""
        sent, id, room = time.time(), secrets.randbits(64), part_bytes - OVERHEAD
        for start in range(0, len(text), room):
            nonce, header = secrets.token_bytes(_NONCE_BYTES), _HEADER.pack(sent, id, start, len(text))
            yield nonce + self._cipher.encrypt(nonce, header + text[start : start + room], purpose.encode())

    def unseal(self, purpose: str, part: bytes) -> bytes | None:
        """Return the message's text, if this part completes it. One that lacks a part is dropped."""
        try:
            plain = self._cipher.decrypt(part[:_NONCE_BYTES], part[_NONCE_BYTES:], purpose.encode())
            sent, id, start, length = _HEADER.unpack_from(plain)
        except (InvalidTag, ValueError, struct.error):
            log.warning("ignored a message on NATS that no node of ours sealed")
            return None
        if abs(time.time() - sent) > _OLDEST_SECONDS:
            log.warning("ignored an old message from another node; check the nodes' clocks and releases")
            return None
        if length > self._largest:
            if not start:
                log.warning("ignored a message from another node as too large; check its ocpp.max_frame_bytes")
            return None
        _, text = self._unfinished.pop(id, (sent, bytearray()))
        self._drop_abandoned()
        if start != len(text):
            return None
        text += plain[_HEADER.size :]
        if len(text) < length:
            self._unfinished[id] = sent, text
            return None
        return bytes(text)

    def _drop_abandoned(self) -> None:
        for id, (sent, _) in list(self._unfinished.items()):
            if len(self._unfinished) >= _MOST_UNFINISHED or time.time() - sent > _OLDEST_SECONDS:
                del self._unfinished[id]


def _number(value: object) -> orjson.Fragment:
    if isinstance(value, Decimal):
        return orjson.Fragment(f"{value:f}")
    raise TypeError(f"{type(value).__name__} cannot be sent to another node")
