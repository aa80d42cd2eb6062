"""`csms drift`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption, print_json, print_table
from chassis.errors import UserError
from csms.cli import client
from csms.cli.options import Limit, Maybe

app = typer.Typer(help="Where stations' settings differ from their templates.")

_COLUMNS = ["station", "name", "wanted", "value", "checked_at", "reason"]


@app.command("list")
def list_drift(
    station: Maybe = None,
    group: Maybe = None,
    limit: Limit = 0,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List each wanted setting that a station is not known to have, and why."""
    client.show_list(config, "/drift", _COLUMNS, as_json, limit, station=station, group=group)


@app.command()
def status(
    station: Maybe = None, group: Maybe = None, config: ConfigOption = None, as_json: JsonOption = False
) -> None:
    """Show when stations were last checked, and how many never were."""
    with client.connect(config) as api:
        client.show(api.request("GET", "/drift/checks", params=client.given(station=station, group=group)), as_json)


@app.command()
def check(
    station: Annotated[str | None, typer.Argument(metavar="[STATION]", show_default=False)] = None,
    group: Maybe = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Check one station and show what still differs, or begin a check of all. Settings that differ are set."""
    if station is not None and group is not None:
        raise UserError("give either a station or --group, not both")
    if station is None:
        with client.connect(config) as api:
            answer = api.request("POST", "/drift/checks", params=client.given(group=group))
        said = f"Checking {answer['stations'] - answer['offline']} now, and {answer['offline']} when they connect."
    else:
        answer = client.call(config, "POST", client.url("stations", station, "settings", "check"))
        said = f"{answer['station']} has the settings that it should."
    if as_json:
        print_json(answer)
    elif answer.get("drift"):
        print_table(answer["drift"], _COLUMNS)
    else:
        print(said)
