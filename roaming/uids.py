"""The spellings of a card's UID. Most readers send its bare hex digits, but people and some readers group them."""

import re

_SEPARATORS = re.compile(r"[\s:.\-\N{HYPHEN}-\N{EM DASH}]+")
# Whole bytes, and at most four in a group, which leaves out a UUID and a name before a MAC.
_GROUP = re.compile(r"(?:[0-9A-Fa-f]{2}){1,4}")
_UID = re.compile(r"(?:[0-9A-Fa-f]{2}){4,10}")


def digits(text: str) -> str | None:
    """Return the hex digits of a text that is only groups of them, such as the beginning of a UID."""
    groups = _SEPARATORS.split(text.strip())
    return "".join(groups) if all(map(_GROUP.fullmatch, groups)) else None


def without_separators(uid: str) -> str:
    """Return a UID of 4 to 10 bytes as its bare digits, and any other id as it is. Stored cards are found by this."""
    bare = digits(uid)
    return bare if bare and _UID.fullmatch(bare) else uid


def with_separator(uid: str, separator: str) -> str:
    """Return a UID byte by byte, and any other id as it is."""
    bare = without_separators(uid)
    return separator.join(re.findall("..", bare)) if _UID.fullmatch(bare) else uid


def spellings(uid: str) -> list[str]:
    """Return a UID in upper case: as it is, bare, and as other parties may list it."""
    return list(dict.fromkeys(each.upper() for each in (uid, *(with_separator(uid, mark) for mark in ("", *":- ")))))
