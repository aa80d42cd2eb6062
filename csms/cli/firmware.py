"""`csms firmware`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.options import Limit, Maybe
from csms.cli.stations import Station

app = typer.Typer(help="How firmware updates went. `stations send` begins one.")


@app.command()
def updates(
    station: Maybe = None,
    failed: Annotated[bool, typer.Option("--failed", help="Only where none has succeeded since one failed.")] = False,
    limit: Limit = 0,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List each station's latest update, newest first."""
    columns = ["station", "name", "state", "firmware", "at", "reason"]
    client.show_list(config, "/firmware-updates", columns, as_json, limit, station=station, failing=failed or None)


@app.command()
def dismiss(station: Station, config: ConfigOption = None) -> None:
    """Forget a failed update that will not be tried again."""
    client.call(config, "DELETE", client.url("stations", station, "firmware-update"))
    print(f"Dismissed the failed update of {station}.")
