"""Stations' passwords, kept as salted hashes under a key that is not in the database.

A slow hash would cost a fleet of 10,000 minutes of CPU after each restart. The key gives the same protection to a
stolen database, since no guess can be tested without it, and a check takes microseconds.
"""

import hmac
import re
import secrets

_SCHEME = "hmac-sha256"
_HEX = re.compile(rb"(?:[0-9A-Fa-f]{2})+")
# OCPP 1.6's AuthorizationKey: 16 to 20 bytes, which people write in hex.
_BINARY_KEY = re.compile(rb"(?:[0-9A-Fa-f]{2}){16,20}")


class StationPasswords:
    def __init__(self, key: bytes) -> None:
        self._key = key

    def hash(self, password: str | bytes) -> str:
        salt = secrets.token_hex(16)
        raw = password.encode() if isinstance(password, str) else password
        return f"{_SCHEME}${salt}${self._digest(salt, raw)}"

    def rehash(self, stored: str | None, password: str) -> str:
        """Return `stored` if it is of this password. A new hash would void the passwords sent to the station."""
        return stored if stored and self.verify(stored, password.encode()) else self.hash(password)

    def verify(self, stored: str, offered: bytes) -> bool:
        """Say whether `offered` is the password, as bytes or in hex: 1.6 stations differ in which they send."""
        salt, _, expected = stored.removeprefix(f"{_SCHEME}$").partition("$")
        forms = [offered, bytes.fromhex(offered.decode())] if _HEX.fullmatch(offered) else [offered]
        return any(hmac.compare_digest(self._digest(salt, form).encode(), expected.encode()) for form in forms)

    def _digest(self, salt: str, password: bytes) -> str:
        if _BINARY_KEY.fullmatch(password):
            password = bytes.fromhex(password.decode())
        return hmac.digest(self._key, salt.encode() + b"$" + password, "sha256").hex()
