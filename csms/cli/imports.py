"""`csms import`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from chassis.cli import ConfigOption, JsonOption, print_json, print_table, progress
from csms.cli.client import connect
from csms.cli.files import read_file

app = typer.Typer(help="Import a CSV, xlsx or JSON file: all its rows, or none.")

File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV, xlsx or JSON; - for standard input.", readable=False)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check, list what would change, and change nothing.")]
Unblock = Annotated[bool, typer.Option("--unblock", help="Make good again what is blocked, expired or removed here.")]
Column = Annotated[
    list[str] | None, typer.Option(metavar="HEADING=MEANING", help="What a column holds, or ignore. May be repeated.")
]
DateOrder = Annotated[Literal["dmy", "mdy"] | None, typer.Option(help="How to read 03/04/2031.")]
Zone = Annotated[str | None, typer.Option(metavar="ZONE", help="Of dates and times that name none.")]
Encoding = Annotated[str | None, typer.Option(help="Like windows-1250, in place of the guess.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet's name, if the workbook has several tables.")]


@app.command()
def tokens(
    context: typer.Context,
    file: File,
    dry_run: DryRun = False,
    unblock: Unblock = False,
    column: Column = None,
    date_order: DateOrder = None,
    time_zone: Zone = None,
    six_bytes: Annotated[
        Literal["cards", "vehicles"] | None, typer.Option(help="What a uid of 12 hex digits without VID: is.")
    ] = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Cards and vehicles: uid, and optionally account, status, valid_from, expires_at, label, group and more."""
    _send(context, file, config)


@app.command()
def accounts(
    context: typer.Context,
    file: File,
    dry_run: DryRun = False,
    unblock: Unblock = False,
    column: Column = None,
    date_order: DateOrder = None,
    time_zone: Zone = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Accounts: id, and optionally name, email, note and blocked."""
    _send(context, file, config)


@app.command()
def stations(
    context: typer.Context,
    file: File,
    dry_run: DryRun = False,
    unblock: Unblock = False,
    column: Column = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Stations: id, and optionally name, location_id, tariff_id, group, password and more; a row per connector."""
    _send(context, file, config)


@app.command()
def locations(
    context: typer.Context,
    file: File,
    dry_run: DryRun = False,
    column: Column = None,
    time_zone: Annotated[str | None, typer.Option(metavar="ZONE", help="Of new locations that name none.")] = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Locations: id, name, address, city, country, latitude, longitude, time_zone, and optionally more."""
    _send(context, file, config)


@app.command()
def tariffs(
    context: typer.Context,
    file: File,
    dry_run: DryRun = False,
    column: Column = None,
    prices: Annotated[
        Literal["incl_vat", "excl_vat"] | None, typer.Option(help="Of columns whose headings do not say.")
    ] = None,
    currency: Annotated[str | None, typer.Option(help="Like EUR, if the table names none.")] = None,
    date_order: DateOrder = None,
    time_zone: Zone = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Tariffs: id, currency, vat and prices such as price_per_kwh_incl_vat, a row per time band; or OCPI's JSON."""
    _send(context, file, config)


def _send(context: typer.Context, file: Path, config: Path | None) -> None:
    """The command's other options are the route's parameters."""
    params = {name: value for name, value in context.params.items() if name not in ("file", "config", "as_json")}
    content, headers = read_file(file), {"content-type": "application/octet-stream"}
    with connect(config, timeout=600) as api, progress("Checking" if params["dry_run"] else "Importing"):
        outcome = api.request("POST", f"/imports/{context.info_name}", content=content, headers=headers, params=params)
    (print_json if context.params["as_json"] else _print_outcome)(outcome)


def _print_outcome(outcome: dict[str, Any]) -> None:
    dry_run = outcome["dry_run"]
    if changes := [change for change in outcome["changes"] if dry_run or change["action"] == "keep"]:
        print_table(changes, ["row", "id", "action", "field", "old", "new"])
        print(f"And {outcome['more_changes']:,} more.\n" if dry_run and outcome["more_changes"] else "")
    for name, tally in outcome["counts"].items():
        if any(tally.values()):
            print(f"{name.capitalize()}: {', '.join(f'{count} {what}' for what, count in tally.items())}.")
    renamed = (column for column in outcome["columns"] if column["heading"] != column["meaning"])
    if taken := ['"{heading}" for {meaning}'.format_map(column) for column in renamed]:
        print(f"Took {', '.join(taken)}.")
    for note in [*outcome["notes"], *(["This was a dry run: nothing has changed."] if dry_run else [])]:
        print(note)
