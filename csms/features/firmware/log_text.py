"""Masks the text of a log a piece at a time, so that it takes little memory and the event loop runs meanwhile."""

import codecs
import io
import re
import string
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from itertools import chain

from chassis.encodings import WIDE
from chassis.masking import mask_payload

PIECE = 64 << 10
PART_LEFT_OUT = b"<left out: a value too long to be masked whole>"

# No MAC, and no list of bytes that holds one, is known by anything further away than this.
_CONTEXT = 2048
_TEXT = bytes(range(32, 256)) + b"\t\n\r\f\b\x1b"
_PEM = re.compile(rb"(-----BEGIN [A-Z ]{1,30}-----[\w+/=\s]{1,32768}-----END)")
_VALUE_END = re.compile(rb'\\{0,15}"|[\r\n]')
_BASE64 = f"{string.ascii_letters}{string.digits}+/".encode()
_WORD = _BASE64 + rb"_\%.-"

Step = tuple[bytes, bytes]
"""Text that is masked and done with, and the text to go on with."""


def masked_text(data: bytes) -> Iterator[bytes] | None:
    """Return the masked text in pieces, or None if it is no text."""
    chunks = _narrowed(data)
    size = binary = 0
    for chunk in chunks():
        size += len(chunk)
        binary += len(chunk.translate(None, _TEXT))
    return None if binary > size // 200 else _masked_pieces(chunks())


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


def _masked_pieces(chunks: Iterator[bytes]) -> Iterator[bytes]:
    held = b""
    for chunk in chunks:
        held += chunk
        while len(held) >= 2 * PIECE:
            done, held = _cut_at_line(held) or _cut_at_word(held) or _cut_in_word(held) or _leave_out(held, chunks)
            yield done
    yield _masked(held)


def _cut_at_line(text: bytes) -> Step | None:
    cut = text.rfind(b"\n", 0, PIECE) + 1
    cut = next((pem.end() for pem in _PEM.finditer(text) if pem.start() < cut < pem.end()), cut)
    return (_masked(text[:cut]), text[cut:]) if cut else None


def _cut_at_word(text: bytes) -> Step | None:
    """Cut where that changes nothing in how the text nearby is masked."""
    for place in range(PIECE, PIECE // 2, -_CONTEXT):
        if (cut := _word_start(text, place)) > place - _CONTEXT:
            before, after = text[cut - _CONTEXT : cut], text[cut : cut + _CONTEXT]
            if _masked(before + after) == _masked(before) + _masked(after):
                return _with_overlap(text[:cut], text[cut:])
    return None


def _cut_in_word(text: bytes) -> Step | None:
    """Cut where nothing is masked, and so that Base64 still decodes, though it be wrapped in itself three times."""
    start = len(text[:PIECE].rstrip(_BASE64))
    if text[:start].endswith((b"\\", b"%")):  # it began before this escape
        return None
    cut = PIECE - (PIECE - start) % 4**3
    masked = _masked(text[: cut + _CONTEXT])
    return (masked[:-_CONTEXT], text[cut:]) if masked.endswith(text[cut - _CONTEXT : cut + _CONTEXT]) else None


def _leave_out(text: bytes, chunks: Iterator[bytes]) -> Step:
    later = chain([text[PIECE:]], chunks)
    rest = next((chunk[end.start() :] for chunk in later if (end := _VALUE_END.search(chunk))), b"")
    return _with_overlap(text[: _word_start(text, PIECE)], PART_LEFT_OUT + rest)


def _with_overlap(before: bytes, after: bytes) -> Step:
    """The end of `before` is masked again with `after`, since a secret that is named there may go on."""
    masked = _masked(before)
    overlap = masked[-PIECE // 4 :].lstrip(_WORD)
    return masked.removesuffix(overlap), overlap + after


def _word_start(text: bytes, place: int) -> int:
    return len(text[:place].rstrip(_WORD))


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
