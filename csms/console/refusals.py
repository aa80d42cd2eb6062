"""Words the API's refusal of a request for the user of a form: for each field, and in that field's unit."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from decimal import ROUND_UP, Decimal
from typing import Any

from csms.console.formats import exact, words

_PER = {"kilo": 1000, "minutes": 60}
_WHOLE = {"kilo": "Write at most three decimals"}
# By the start of pydantic's name for the error. The first that fits counts.
_WORDS = {
    ("missing", "string_type", "int_type", "decimal_type", "list_type", "model_"): "Fill this in",
    ("greater_than_equal",): "Write {limit} or more",
    ("greater_than",): "Write more than {limit}",
    ("less_than_equal",): "Write {limit} or less",
    ("less_than",): "Write less than {limit}",
    ("string_too_short",): "Write at least {limit} characters",
    ("string_too_long",): "Write at most {limit} characters",
    ("too_short",): "This is too short. The least is {limit}",
    ("too_long",): "This is too long. The most is {limit}",
    ("string_pattern",): "This has a character that is not allowed here",
    ("int_",): "Write a whole number",
    ("decimal_max",): "This has too many digits",
    ("decimal_", "float_", "finite_"): "Write a number such as 12 or 0.35",
    ("enum", "literal_", "union_tag", "bool_"): "Choose one from the list",
    ("date", "time"): "Write a date and time such as 2030-12-24 18:00",
    ("url_",): "Write a whole address, such as https://example.org/page",
}


def for_fields(errors: Iterable[Mapping[str, Any]], names: Sequence[str]) -> list[dict[str, Any]]:
    """Return the errors, each with the `name` of its field among the form's `names`, and a `label` for want of one."""
    worded = []
    for error in errors:
        name = error.get("name") or _locate(error["field"], names, in_path=error.get("in") == "path")
        detail = _detail(error, name.partition(":")[2])
        choices = {"choices": error["choices"]} if "choices" in error else {}
        worded.append({"name": name, "label": _label(error["field"]), "detail": detail} | choices)
    return worded


def summary(errors: Iterable[Mapping[str, str]]) -> str:
    return " ".join(f"{error['label']}: {error['detail']}" for error in errors)


def _detail(error: Mapping[str, Any], kind: str) -> str:
    code, limit = error.get("code", ""), error.get("limit")
    text = next((text for starts, text in _WORDS.items() if code.startswith(starts)), None)
    if code == "string_too_short" and limit == "1":
        text = "Fill this in"
    if code == "int_from_float":
        text = _WHOLE.get(kind, text)
    if code in ("too_short", "too_long") and kind in ("", "secret"):
        text = _WORDS[f"string_{code}",]
    if limit and kind in _PER and code.startswith(("greater", "less")):
        # What is shown must itself be allowed, so it is rounded inwards.
        bound = Decimal(limit) / _PER[kind]
        limit = exact(math.floor(bound) if code.startswith("less") else bound.quantize(Decimal("0.001"), ROUND_UP))
    text = text.format(limit=limit) if text else re.sub("^[Ee]xpected ", "Write ", error["detail"])
    return f"{text[:1].upper()}{text[1:].rstrip('.')}."


def _label(field: str) -> str:
    """Return a path such as `evses.0.max_voltage` as words, counted from one."""
    if field == "body":
        return "Nothing was done"
    label = ""
    for part in field.split("."):
        label += f" {int(part) + 1}" if part.isdecimal() else f", {words(part)}"
    return label.removeprefix(", ")


def _locate(field: str, names: Sequence[str], *, in_path: bool) -> str:
    """Return the name of the form's field at a path of the document, or of the first field under that path."""
    paths = {name: name.partition(":")[0].split(".") for name in names}
    if in_path or not any(path[0] == field.partition(".")[0] for path in paths.values()):
        own = (f"_{field}", "_id") if in_path or field == "uid" else (f"_{field}",)
        return next((name for each in own for name in names if paths[name] == [each]), "")
    for depth, part in enumerate(field.split(".")):
        # A list's entries are in the order of the page, whatever their numbers are.
        keys = list(dict.fromkeys(path[depth] for path in paths.values() if len(path) > depth))
        key = keys[int(part)] if part.isdecimal() and int(part) < len(keys) else part
        if keys and key not in keys:
            return ""
        paths = {name: path for name, path in paths.items() if not keys or path[depth : depth + 1] == [key]}
    return next(iter(paths), "")
