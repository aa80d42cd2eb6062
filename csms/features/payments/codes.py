"""Ids and one-time tokens, and the secrets that are derived from one key so that the database holds none."""

import base64
import hmac
import secrets

from csms.features.payments.totp import ALPHABET

# Nothing spelt with these can be taken for a MAC, or misread over the phone.
_LETTERS = "GHJKLMNPQRSTUWXYZ"


def new_id() -> str:
    return "-".join(_random(4) for _ in range(3))


def new_token() -> str:
    """Return a tag that fits OCPP 1.6's 20 characters."""
    return "WP" + _random(18)


def _random(length: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))


class Secrets:
    def __init__(self, key: bytes) -> None:
        self._key = key

    def link(self, payment: str) -> str:
        """Return the last part of the URL of a payment's page."""
        return base64.b32encode(self._derive("link", payment)[:20]).decode().lower()

    def shared_secret(self, station: str, salt: str) -> str:
        """Return the secret behind a station's codes: 32 letters and digits."""
        number = int.from_bytes(self._derive("station", salt, station))
        return "".join(ALPHABET[number // len(ALPHABET) ** place % len(ALPHABET)] for place in range(32))

    def _derive(self, *parts: str) -> bytes:
        return hmac.digest(self._key, "\0".join(parts).encode(), "sha256")
