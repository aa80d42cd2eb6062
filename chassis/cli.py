"""What the commands share: how they end, their common options, and their output."""

import contextlib
import io
import json
import re
import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chassis.errors import UserError
from chassis.masking import mask
from chassis.money import in_currency

if TYPE_CHECKING:
    from rich.progress import Progress, TaskID

ConfigOption = Annotated[
    Path | None,
    typer.Option("--config", "-c", metavar="FILE", help="The settings file (TOML).", show_default=False),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON instead of a table.")]

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_SUM = re.compile(r"(.*\.)?(\w*(?:incl_vat|excl_vat|refunded|refunded_vat|shortfall)|net)")
_FINE_TIME = re.compile(r"(\d{4}-\d\d-\d\dT[\d:]{8})\.\d+Z")


def create_cli(summary: str) -> typer.Typer:
    """Return a command that has subcommands, even if only one."""
    app = typer.Typer(
        help=summary,
        no_args_is_help=True,
        # Rich's tracebacks can show local variables, and pass no mask.
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(lambda: None)
    return app


def run_cli(app: typer.Typer, args: Sequence[str] | None = None) -> None:
    """Run the command and exit. A UserError is printed with no traceback, and gives status 1."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not end a list half-way.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        app(args)
    except UnicodeEncodeError:
        sys.exit(f"error: an argument is not text in this terminal's encoding, {sys.getfilesystemencoding()}")
    except UserError as error:
        for line in str(error).split("\n"):
            print(f"error: {_CONTROL.sub('?', mask(line))}", file=sys.stderr)
        sys.exit(1)


@contextlib.contextmanager
def progress(doing: str) -> Iterator[tuple["Progress", "TaskID"]]:
    """Show a bar on stderr, if that is a terminal. It pulses until its task is given a total."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

    columns = TextColumn("{task.description}", markup=False), BarColumn(), TaskProgressColumn(), TimeElapsedColumn()
    shown = sys.stderr.isatty()
    with Progress(
        *columns, console=Console(stderr=True), transient=True, redirect_stdout=False, disable=not shown
    ) as bar:
        yield bar, bar.add_task(doing, total=None)


def print_json(value: Any) -> None:
    print(json.dumps(value, indent=2, default=str))


def print_table(rows: Iterable[Mapping[str, Any]], columns: Sequence[str], *, as_json: bool = False) -> None:
    """Print the columns, each a key or a dotted path like `cost.incl_vat`. As JSON, the rows are printed whole."""
    if as_json:
        print_json(list(rows))
        return
    lines = [[_cell(_rounded(row, column)) for column in columns] for row in rows]
    if not lines:
        print("Nothing to show.", file=sys.stderr)
        return
    _print_aligned([[re.sub(r"[._]", " ", column).upper() for column in columns], *lines])


def print_record(record: Mapping[str, Any], *, as_json: bool = False) -> None:
    """Print one object, a field to a line."""
    if as_json:
        print_json(record)
    else:
        _print_aligned([[_cell(name), _cell(_rounded(record, name))] for name in record])


def _print_aligned(lines: list[list[str]]) -> None:
    # Cells are never wrapped or cut short, so that an id can be copied or piped on.
    from rich.cells import cell_len

    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(c + " " * (width - cell_len(c)) for c, width in zip(line, widths, strict=True)).rstrip())


def _rounded(row: Mapping[str, Any], path: str) -> Any:
    """Return the value at a path, and a sum of money with the decimals of the currency that stands beside it."""
    value, named = _at(row, path), _SUM.fullmatch(path)
    currency = named and (_at(row, f"{named[1] or ''}currency") or row.get("currency"))
    return f"{in_currency(Decimal(str(value)), currency):f}" if currency and value is not None else value


def _at(value: Any, path: str) -> Any:
    if isinstance(value, Mapping) and path in value:
        return value[path]
    if isinstance(value, list):
        return [_at(item, path) for item in value]
    key, _, rest = path.partition(".")
    inner = value.get(key) if isinstance(value, Mapping) else None
    return _at(inner, rest) if rest else inner


def _cell(value: Any) -> str:
    if value is None or value == []:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(map(_cell, value))
    text = json.dumps(value, ensure_ascii=False, default=str) if isinstance(value, dict) else str(value)
    if time := _FINE_TIME.fullmatch(text):
        return f"{time[1]}Z"
    # Text from a charger must not drive the terminal.
    return _CONTROL.sub("?", text)
