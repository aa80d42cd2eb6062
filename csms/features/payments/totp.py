"""OCPP 2.1's time-based code, version "v1". It is not RFC 6238's, so no TOTP library computes it."""

import hmac
import string
from datetime import datetime

VERSION = "v1"
ALPHABET = string.digits + string.ascii_lowercase + string.ascii_uppercase
# The standard asks for at least 6 characters, and its back-ports for more than 16.
LENGTH = 20


def code(secret: str, at: datetime, validity: int, length: int = LENGTH, *, shift: int = 0) -> str:
    """Return the code of the slot that holds `at`, or of the one `shift` slots later."""
    slot = int(at.timestamp()) // validity + shift
    digest = hmac.digest(secret.encode(), slot.to_bytes(8, "big"), "sha256")
    offset = digest[-1] & 0x0F
    return "".join(ALPHABET[digest[(offset + index) % len(digest)] % len(ALPHABET)] for index in range(length))


def is_fresh(given: str, secret: str, at: datetime, validity: int) -> bool:
    """Return whether `given` is the whole of the previous, the current or the next code."""
    raw = given.encode("utf-8", "replace")
    return any(hmac.compare_digest(raw, code(secret, at, validity, shift=shift).encode()) for shift in (-1, 0, 1))
