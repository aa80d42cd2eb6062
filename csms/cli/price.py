"""`csms price`: what a CDR costs by the tariffs embedded in it."""

from decimal import Decimal
from difflib import get_close_matches
from pathlib import Path
from typing import Annotated
from zoneinfo import ZoneInfo, available_timezones

import typer

from chassis.cli import print_json
from chassis.encodings import EUROPEAN
from chassis.errors import UserError
from csms.cli.files import read_json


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
    from csms.core.pricing import TariffError, price_cdr

    zone = None if time_zone is None else _zone(time_zone)
    try:
        bill = price_cdr(read_json(file, EUROPEAN, exact=Decimal), zone)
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
