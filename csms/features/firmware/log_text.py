"""Masks the text of a log a piece at a time, so that it takes little memory and the event loop runs meanwhile."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain

from chassis.encodings import WIDE
from chassis.masking import mask_payload

PIECE = 64 << 10
LINE_LEFT_OUT = b"<the rest of this line was left out: it goes on for over 64 KiB with no safe place to split it>"

# How far from a cut the name of a secret, or the start of an address, is looked for.
_CONTEXT = 2048
_TEXT = bytes(range(32, 256)) + b"\t\n\r\f\b\x1b"
_PEM = re.compile(rb"(-----BEGIN [A-Z ]{1,30}-----[\w+/=\s]{1,32768}-----END)")
_LINE_END = re.compile(rb"[\r\n]")
# Never inside a word, an escape or Base64, whose halves would mean something else.
_BREAK = re.compile(rb"[^\w+/\\%.-]")


def masked_text(data: bytes) -> Iterator[bytes] | None:
    """Return the masked text in pieces, or None if it is no text."""
    chunks = _narrowed(data)
    size = binary = 0
    for chunk in chunks():
        size += len(chunk)
        binary += len(chunk.translate(None, _TEXT))
    return None if binary > size // 200 else map(_masked, _pieces(chunks()))


def _narrowed(data: bytes) -> Callable[[], Iterator[bytes]]:
    """UTF-16 and UTF-32 become UTF-8. Any other text keeps its bytes, so its code page need not be known."""
    import chardet  # its models take memory that most servers never need

    found = chardet.detect(data, include_encodings=WIDE, no_match_encoding=None, empty_input_encoding=WIDE[0])
    if (encoding := found["encoding"]) and not _hides_something(_decoded(data, encoding), encoding):
        return lambda: (text.encode().replace(b"\0", b"") for text in _decoded(data, encoding))
    # A log that was cut off by a power failure is padded with zeros.
    return lambda: (chunk.replace(b"\0", b"") for chunk in _chunks(data))


def _chunks(data: bytes) -> Iterator[bytes]:
    return iter(partial(io.BytesIO(data).read, PIECE), b"")


def _decoded(data: bytes, encoding: str) -> Iterator[str]:
    return codecs.iterdecode(chain(_chunks(data), [bytes(-len(data) % 4)]), encoding, "replace")


def _hides_something(texts: Iterable[str], encoding: str) -> bool:
    """Read as UTF-16, binary data and appended 8-bit text become Chinese characters, in which no MAC is seen."""
    size = unprintable = 0
    before = ""
    for text in texts:
        size += len(text)
        if not text.isascii():
            unprintable += sum(c == "\ufffd" or not c.isprintable() for c in text if c > "\xff")
        lines = dict.fromkeys(line for line in io.StringIO(before + text) if not line.isascii())
        narrow = "".join(map(mask_payload, lines)).encode(encoding).replace(b"\0", b"")
        if _masked(narrow) != narrow:
            return True
        before = text[-_CONTEXT:]
    return unprintable > size // 200


def _pieces(chunks: Iterator[bytes]) -> Iterator[bytes]:
    """Yield the text in pieces that can each be masked alone."""
    held = b""
    for chunk in chunks:
        held += chunk
        while len(held) >= 2 * PIECE:
            if cut := _cut_between_lines(held) or _cut_within_line(held):
                yield held[:cut]
                held = held[cut:]
            else:
                yield LINE_LEFT_OUT
                held = _from_line_end(chain([held], chunks))
    yield held


def _cut_between_lines(text: bytes) -> int:
    cut = text.rfind(b"\n", 0, PIECE) + 1
    return next((pem.end() for pem in _PEM.finditer(text) if pem.start() < cut < pem.end()), cut)


def _cut_within_line(text: bytes) -> int:
    """Return a place where a cut changes nothing in how the text around it is masked, or 0."""
    for place in range(PIECE, _CONTEXT, -_CONTEXT):
        if found := _BREAK.search(text, place, place + _CONTEXT):
            cut = found.end()
            before, after = text[cut - _CONTEXT : cut], text[cut : cut + _CONTEXT]
            if _masked(before + after) == _masked(before) + _masked(after):
                return cut
    return 0


def _from_line_end(chunks: Iterable[bytes]) -> bytes:
    return next((chunk[end.start() :] for chunk in chunks if (end := _LINE_END.search(chunk))), b"")


def _masked(text: bytes) -> bytes:
    lines = _lines(text)
    masked = {line: mask_payload(line.decode("latin-1")).encode("latin-1") for line in set(lines)}
    return b"".join(map(masked.__getitem__, lines))


def _lines(text: bytes) -> list[bytes]:
    """A PEM block counts as one line, since only a whole certificate is recognised."""
    lines: list[bytes] = []
    for place, part in enumerate(_PEM.split(text)):
        lines += [part] if place % 2 else io.BytesIO(part).readlines()
    return lines
