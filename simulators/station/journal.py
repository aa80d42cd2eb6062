"""A station's own log: what it narrates, and what it uploads on request."""

import re
from collections import deque
from collections.abc import Callable
from datetime import datetime

from simulators.station.clock import Clock, write_time

_MAC = re.compile(
    r"""VID:?[0-9a-f:.-]{12,}
    | (?<![0-9a-f]) (?<!-[0-9a-f]{4}-)  # but not the tail of a UUID
      (?: (?:[0-9a-f]{2}[:-]){5,7}[0-9a-f]{2} | (?:[0-9a-f]{4}\.){2}[0-9a-f]{4} | [0-9a-f]{12} | [0-9a-f]{16} )
      (?![0-9a-f])""",
    re.IGNORECASE | re.VERBOSE,
)


def printable(text: str) -> str:
    """Others' text, made safe for a log or a terminal: no MAC and no control character."""
    return "".join(c if c.isprintable() else " " for c in _MAC.sub("<MAC>", text))


class Journal:
    def __init__(self, clock: Clock, on_event: Callable[[str], None] | None) -> None:
        self._clock = clock
        self._on_event = on_event
        self._lines: deque[tuple[datetime, bool, str]] = deque(maxlen=2000)

    def note(self, text: str, *, security: bool = False) -> None:
        text = printable(text)
        self._lines.append((self._clock.now(), security, text))
        if self._on_event:
            self._on_event(text)

    def export(self, oldest: datetime | None, latest: datetime | None, *, security_only: bool) -> bytes:
        return "".join(
            f"{write_time(at)} {text}\n"
            for at, security, text in self._lines
            if (oldest or at) <= at <= (latest or at) and (security or not security_only)
        ).encode()
