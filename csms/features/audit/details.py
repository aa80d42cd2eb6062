"""What an entry keeps of a request's body and of its answer."""

import json
import re
from typing import Any

from chassis.masking import mask

_MAX_DETAIL_BYTES = 4000
# Text is kept only under these names. Any other may be a secret, a person's or a vehicle's.
_PLAIN = re.compile(
    r"status|role|currency|type|kind|purpose|unit|message|price|vat|amount|energy_wh|location_id|tariff_id|locations|"
    r"evse_id|standard|format|power_type|setting|time_zone|country|party|file|delivery|\w+_(?:at|amps|vat|time|date)"
)
# The ids, all of our own making, of what a POST made besides its target. And how many things it changed.
_MADE = ("command", "start", "session", "reservation", "file", "fingerprint", "cdr_id", "count", "replayed")
# An invitation has no id, and is told from others by its party and this.
_TOLD_BY = "expires_at"


def parsed(body: bytes | bytearray) -> dict[str, Any]:
    """Return a JSON object, or an empty one for any other body."""
    try:
        value = json.loads(body)
    except (ValueError, RecursionError):
        return {}
    return value if isinstance(value, dict) else {}


def of_request(sent: dict[str, Any]) -> dict[str, Any]:
    try:
        detail: dict[str, Any] = _plain(sent, "")
    except RecursionError:
        return {}
    return detail if len(json.dumps(detail)) <= _MAX_DETAIL_BYTES else dict.fromkeys(list(detail)[:30], "…")


def of_answer(answer: dict[str, Any]) -> dict[str, Any]:
    kept = {name: answer[name] for name in (*_MADE, _TOLD_BY) if isinstance(answer.get(name), int | str)}
    return kept | ({"status": mask(str(answer.get("status")))[:64]} if "command" in kept else {})


def _plain(value: Any, name: str) -> Any:
    if isinstance(value, dict):
        return {mask(key)[:64]: _plain(inner, key) for key, inner in value.items()}
    if isinstance(value, list):
        return [_plain(inner, name) for inner in value]
    if isinstance(value, str):
        return mask(value)[:64] if _PLAIN.fullmatch(name) else "…"
    # A longer number could be an address or a password.
    return value if value is None or abs(value) < 10**7 else "…"
