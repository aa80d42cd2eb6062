"""The kinds of value that a cell may hold. Each reader raises ValueError with the rest of a sentence about the cell."""

import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from decimal import Decimal
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from chassis.masking import mask_typed
from chassis.sheets.columns import meaning_of, plain
from chassis.sheets.problems import MAX_MISTAKES, Mistake, SheetError, quoted
from chassis.sheets.reading import NOTHING, Sheet, Typeset

T = TypeVar("T")
Readers = Mapping[str, Callable[[str], Any]]

_PLAIN = re.compile(r"[-+]?[0-9]{1,9}(?:[.,][0-9]{1,17})?(?:e[-+]?[0-9]{1,2})?")
_GROUPED = re.compile(r"([-+]?[1-9][0-9]{0,2}([.,'’ ])[0-9]{3}(?:\2[0-9]{3})?)(?:(?!\2)[.,]([0-9]{1,9}))?")
TICKS = {"x", "✓", "✔", "☑"}
_YES = {"yes", "y", "true", "t", "1", "on", "ja", "j", "wahr", "waar", "oui", "vrai", "si", "sí", "verdadero", *TICKS}
_NO = {"no", "n", "false", "f", "0", "off", "nein", "falsch", "nee", "onwaar", "non", "faux", "falso"}


def words(text: str) -> list[str]:
    """Return the entries of a list with commas."""
    return [word.strip() for word in text.split(",")]


def read_rows(sheet: Sheet, readers: Readers, make: Callable[[int, dict[str, Any]], T]) -> Iterator[T]:
    """Give `make` each row's number and the values of its filled cells. What is wrong goes to the sheet's mistakes."""
    for row in sheet.rows:
        if len(sheet.mistakes) > MAX_MISTAKES:
            raise SheetError(sheet.mistakes)
        values, before = {}, len(sheet.mistakes)
        for key, cell in row.cells.items():
            name = meaning_of(key)
            try:
                if cell not in NOTHING:
                    values[key] = readers[name](cell)
            except ValueError as error:
                shown = "" if name in ("password", "mac") else f" {quoted(cell)}"
                sheet.mistakes.append(Mistake(row.number, f"{name}{shown} {error}"))
        try:
            if len(sheet.mistakes) == before:
                yield make(row.number, values)
        except ValueError as error:
            sheet.mistakes.append(Mistake(row.number, str(error)))


def pop_id(values: dict[str, Any]) -> str:
    if "id" not in values:
        raise ValueError("id is empty")
    return str(values.pop("id"))


def _within(limit: int, cell: str) -> str:
    if len(cell) > limit:
        raise ValueError(f"is longer than {limit} characters")
    return cell


def text(limit: int, rule: Callable[[str], str] = mask_typed) -> Callable[[str], str]:
    """`rule` keeps vehicles' addresses out of it."""
    return lambda cell: rule(" ".join(_within(limit, cell).splitlines()).replace("\t", " "))


def written(cell: str) -> str:
    return cell.written if isinstance(cell, Typeset) else cell


def prose(limit: int, rule: Callable[[str], str] = mask_typed) -> Callable[[str], str]:
    """Read `text` that is no id, and so keeps its no-break spaces and soft hyphens."""
    read = text(limit, rule)
    return lambda cell: read(written(cell))


def identifier(limit: int) -> Callable[[str], str]:
    def read(cell: str) -> str:
        if re.fullmatch(r"\d(?:[.,]\d+)?[Ee]\+\d+|\d[.,]\d+[Ee]\d+|\d+[.,]0+|\d{1,3}(?:,\d{3})+", cell):
            raise ValueError("was turned into a number by a spreadsheet; format the column as text and enter it again")
        if not cell.isprintable():
            raise ValueError("holds a tab or a line break")
        return _within(limit, str(cell))

    return read


def checked(kind: Any) -> Callable[[str], str]:
    """Read an id by the rules that the API has for it."""
    adapter: TypeAdapter[str] = TypeAdapter(kind)

    def read(cell: str) -> str:
        try:
            return adapter.validate_python(identifier(255)(cell))
        except ValidationError as error:
            if (first := error.errors()[0])["type"] == "string_pattern_mismatch":
                raise ValueError("may hold only ASCII letters, digits, spaces and *_+=:@~.-") from None
            raise ValueError(first["msg"].removeprefix("Value error, ").removeprefix("String ")) from None

    return read


def is_flag(cell: str) -> bool:
    return (word := cell.casefold()) in _YES or word in _NO


def flag(cell: str) -> bool:
    if not is_flag(cell):
        raise ValueError("is neither yes nor no")
    return cell.casefold() in _YES


def number(cell: str, unit: str, fits: Callable[[Decimal], bool], expected: str) -> Decimal:
    """A point or comma may begin the decimals or group the thousands. Exactly one reading must fit."""
    digits = unicodedata.normalize("NFKC", cell).lower().replace("\u2212", "-").removesuffix(unit).strip()
    readings = [Decimal(digits.replace(",", "."))] if _PLAIN.fullmatch(digits) else []
    if match := _GROUPED.fullmatch(digits):
        readings.append(Decimal(f"{match[1].replace(match[2], '')}.{match[3] or 0}"))
    fitting = [each for each in readings if abs(each) < 10**9 and fits(each)]
    if len(fitting) > 1:
        raise ValueError(f"can be read in two ways; write {' or '.join(f'{each.normalize():f}' for each in fitting)}")
    if not fitting:
        raise ValueError(f"is not {expected}")
    return fitting[0]


def whole(least: int, most: int, unit: str = "") -> Callable[[str], int]:
    expected = f"a whole number from {least} to {most}"
    return lambda cell: int(number(cell, unit, lambda value: least <= value <= most and value % 1 == 0, expected))


def decimal(least: int, most: int, unit: str = "") -> Callable[[str], Decimal]:
    return lambda cell: number(cell, unit, lambda value: least <= value <= most, f"a number from {least} to {most}")


def kilowatts(cell: str) -> int:
    """Return watts."""
    return round(1000 * number(cell, "kw", lambda value: 1 <= value <= 5000, "a power from 1 to 5000 kW, like 7.4"))


def choice(meanings: Mapping[str, T], expected: str) -> Callable[[str], T]:
    """Letter case, accents, spaces and punctuation do not matter."""
    known = {plain(word): meaning for word, meaning in meanings.items()}

    def read(cell: str) -> T:
        if plain(cell) not in known:
            raise ValueError(f"is not {expected}")
        return known[plain(cell)]

    return read
