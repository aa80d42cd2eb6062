"""The kinds of value that a cell may hold. Each reader raises ValueError with the rest of a sentence about the cell."""

import re
import unicodedata
from collections.abc import Callable, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from csms.operations.sheets.problems import Mistake, quoted
from csms.operations.sheets.reading import Row

T = TypeVar("T")
Readers = Mapping[str, Callable[[str], Any]]

_ADDRESS = re.compile(r"(?i)\b(?:vid|mac|evccid)[:= ]*(?:[0-9a-f][-:. ]?){12}")
_YES = {"yes", "y", "true", "t", "1", "x", "on", "ja", "wahr", "waar", "oui", "vrai", "si", "sí", "verdadero"}
_NO = {"no", "n", "false", "f", "0", "off", "nein", "falsch", "nee", "onwaar", "non", "faux", "falso"}
_NOTHING = {"", "-", "--", "–", "—", "n/a", "N/A", "null", "NULL", "None", "NaN", "NaT", "\\N"}


def read_cells(row: Row, readers: Readers, mistakes: list[Mistake]) -> dict[str, Any] | None:
    """Return the value of each cell that is filled in. If any is wrong, note that and return nothing."""
    values, before = {}, len(mistakes)
    for name, cell in row.cells.items():
        try:
            if cell not in _NOTHING:
                values[name] = readers[name](cell)
        except ValueError as error:
            shown = "" if name in ("password", "mac") else f" {quoted(cell)}"
            mistakes.append(Mistake(row.number, f"{name}{shown} {error}"))
    return values if len(mistakes) == before else None


def text(limit: int) -> Callable[[str], str]:
    def read(cell: str) -> str:
        if len(cell) > limit:
            raise ValueError(f"is longer than {limit} characters")
        # Such as a column that has slipped. Text is stored as it is, which an address must never be.
        if _ADDRESS.search(cell):
            raise ValueError("may be a vehicle's address, which must not be stored; remove it")
        return " ".join(cell.splitlines()).replace("\t", " ")

    return read


def identifier(limit: int) -> Callable[[str], str]:
    def read(cell: str) -> str:
        if re.fullmatch(r"\d(?:[.,]\d+)?[Ee]\+\d+|\d[.,]\d+[Ee]\d+|\d+[.,]0+|\d{1,3}(?:,\d{3})+", cell):
            raise ValueError("was turned into a number by a spreadsheet; format the column as text and enter it again")
        if not cell.isprintable():
            raise ValueError("holds a tab or a line break")
        return text(limit)(str(cell))

    return read


def flag(cell: str) -> bool:
    if (word := cell.casefold()) not in _YES | _NO:
        raise ValueError("is neither yes nor no")
    return word in _YES


def whole(least: int, most: int, unit: str = "") -> Callable[[str], int]:
    def read(cell: str) -> int:
        # Three zeros are left out: 1.000 may be a thousand.
        match = re.fullmatch(rf"([-+]?[0-9]{{1,9}})(?:[.,]00?)?\s*(?:{unit})?", cell, re.IGNORECASE)
        if not match or not least <= int(match[1]) <= most:
            raise ValueError(f"is not a whole number from {least} to {most}")
        return int(match[1])

    return read


def kilowatts(cell: str) -> int:
    """Return watts."""
    match = re.fullmatch(r"([0-9]{1,4}(?:[.,][0-9]{1,2})?)\s*(?:kw)?", cell, re.IGNORECASE)
    if not match or not 0 < (power := Decimal(match[1].replace(",", "."))) <= 5000:
        raise ValueError("is not a power in kW, like 22 or 7.4, with at most two decimals")
    return int(power * 1000)


def choice(meanings: Mapping[str, T], expected: str) -> Callable[[str], T]:
    """Letter case, spaces and punctuation do not matter."""
    known = {_bare(word): meaning for word, meaning in meanings.items()}

    def read(cell: str) -> T:
        if _bare(cell) not in known:
            raise ValueError(f"is not {expected}")
        return known[_bare(cell)]

    return read


def _bare(word: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", word).casefold())
