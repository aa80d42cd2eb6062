"""Random ids of payments and refunds, and the one-time tokens that start a payment's session."""

import secrets

# Nothing spelt with these can be taken for a MAC, or misread over the phone.
_LETTERS = "GHJKLMNPQRSTUWXYZ"


def new_id() -> str:
    return "-".join(_random(4) for _ in range(3))


def stored_id(typed: str) -> str:
    """Return an id as it is stored, from one in any letter case, with spaces in place of its hyphens or with none."""
    letters = "".join(typed.upper().replace("-", " ").split())
    return "-".join(letters[start : start + 4] for start in (0, 4, 8)) if len(letters) == 12 else typed.strip().upper()


def new_token() -> str:
    """Return a token short of OCPP 1.6's 20 characters, since some chargers garble one of the full length."""
    return "WP" + _random(16)


def _random(length: int) -> str:
    return "".join(secrets.choice(_LETTERS) for _ in range(length))
