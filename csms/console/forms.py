"""Turns what a form sent into the JSON document that the API takes.

A field's name is its path in the document and, after a colon, its kind: `elements.0.price:number`. Whole numbers in
a path make a list. An empty field is left out, and a name that starts with `_` is not part of the document.
`values:at:KEY` gives an object with one key, which may hold any character, and whose value may be empty.
A refusal may offer `choices` for a field. The number of the one that is taken comes back as `_choice:NAME`.
"""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime, tzinfo
from decimal import Decimal
from typing import Any

from chassis.web import ProblemError, parse_json
from csms.api.zones import zone_names
from csms.console.formats import comes_twice

MAX_FIELDS = 12_000
MAX_DEPTH = 8

_NUMBER = re.compile(r"[+-]?([0-9]{1,15}([.,][0-9]{0,10})?|[.,][0-9]{1,10})")
_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")


def number(text: str) -> Decimal:
    """Read a number with a decimal point or comma."""
    if _THOUSANDS.fullmatch(text):
        raise ValueError(f"{text} can be read in two ways. Write {text.replace(',', '')} or {text.replace(',', '.')}")
    if not _NUMBER.fullmatch(text):
        raise ValueError("Write a number such as 12 or 0.35, with no unit")
    return Decimal(text.replace(",", "."))


class _TwoTimesError(ValueError):
    def __init__(self, at: datetime) -> None:
        super().__init__(f"The clocks go back then in {at.tzinfo}, and show {at:%H:%M} twice. Choose which you mean")
        self.choices = [
            f"The {word}, {at.replace(fold=fold):%H:%M %Z}" for fold, word in enumerate(("first", "second"))
        ]


def moment(text: str, zone: tzinfo, fold: int | None = 0) -> str:
    """Read a local date and time. Of an hour that comes twice, `fold` 1 is the second, and None is refused."""
    try:
        given = datetime.fromisoformat(text)
        at = given if given.tzinfo else given.replace(tzinfo=zone, fold=fold or 0)
        utc = at.astimezone(UTC)
        shown = utc.astimezone(at.tzinfo)
    except (ValueError, OverflowError):
        raise ValueError("Write a date and time such as 2030-12-24 18:00") from None
    if shown.replace(tzinfo=None) != at.replace(tzinfo=None):
        raise ValueError(
            f"The clocks go forward then in {zone}, and skip {at:%H:%M}. Choose an earlier or a later time"
        )
    if fold is None and comes_twice(at):
        raise _TwoTimesError(at)
    return utc.isoformat()


def zone_choices() -> list[str]:
    return [name for name in zone_names().values() if "/" in name or name == "UTC"]


def _plain(value: Decimal) -> int | Decimal:
    return int(value) if value == value.to_integral_value() else value


def _json(text: str) -> Any:
    try:
        return parse_json(text.encode())
    except ProblemError as error:
        raise ValueError(error.detail.replace("The body", "This").rstrip(".")) from None


def _pairs(text: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for count, line in enumerate(text.splitlines(), 1):
        name, sign, value = (part.strip() for part in line.partition("="))
        if line.strip() and not (name and sign):
            raise ValueError(f"Write line {count} as Name = value")
        if name in pairs:
            raise ValueError(f"Line {count} sets {name} a second time")
        if name:
            pairs[name] = value
    return pairs


_KINDS: dict[str, Callable[[str], Any]] = {
    "": str,
    "secret": str,
    "each": lambda text: [text],
    "number": lambda text: _plain(number(text)),
    "decimal": lambda text: format(number(text), "f"),
    "kilo": lambda text: _plain(number(text) * 1000),
    "minutes": lambda text: _plain((number(text) * 60).to_integral_value()),
    "flag": lambda text: text == "true",
    "list": lambda text: [part.strip() for part in re.split(r"[,;\n]", text) if part.strip()],
    "pairs": _pairs,
    "json": _json,
}


def property_of(name: str) -> str:
    """Return the document's property that a field is a part of."""
    return re.split("[.:]", name)[0]


def document(fields: Iterable[tuple[str, str]], zone: tzinfo) -> dict[str, Any]:
    """Return the document, or refuse the first field that cannot be read. Of a repeated name, the last counts."""
    fields = list(fields)
    chosen = {name: int(sent == "1") for name, sent in fields if name.startswith("_choice:")}
    root: dict[str, Any] = {}
    for name, sent in fields:
        path, _, kind = name.partition(":")
        text = sent if kind == "secret" else sent.strip()
        if kind.startswith("at:"):
            root[path] = {kind.removeprefix("at:"): text}
        # Spaces pass a browser's check for a required field, and an amount that is left out may mean all of it.
        blank = kind not in ("secret", "list", "pairs") and sent.isspace() and "\n" not in sent
        if name.startswith("_") or kind.startswith("at:") or not (text or blank):
            continue
        try:
            if blank:
                raise ValueError("This holds only spaces")
            if kind != "time" and kind not in _KINDS:
                raise ValueError("Unknown kind of field")
            value = moment(text, zone, chosen.get(f"_choice:{name}")) if kind == "time" else _KINDS[kind](text)
            _place(root, path.split("."), value, append=kind == "each")
        except ValueError as error:
            choices = {"choices": error.choices} if isinstance(error, _TwoTimesError) else {}
            fault = {"field": path, "name": name, "detail": str(error), **choices}
            raise ProblemError(422, f"{path}: {error}.", errors=[fault]) from None
    return {key: _with_lists(value) for key, value in root.items()}


class _Group(dict[str, Any]):
    """Fields under one name, as opposed to a value that is an object."""


def _place(node: dict[str, Any], path: list[str], value: Any, *, append: bool) -> None:
    *parents, last = path
    for key in parents:
        node = node.setdefault(key, _Group())
        if not isinstance(node, _Group) or len(path) > MAX_DEPTH:
            raise ValueError("This field does not fit the others")
    node[last] = node[last] + value if append and isinstance(node.get(last), list) else value


def _with_lists(value: Any) -> Any:
    if not isinstance(value, _Group):
        return value
    # A list is in the order of the page, where its entries can be moved, and not in that of their numbers.
    if all(key.isdigit() for key in value):
        return [_with_lists(entry) for entry in value.values()]
    return {key: _with_lists(entry) for key, entry in value.items()}
