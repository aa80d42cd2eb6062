"""`csms price`: what a CDR costs by the tariffs embedded in it."""

import json
import sys
from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated, Any
from zoneinfo import ZoneInfo, available_timezones

import typer

from chassis.cli import print_json
from chassis.errors import UserError
from csms.core.pricing import TariffError, price_cdr

MAX_BYTES = 16 * 2**20


def price(
    file: Annotated[
        Path, typer.Argument(metavar="CDR.json", help="An OCPI 2.2.1 CDR, or - for standard input.", readable=False)
    ],
    time_zone: Annotated[
        str | None,
        typer.Option(
            "--time-zone",
            metavar="ZONE",
            help="The location's zone, such as Europe/Berlin. Needed if a price depends on the hour, day or date.",
        ),
    ] = None,
) -> None:
    """Price an OCPI 2.2.1 CDR by its embedded tariffs, and print the arithmetic as JSON."""
    zone = None if time_zone is None else _zone(time_zone)
    try:
        bill = price_cdr(_parse(_read(file), file), zone)
    except TariffError as error:
        hint = " with --time-zone" if str(error).endswith("time zone") else ""
        raise UserError(f"{file}: {error}{hint}") from None
    print_json(bill.total.to_json() | bill.to_json())


def _zone(name: str) -> ZoneInfo:
    # Looked up by name, since ZoneInfo would take the text for a path.
    zones = {zone.lower(): zone for zone in available_timezones()}
    wanted = name.strip().lower().replace(" ", "_")
    if wanted in zones:
        return ZoneInfo(zones[wanted])
    close = [zone for zone in sorted(zones) if zone.endswith(f"/{wanted}")] or get_close_matches(wanted, zones, 1, 0.8)
    hint = f"did you mean {zones[close[0]]}?" if close else "give an IANA name such as Europe/Berlin"
    raise UserError(f"unknown time zone {name[:64]!r}: {hint}")


def _read(file: Path) -> bytes:
    try:
        if str(file) == "-":
            raw = sys.stdin.buffer.read(MAX_BYTES + 1)
        else:
            with file.open("rb") as stream:
                raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read {file}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise UserError(f"{file} is larger than {MAX_BYTES // 2**20} MiB: give one CDR")
    return raw


def _parse(raw: bytes, file: Path) -> Any:
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError:
        # Saved in a legacy code page. Which one does not matter: all that sets a price is ASCII.
        text = raw.decode("latin-1")
    text = text.lstrip("\ufeff").rstrip("\x00\x1a")
    if not text.strip():
        raise UserError(f"{file} is empty")

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for key, value in pairs:
            if found.setdefault(key, value) != value:
                raise UserError(f"{file} gives {key[:40]!r} twice in one object, with different values")
        return found

    try:
        return json.loads(text, parse_float=Decimal, object_pairs_hook=unique, strict=False)
    except json.JSONDecodeError as error:
        raise UserError(f"{file} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise UserError(f"{file} is nested too deeply to be a CDR") from None
    except (ValueError, ArithmeticError):
        raise UserError(f"{file} holds a number that is too large") from None
