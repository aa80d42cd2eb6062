"""What can be wrong with a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from chassis.masking import mask

MAX_SHOWN = 50
MAX_MISTAKES = 1000

# A mistyped address has lost the shape that `mask` knows, and still gives most of it away.
_NEARLY_AN_ADDRESS = re.compile(r"(?i)(?<![a-z])(?:vid|mac|evcc)\W*\w.*|(?:\w{1,2}[:-]){4,}\w*|[0-9a-f]{9,}\w*")


@dataclass(frozen=True, slots=True)
class Mistake:
    """`row` counts as an editor or spreadsheet does, from 1 at the top of the file."""

    row: int | None
    detail: str

    def __str__(self) -> str:
        return self.detail if self.row is None else f"row {self.row}: {self.detail}"


class SheetError(Exception):
    def __init__(self, mistakes: str | Sequence[Mistake], row: int | None = None) -> None:
        found = [Mistake(row, mistakes)] if isinstance(mistakes, str) else sorted(mistakes, key=lambda m: m.row or 0)
        self.mistakes = found[:MAX_SHOWN]
        more = [f"and {len(found) - MAX_SHOWN} more"] if len(found) > MAX_SHOWN else []
        if len(found) > MAX_MISTAKES:
            more = [f"and more: there are over {MAX_MISTAKES:,} mistakes"]
        super().__init__("\n".join([*map(str, self.mistakes), *more]))


def quoted(value: object) -> str:
    """Return a cell as a message may show it."""
    text = _NEARLY_AN_ADDRESS.sub("<hidden>", mask(str(value)[:200]))
    return '"' + "".join(c if c.isprintable() else "?" for c in text[:60]) + ('…"' if len(text) > 60 else '"')
