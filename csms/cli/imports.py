"""`csms import`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from chassis.cli import ConfigOption, JsonOption, print_json, progress
from csms.cli.client import connect
from csms.cli.files import read_file

app = typer.Typer(help="Import a CSV or xlsx table: all its rows, or none.")

File = Annotated[Path, typer.Argument(metavar="FILE", help="CSV or xlsx; - for standard input.", readable=False)]
DryRun = Annotated[bool, typer.Option("--dry-run", help="Check and count, and change nothing.")]
Encoding = Annotated[str | None, typer.Option(help="Like windows-1250, in place of the guess.")]
Sheet = Annotated[str | None, typer.Option(help="The sheet's name, if the workbook has several tables.")]


@app.command()
def tokens(
    file: File,
    dry_run: DryRun = False,
    date_order: Annotated[Literal["dmy", "mdy"] | None, typer.Option(help="How to read 03/04/2031.")] = None,
    time_zone: Annotated[str, typer.Option(metavar="ZONE", help="Of dates and times that name none.")] = "UTC",
    six_bytes: Annotated[
        Literal["cards", "vehicles"] | None, typer.Option(help="What a uid of 12 hex digits without VID: is.")
    ] = None,
    encoding: Encoding = None,
    sheet: Sheet = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Cards and vehicles: uid, and optionally account, status, expires_at, label, group, locations and more."""
    options = {"date_order": date_order, "time_zone": time_zone, "six_bytes": six_bytes}
    _send(config, "tokens", file, as_json, dry_run=dry_run, encoding=encoding, sheet=sheet, **options)


@app.command()
def stations(
    file: File,
    dry_run: DryRun = False,
    encoding: Encoding = None,
    sheet: Sheet = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Stations: id, and optionally name, location_id, tariff_id, group, password and more; a row per connector."""
    _send(config, "stations", file, as_json, dry_run=dry_run, encoding=encoding, sheet=sheet)


def _send(config: Path | None, kind: str, file: Path, as_json: bool, **params: Any) -> None:
    content, headers = read_file(file), {"content-type": "application/octet-stream"}
    with connect(config, timeout=600) as api, progress("Checking" if params["dry_run"] else "Importing"):
        outcome = api.request("POST", f"/imports/{kind}", content=content, headers=headers, params=params)
    if as_json:
        print_json(outcome)
        return
    for name, tally in outcome["counts"].items():
        if any(tally.values()):
            print(f"{name.capitalize()}: {', '.join(f'{count} {what}' for what, count in tally.items())}.")
    for note in [*outcome["notes"], *(["This was a dry run: nothing has changed."] if outcome["dry_run"] else [])]:
        print(note)
