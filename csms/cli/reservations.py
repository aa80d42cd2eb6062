"""`csms reservations`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.options import Limit, Maybe

app = typer.Typer(help="Reservations, and why they ended. `stations send` makes and cancels them.")


@app.command("list")
def list_reservations(
    station: Maybe = None,
    status: Annotated[str | None, typer.Option(help="Like active, used or expired.")] = None,
    limit: Limit = 50,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List reservations, newest first."""
    columns = ["id", "station", "evse", "token", "expires_at", "status", "reason", "session", "cdr"]
    client.show_list(config, "/reservations", columns, as_json, limit, station=station, status=status)
