"""A JSON parser keeps the last of two equal keys in silence, and so loses what the first one said."""

from typing import Any


class RepeatedKeyError(ValueError):
    """The message follows the name of the document."""


def unique_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """An `object_pairs_hook` for `json.loads`."""
    found: dict[str, Any] = {}
    for key, value in pairs:
        if key in found and found[key] != value:
            raise RepeatedKeyError(f"gives {key[:40]!r} twice in one object, with different values")
        found[key] = value
    return found
