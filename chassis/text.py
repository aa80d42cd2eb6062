"""What counts as free text."""

import re

# Control characters, line breaks and halves of surrogate pairs.
NOT_TEXT = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")


def is_text(value: str) -> bool:
    """Tell whether it is one line of text.

    `str.isprintable` suits only ids: it refuses no-break spaces, soft hyphens, joiners, and emoji newer than Python.
    """
    return NOT_TEXT.search(value) is None
