"""Writing to the user's terminal."""

import io
import time

import segno

from simulators.station.journal import printable


def narrate(text: str) -> None:
    print(time.strftime("%H:%M:%S"), printable(text), flush=True)


def qr_code(url: str) -> str:
    """The code in block characters, with its URL below."""
    drawing = io.StringIO()
    segno.make_qr(url).terminal(out=drawing, compact=True, border=2)
    # Not masked: a code can look like a MAC, and the link must work.
    return drawing.getvalue() + "".join(c if c.isprintable() else "?" for c in url)
