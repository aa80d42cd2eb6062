"""Typed reading of JSON values, with errors that name the field."""

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime, time
from decimal import Decimal
from difflib import get_close_matches

from chassis.money import rounded
from chassis.text import is_text
from csms.core.pricing.units import from_seconds, to_seconds

MAX_NUMBER = 10**9
MAX_PLACES = 10

_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,3})?", re.ASCII)
_CLOCK = re.compile(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", re.ASCII)

Keys = Mapping[str, "Keys | None"]
"""The keys of an object, each with those of the object or objects that it holds."""


class TariffError(ValueError):
    """A tariff or CDR cannot be used. The message names the field and what is wrong with it.

    For a form, `field` is a path such as `elements.0.restrictions.end_time`, and `advice` is to stand beside it.
    """

    def __init__(self, message: str, field: str = "", advice: str = "") -> None:
        super().__init__(message)
        self.field, self.advice = field, advice or message


@dataclass(frozen=True, slots=True)
class Field:
    """A value and its path in the document. It is false if it is absent or null."""

    value: object
    path: str = ""

    def __bool__(self) -> bool:
        return self.value is not None

    def __getitem__(self, key: str) -> "Field":
        return Field(self._mapping().get(key), f"{self.path}.{key}" if self.path else key)

    def either(self, key: str, other: str) -> "Field":
        """Return a field that has another name in another version of OCPI."""
        if self[key] and self[other] and self[key].value != self[other].value:
            raise self[other].error(f"contradicts {key}: give only one of them")
        return self[key] or self[other] or self[key]

    def error(self, problem: str, advice: str = "") -> TariffError:
        """Return an error about this field, for the caller to raise. `advice` names no key, enum or unit."""
        dotted = self.path.replace("[", ".").replace("]", "")
        return TariffError(f"{self.path or 'the document'} {problem}", dotted, advice or f"This {problem}")

    def expected(self, what: str, advice: str = "") -> TariffError:
        """Return an error that says what the field must be, and what it is."""
        if self.value is None:
            return self.error(f"is missing: it must be {what}", advice or "Fill this in")
        return self.error(f"must be {what}, not {_show(self.value)}", advice or f"Write {what}")

    def only(self, keys: Keys) -> None:
        """Refuse any other key, at any depth: a misspelt one would silently change a price."""
        if isinstance(self.value, list | tuple):
            for index, item in enumerate(self.value):
                if isinstance(item, Mapping):
                    Field(item, f"{self.path}[{index}]").only(keys)
        for key in self.value if isinstance(self.value, Mapping) else ():
            if key not in keys:
                close = get_close_matches(str(key)[:40].lower(), keys, 1)
                hint = f"did you mean {close[0]}?" if close else f"the fields are {', '.join(keys)}"
                raise self.error(f"has an unknown field {_show(key)}: {hint}")
            if inner := keys[key]:
                self[key].only(inner)

    def items(self, most: int, *, required: bool = True, if_none: str = "") -> list["Field"]:
        """Read a list, which may be absent or empty unless required. `if_none` is the advice if it is."""
        if self.value is None and not required:
            return []
        if not isinstance(self.value, list | tuple):
            raise self.expected("a list", if_none if self.value is None else "")
        if required and not self.value:
            raise self.error("must not be empty", if_none)
        if len(self.value) > most:
            raise self.error(f"has {len(self.value)} entries, and the limit is {most}", f"Keep at most {most}")
        return [Field(item, f"{self.path}[{index}]") for index, item in enumerate(self.value)]

    def text(self, most: int) -> str:
        """Read free text."""
        if not (isinstance(self.value, str) and 0 < len(self.value) <= most and is_text(self.value)):
            raise self.expected(f"one line of text, of 1 to {most} characters")
        return self.value

    def code(self, most: int) -> str:
        """Read text that a program reads, in which an invisible character is a mistake."""
        if not (text := self.text(most)).isprintable():
            raise self.expected("free of invisible characters", "This has an invisible character. Type it anew")
        return text

    def identifier(self) -> str:
        """Read an id, which some parties write as a number."""
        return str(self.whole()) if isinstance(self.value, int) else self.code(64).strip()

    def choice(self, options: Collection[str]) -> str:
        """Read one of some upper-case words, in any letter case."""
        if not isinstance(self.value, str) or (word := self.value.strip().upper()) not in options:
            raise self.expected(f"one of {', '.join(options)}", "Choose one of the options")
        return word

    def number(self, least: int = 0, most: int = MAX_NUMBER) -> Decimal:
        """Read an int, float, Decimal or text. Places past the tenth are a float's noise, and are rounded."""
        value = self.value
        if isinstance(value, str) and len(value) <= 40 and _NUMBER.fullmatch(value.strip()):
            number = Decimal(value)
        elif isinstance(value, int | float | Decimal) and not isinstance(value, bool):
            number = Decimal(repr(value) if isinstance(value, float) else value)
        else:
            raise self.expected("a number such as 0.25")
        if not (number.is_finite() and least <= number <= most):
            advice = f"Write {least} or more" if number.is_finite() and number < least else "That is too large"
            raise self.expected(f"a number from {least} to {most}", advice if most == MAX_NUMBER else "")
        if not number or number.adjusted() < -MAX_PLACES - 1:
            return Decimal(0)
        if int(number.as_tuple().exponent) < -MAX_PLACES:
            return number.quantize(Decimal(1).scaleb(-MAX_PLACES)).normalize() or Decimal(0)
        return number

    def whole(self) -> int:
        """Read a whole number, zero or more."""
        number = self.number()
        if number != rounded(number, 0):
            raise self.expected("a whole number")
        return int(number)

    def clock(self, *, end: bool = False) -> time:
        """Read a time of day. An end may be 24:00."""
        text = self.value.strip() if isinstance(self.value, str) else ""
        if end and text == "24:00":
            return time.min
        if not (match := _CLOCK.fullmatch(text)):
            raise self.expected("a time of day such as 08:30")
        return time(int(match[1]), int(match[2]))

    def day(self) -> date:
        """Read a date."""
        try:
            return date.fromisoformat(self.value.strip() if isinstance(self.value, str) else "")
        except ValueError:
            raise self.expected("a date such as 2030-12-24") from None

    def moment(self) -> datetime:
        """Read an ISO 8601 time, to the second. Without an offset it is UTC, as in OCPI."""
        try:
            moment = datetime.fromisoformat(self.value.strip().upper() if isinstance(self.value, str) else "")
        except ValueError:
            raise self.expected("a time such as 2030-12-24T18:00:00Z") from None
        return from_seconds(to_seconds(moment if moment.tzinfo else moment.replace(tzinfo=UTC)))

    def _mapping(self) -> Mapping[str, object]:
        if not isinstance(self.value, Mapping):
            raise self.expected("an object")
        return self.value


def _show(value: object) -> str:
    if isinstance(value, Mapping | list | tuple):
        return "an object" if isinstance(value, Mapping) else "a list"
    if isinstance(value, bool):
        return str(value).lower()
    # Python refuses to write a very long int, but not a Decimal.
    text = repr(value) if isinstance(value, str) else str(Decimal(value) if isinstance(value, int) else value)
    return text if len(text) <= 42 else text[:40] + "..."
