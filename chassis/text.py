"""What counts as free text."""

import re

# Control characters, line breaks and halves of surrogate pairs.
NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")
# What typesetting puts in, and what a reader takes each for.
LOOKALIKES = dict.fromkeys("\u00a0\u2007\u2009\u202f", " ") | dict.fromkeys("\u00ad\u200b\u200c\u200d\u2060", "")
_AS_READ = str.maketrans(LOOKALIKES)


def as_read(value: str) -> str:
    """Return text with plain spaces, and without soft hyphens and joiners. It is for comparing, not for storing."""
    return value.translate(_AS_READ)


def is_text(value: str) -> bool:
    """Tell whether it is one line of text.

    `str.isprintable` suits only ids: it refuses no-break spaces, soft hyphens, joiners, and emoji newer than Python.
    """
    return NOT_TEXT.search(value) is None
