"""Finds the encoding of a file that somebody saved."""

import re
from collections.abc import Sequence

WIDE = ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
UNICODE = ("utf-8", "utf-8-sig", *WIDE)
EUROPEAN = (*UNICODE, "cp1252", "cp1250", "cp1251", "cp1254", "mac-roman", "cp850")

_ASCII_LINE = re.compile(rb"(?m)^[ -~\t\r]*+$\n?")


def find_encoding(raw: bytes, among: Sequence[str]) -> str:
    """Return the likeliest. If none fits, that is UTF-8, and decoding then fails at the byte that is wrong."""
    # chardet takes padding for binary data, and weighs only the first 16 KB, which in a long table may hold no name.
    unpadded = raw.rstrip(b"\0\x1a")
    sample = raw if b"\0" in unpadded else _ASCII_LINE.sub(b"", unpadded)
    if not sample:
        return "utf-8"
    import chardet  # with its models, it would double the time that a command takes to start

    found = chardet.detect(sample, max_bytes=len(sample), include_encodings=among, no_match_encoding=None)
    return (found["encoding"] or "utf-8").lower()
