"""`csms export` and `csms totals`."""

from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from chassis.cli import ConfigOption, JsonOption
from chassis.errors import UserError
from csms.cli.client import show_formatted
from csms.cli.files import Output, download
from csms.cli.options import Maybe, Since, Until

app = typer.Typer(help="Export a table as CSV or, to a file whose name ends in .xlsx, as a workbook.")

By = Annotated[Literal["partner", "account", "location"], typer.Option(help="What to add up by.")]
Basis = Annotated[
    Literal["started", "issued"], typer.Option(help="Count a CDR in the month of its session's start, or of its issue.")
]
Month = Annotated[str | None, typer.Option(metavar="YYYY-MM", show_default=False)]
Zone = Annotated[str, typer.Option(metavar="ZONE", help="Where months begin, like Europe/Berlin.")]


@app.command()
def sessions(
    output: Output = None,
    since: Since = None,
    until: Until = None,
    station: Maybe = None,
    location: Maybe = None,
    account: Maybe = None,
    partner: Maybe = None,
    token: Maybe = None,
    config: ConfigOption = None,
) -> None:
    """Sessions, by their start."""
    filters = {"station": station, "location": location, "account": account, "partner": partner, "token": token}
    _export(config, "sessions", output, since=since, until=until, **filters)


@app.command()
def cdrs(
    output: Output = None,
    since: Since = None,
    until: Until = None,
    account: Maybe = None,
    partner: Maybe = None,
    config: ConfigOption = None,
) -> None:
    """CDRs and their credits, by their time of issue."""
    _export(config, "cdrs", output, since=since, until=until, account=account, partner=partner)


@app.command("totals")
def export_totals(
    output: Output = None,
    by: By = "partner",
    first: Month = None,
    last: Month = None,
    basis: Basis = "started",
    time_zone: Zone = "UTC",
    config: ConfigOption = None,
) -> None:
    """What was billed each month."""
    _export(config, "totals", output, by=by, first=first, last=last, basis=basis, time_zone=time_zone)


def totals(
    by: By = "partner",
    first: Month = None,
    last: Month = None,
    basis: Basis = "started",
    time_zone: Zone = "UTC",
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show what was billed each month."""
    columns = ["month", by, "sessions", "energy_wh", "excl_vat", "incl_vat", "currency"]
    only = {"by": by, "first": first, "last": last, "basis": basis, "time_zone": time_zone}
    show_formatted(config, "/totals", columns, as_json, 0, lambda total: total | {by: total["of"]}, only)


def _export(config: Path | None, name: str, output: Path | None, **filters: Any) -> None:
    suffix = output.suffix.lower() if output else ""
    if suffix in (".xls", ".ods", ".json"):
        raise UserError(f"an export is CSV or xlsx; end the file's name in .csv or .xlsx, not {suffix}")
    download(config, f"/{name}{'.xlsx' if suffix == '.xlsx' else '.csv'}", output, **filters)
