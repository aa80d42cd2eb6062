"""The fields of a command's form, from its model, so that every command has a form without one being written for it."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from csms.commands.models import Command
from csms.console.command_words import FIELDS, Wording
from csms.console.formats import exact, words

_LONG_TEXT = 800


@dataclass(frozen=True, slots=True)
class Field:
    """`kind` is one of those in `forms`, or `text` for a long one, or `group` or `groups` if it has `fields`."""

    name: str
    label: str
    kind: str
    required: bool
    hint: str | None
    blank: str | None
    """What it means to leave it empty."""
    options: Mapping[str, str]
    fields: list["Field"]


@cache
def fields_of(command: type[Command]) -> list[Field]:
    schema = command.model_json_schema()
    return _fields(command.name, schema, schema.get("$defs", {}))


def _fields(command: str, schema: dict[str, Any], known: dict[str, Any]) -> list[Field]:
    fields = []
    for name, stated in schema.get("properties", {}).items():
        shape = _shape(stated, known)
        inner = _shape(shape.get("items", {}), known) if shape.get("type") == "array" else shape
        wording = FIELDS.get(f"{command}:{name}") or FIELDS.get(name) or Wording(words(name), stated.get("description"))
        kind, default = wording.kind or _kind(shape, inner), stated.get("default")
        options = wording.options or {each: words(each) for each in shape.get("enum", ())}
        if default in (None, []):
            blank = wording.blank
        else:
            blank = options.get(default) or (exact(default, 60) if kind == "minutes" else str(default))
        fields.append(
            Field(
                name=name,
                label=wording.label,
                kind=kind,
                required=name in schema.get("required", ()),
                hint=wording.hint,
                blank=blank,
                options={value: label for value, label in options.items() if value != default},
                fields=_fields(command, inner, known),
            )
        )
    return fields


def _shape(stated: dict[str, Any], known: dict[str, Any]) -> dict[str, Any]:
    first: dict[str, Any] = stated.get("anyOf", [stated])[0]
    return known[first["$ref"].rpartition("/")[2]] if "$ref" in first else first


def _kind(shape: dict[str, Any], inner: dict[str, Any]) -> str:
    match shape.get("type"):
        case "array":
            return "groups" if "properties" in inner else "list"
        case "object":
            return "group" if "properties" in shape else "pairs"
        case "boolean":
            return "flag"
        case "integer" | "number":
            return "number"
        case "string" if shape.get("format") == "date-time":
            return "time"
        case "string":
            return "text" if shape.get("maxLength", 0) >= _LONG_TEXT else ""
    return "json"
