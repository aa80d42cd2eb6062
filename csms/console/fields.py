"""The fields of a form for a request model, so that every command has a form without one being written for it."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from pydantic import BaseModel

from csms.console.formats import words

_LONG_TEXT = 800


@dataclass(frozen=True, slots=True)
class Field:
    """`kind` is one of those in `forms`, or `text` for a long one, or `group` or `groups` if it has `fields`."""

    name: str
    label: str
    kind: str
    required: bool
    hint: str | None
    default: Any
    options: list[str]
    fields: list["Field"]


@cache
def fields_of(model: type[BaseModel]) -> list[Field]:
    schema = model.model_json_schema()
    return _fields(schema, schema.get("$defs", {}))


def _fields(schema: dict[str, Any], known: dict[str, Any]) -> list[Field]:
    fields = []
    for name, stated in schema.get("properties", {}).items():
        shape = _shape(stated, known)
        inner = _shape(shape.get("items", {}), known) if shape.get("type") == "array" else shape
        fields.append(
            Field(
                name=name,
                label=words(name).replace(" wh", " in Wh"),
                kind=_kind(shape, inner),
                required=name in schema.get("required", ()),
                hint=stated.get("description", "").replace("Unset:", "Empty:").replace("None:", "Empty:") or None,
                default=None if stated.get("default") == [] else stated.get("default"),
                options=shape.get("enum", []),
                fields=_fields(inner, known),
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
