"""JSON that was copied from a web page or a document is indented with spaces that JSON does not allow."""

import re

_SPACE = re.compile(r"[^\S\x00-\x7f]")
_STRING_OR_SPACE = re.compile(r'("(?:[^"\\]|\\.)*+"?)|[^\S\x00-\x7f]', re.S)


def plain_spaces(text: str) -> str:
    """Make the no-break and other spaces between its values plain ones. Those in a string stay."""
    if text.isascii() or not _SPACE.search(text):
        return text
    return _STRING_OR_SPACE.sub(lambda found: found[1] or " ", text)
