"""Moves the core's dataclasses into rows and back."""

from collections.abc import Callable, Mapping
from dataclasses import fields
from functools import cache
from typing import Any, TypeVar

from pydantic import TypeAdapter

T = TypeVar("T")


_adapter: Callable[[Any], TypeAdapter[Any]] = cache(TypeAdapter)


def build(kind: type[T], values: Mapping[Any, Any]) -> T:
    """Make a dataclass from a row's mapping or stored JSON. Keys that it has no field for are left out."""
    built: T = _adapter(kind).validate_python(dict(values))
    return built


def builder(kind: type[T]) -> Callable[[Any], T]:
    """Return a function that makes the dataclass from a row."""
    return lambda row: build(kind, row._mapping)


def columns(value: Any, *without: str) -> dict[str, Any]:
    """Return a dataclass's fields by name. What is nested is left to a JSON column."""
    return {field.name: getattr(value, field.name) for field in fields(value) if field.name not in without}
