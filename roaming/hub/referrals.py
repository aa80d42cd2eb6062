"""The short-lived credential with which a visited operator gets in at a home operator's endpoint."""

import hmac
import time

from chassis.credentials import same_secret

LIFETIME_SECONDS = 300


def issue(home_secret: str, visitor: str, *, now: float | None = None) -> str:
    """Return a credential that holds for this visitor, at the one home that has this secret."""
    return _signed(home_secret, visitor, str(int(time.time() if now is None else now) + LIFETIME_SECONDS))


def seconds_left(home_secret: str, visitor: str, credential: str) -> float:
    """Return how much longer the credential holds: 0 if it has expired, or is not the hub's."""
    expiry = credential.partition(".")[0]
    if not same_secret(credential, _signed(home_secret, visitor, expiry)):
        return 0
    return max(0, int(expiry) - time.time())


def _signed(secret: str, visitor: str, expiry: str) -> str:
    return f"{expiry}.{hmac.digest(secret.encode(), f'{visitor}:{expiry}'.encode(), 'sha256').hex()}"
