"""Telling a story, and holding it to what really happened."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from rich.console import Console
from rich.table import Table
from rich.text import Text

from simulators.errors import SimulatorError
from simulators.station.journal import printable

T = TypeVar("T")
PATIENCE_SECONDS = 45


class Narrator:
    def __init__(self) -> None:
        self._console = Console(highlight=False, markup=False, emoji=False)
        self._console.width = min(self._console.width, 120) if self._console.is_terminal else 120
        self._chapters = 0

    def say(self, text: str = "") -> None:
        # Never wrapped, so that an address can be copied.
        self._console.print(text, soft_wrap=True)

    def chapter(self, title: str) -> None:
        self._chapters += 1
        self._console.print(f"\n{self._chapters}. {title}", style="bold")

    def saw(self, who: str, what: str) -> None:
        row = Table.grid(padding=(0, 1))
        row.add_column(width=12, style="cyan", justify="right")
        row.add_row(Text(who), Text(printable(what)))
        self._console.print(row)

    def check(self, who: str, what: str, found: object, wanted: object) -> None:
        """Tell what a party saw, if it is so."""
        if found != wanted:
            raise SimulatorError(f"the story broke at {who}: {what}\nexpected {wanted}, but found {found}")
        self.saw(who, what)


async def eventually(what: str, look: Callable[[], Awaitable[T | None]], *, every: float = 0.1) -> T:
    """Return the first truthy value of `look()`."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := await look()):
        if time.monotonic() > deadline:
            raise SimulatorError(f"the story broke: waited {PATIENCE_SECONDS} s in vain for {what}")
        await asyncio.sleep(every)
    return found
