"""Finds the encoding of a file that somebody saved."""

import io
import re
from collections.abc import Sequence

WIDE = ("utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-le", "utf-32-be")
UNICODE = ("utf-8", "utf-8-sig", *WIDE)
EUROPEAN = (*UNICODE, "cp1252", "cp1250", "cp1251", "cp1254", "mac-roman", "cp850")

_DOUBLED_CR = re.compile(r"\r(?<!\r\r)\r++\n")
_ASCII = bytes(range(32, 127)) + b"\t\r\n"


def plain_lines(text: str) -> str:
    """End each line with LF. A file that was converted twice has several CRs before it."""
    return _DOUBLED_CR.sub("\n", text).replace("\r\n", "\n").replace("\r", "\n")


def find_encoding(raw: bytes, among: Sequence[str]) -> str:
    """Return the likeliest. If none fits, that is UTF-8, and decoding then fails at the byte that is wrong."""
    # chardet takes padding for binary data, and weighs only the first 16 KB, which in a long table may hold no name.
    unpadded = raw.rstrip(b"\0\x1a")
    sample = raw if b"\0" in unpadded else _lines_beyond_ascii(unpadded)
    if not sample:
        return "utf-8"
    import chardet  # with its models, it would double the time that a command takes to start

    found = chardet.detect(sample, max_bytes=len(sample), include_encodings=among, no_match_encoding=None)
    return (found["encoding"] or "utf-8").lower()


def _lines_beyond_ascii(raw: bytes) -> bytes:
    kept = io.BytesIO()
    kept.writelines(line for line in io.BytesIO(raw) if line.translate(None, _ASCII))
    return kept.getvalue()
