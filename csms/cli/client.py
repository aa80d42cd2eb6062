"""Calls the running server's API, and prints its answers."""

import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import typer

from chassis.cli import print_record, print_table
from chassis.errors import UserError

if TYPE_CHECKING:
    from chassis.apiclient import ApiClient

RowFormat = Callable[[dict[str, Any]], dict[str, Any]]


def connect(config: Path | None, *, timeout: float = 120) -> "ApiClient":
    """Return a client of the server that runs with these settings."""
    from chassis.apiclient import ApiClient
    from csms.settings import load_settings

    settings = load_settings(config)
    return ApiClient(settings.http, settings.storage, timeout=timeout)


def url(*parts: object) -> str:
    from chassis.apiclient import segment

    if "" in parts:
        raise UserError("an argument is empty")
    return "".join(f"/{segment(str(part))}" for part in parts)


def call(config: Path | None, method: str, path: str, body: Any = None) -> Any:
    with connect(config, timeout=1000) as api:
        return api.request(method, path, body)


def show_list(
    config: Path | None, path: str, columns: Sequence[str], as_json: bool, limit: int, **filters: Any
) -> None:
    show_formatted(config, path, columns, as_json, limit, dict, filters)


def show_formatted(
    config: Path | None,
    path: str,
    columns: Sequence[str],
    as_json: bool,
    limit: int,
    format_row: RowFormat,
    filters: Mapping[str, Any],
) -> None:
    """`format_row` prepares a row for the table. JSON is printed as the API gave it."""
    with connect(config) as api:
        rows = list(api.items(path, limit=limit + 1 if limit else None, **filters))
    print_table([row if as_json else format_row(row) for row in rows[: limit or None]], columns, as_json=as_json)
    if 0 < limit < len(rows):
        print(f"There are more than these {limit}; pass --limit 0 for all.", file=sys.stderr)


def show(record: Mapping[str, Any], as_json: bool, **tables: Sequence[str]) -> None:
    """Print an object. `tables` names the lists in it that are shown as tables, with their columns."""
    if as_json:
        print_record(record, as_json=True)
        return
    fields: dict[str, Any] = {}
    for name, value in record.items():
        if name not in tables:
            fields |= (
                {f"{name}.{key}": each for key, each in value.items()} if isinstance(value, dict) else {name: value}
            )
    print_record({name: value for name, value in fields.items() if value not in (None, [])})
    for name, columns in tables.items():
        if record.get(name):
            print()
            print_table(record[name], columns)


def given(**options: Any) -> dict[str, Any]:
    """Return the options that were passed. An empty one clears its field."""
    return {name: None if value == "" else value for name, value in options.items() if value is not None}


def patch_or_put(config: Path | None, path: str, changes: Mapping[str, Any]) -> Any:
    with connect(config) as api:
        return api.request("PATCH" if api.find(path) else "PUT", path, changes)


def change(config: Path | None, path: str, fields: Iterable[str], changes: Mapping[str, Any], *, create: bool) -> Any:
    """For what has no PATCH: PUT the object with the changes, and with its other `fields` as they are."""
    with connect(config) as api:
        old = (api.find(path) or {}) if create else api.get(path)
        return api.request("PUT", path, {name: old[name] for name in fields if name in old} | dict(changes))


def confirm(question: str, yes: bool) -> None:
    if not yes and not sys.stdin.isatty():
        raise UserError("this cannot be undone, and there is no terminal to ask on; pass --yes")
    if not yes:
        typer.confirm(question, abort=True, err=True)
