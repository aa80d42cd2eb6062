"""`csms stations`."""

import json
from pathlib import Path
from typing import Annotated, Any

import typer

from chassis.cli import ConfigOption, JsonOption, print_json, print_table
from chassis.errors import UserError
from csms.cli import admission, client
from csms.cli.client import call, url
from csms.cli.options import LIMIT, Limit, Maybe, Search, Stations, Yes

app = typer.Typer(help="See, set up and command stations.")

Station = Annotated[str, typer.Argument(metavar="STATION", show_default=False)]
Evse = Annotated[int | None, typer.Option(help="Its number; on OCPP 1.6, the connector's.", show_default=False)]
Fields = Annotated[
    list[str] | None,
    typer.Argument(metavar="[NAME=TEXT | NAME:=JSON]...", help="Like token=04A1 evse:=2.", show_default=False),
]

_TABLES = {
    "connectors": ["evse", "connector", "status", "error", "info", "at"],
    "evses": ["id", "evse_id"],
    "repairs": ["action", "repair", "count", "last_at"],
}
_OBEYED = {"Accepted", "Unlocked", "Scheduled", "RebootRequired", "AcceptedCanceled"}


@app.command("list")
def list_stations(
    text: Search = None,
    location: Maybe = None,
    group: Maybe = None,
    online: Annotated[bool | None, typer.Option("--online/--offline", show_default=False)] = None,
    pending: Annotated[bool, typer.Option("--pending", help="Only those that wait to be admitted.")] = False,
    status: Annotated[str | None, typer.Option(help="Of any connector, like faulted or charging.")] = None,
    limit: Limit = 0,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List stations."""
    columns = ["id", "name", "admitted", "online", "protocol", "location_id", "connectors", "last_seen_at"]
    if pending:
        columns.insert(3, "pending_address")
    filters = {"text": text, "location": location, "group": group, "online": online, "status": status}
    filters["admitted"] = False if pending else None
    client.show_formatted(config, "/stations", columns, as_json, limit, _with_statuses, filters)


def _with_statuses(station: dict[str, Any]) -> dict[str, Any]:
    # EVSE 0 is the station itself, which would read as one more connector.
    statuses = [each["status"] for each in station["connectors"] if each["evse"] or each["status"] == "faulted"]
    return station | {"connectors": statuses}


@app.command()
def show(station: Station, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show a station, its connectors and the repairs that its messages need."""
    client.show(call(config, "GET", url("stations", station)), as_json, **_TABLES)


app.command()(admission.admit)
app.command()(admission.trust)
app.command()(admission.distrust)
app.command()(admission.networks)


@app.command()
def refusals(
    station: Annotated[str | None, typer.Argument(metavar="[STATION]", show_default=False)] = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show why stations could not connect."""
    columns = ["last_at", "station", "address", "count", "resolved", "reason"]
    client.show_list(config, "/refusals", columns, as_json, limit, station=station)


@app.command("set")
def set_up(
    stations: Stations,
    name: Maybe = None,
    location: Maybe = None,
    tariff: Maybe = None,
    group: Maybe = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for the password that it must present.")] = False,
    security_profile: Annotated[int | None, typer.Option(min=1, max=3)] = None,
    free_vend: bool | None = None,
    web_payment: bool | None = None,
    priority: int | None = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a station, or change what is given of one or several. An empty value clears a field."""
    changes = client.given(name=name, location_id=location, tariff_id=tariff, group=group, priority=priority)
    changes |= client.given(security_profile=security_profile, free_vend=free_vend, web_payment=web_payment)
    if len(stations) > 1 and (password or name):
        raise UserError("a name or a password is for one station at a time")
    if password:
        changes["password"] = typer.prompt("Password", hide_input=True, err=True)
    if len(stations) == 1:
        client.show(client.patch_or_put(config, url("stations", stations[0]), changes), as_json, **_TABLES)
        return
    with client.connect(config) as api:
        # A mistyped id among many must not become a station.
        if unknown := [station for station in stations if not api.find(url("stations", station))]:
            raise UserError(f"there is no station {', '.join(unknown)}; nothing was changed")
        changed = [api.request("PATCH", url("stations", station), changes) for station in stations]
    print_table(changed, ["id", "location_id", "tariff_id", "group"], as_json=as_json)


@app.command()
def remove(station: Station, yes: Yes = False, config: ConfigOption = None) -> None:
    """Forget a station. Its sessions and CDRs stay."""
    station = call(config, "GET", url("stations", station))["id"]
    client.confirm(f"Remove the station {station}?", yes)
    call(config, "DELETE", url("stations", station))
    print(f"Removed {station}.")


@app.command()
def messages(station: Station, limit: Limit = LIMIT, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show its latest frames, newest first, with MACs and secrets masked."""
    client.show_list(config, url("stations", station, "messages"), ["at", "direction", "frame"], as_json, limit)


@app.command()
def start(
    station: Station,
    token: Annotated[str, typer.Argument(help="The card that pays.")],
    evse: Evse = None,
    wait: Annotated[float, typer.Option(metavar="SECONDS", help="Wait so long for the session to begin.")] = 0,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Start a session. `csms sessions stop` ends it."""
    command(config, station, "start", client.given(token=token, evse=evse, wait=wait), as_json)


@app.command()
def reset(
    station: Station,
    hard: Annotated[bool, typer.Option("--hard", help="Without waiting for sessions to end in good order.")] = False,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Restart a station."""
    command(config, station, "reset", {"hard": hard}, as_json)


@app.command()
def unlock(station: Station, evse: int, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Release a cable."""
    command(config, station, "unlock", {"evse": evse}, as_json)


@app.command()
def disable(station: Station, evse: Evse = None, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Take a station or an EVSE out of service."""
    command(config, station, "availability", {"operative": False, "evse": evse}, as_json)


@app.command()
def enable(station: Station, evse: Evse = None, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Put a station or an EVSE back in service."""
    command(config, station, "availability", {"operative": True, "evse": evse}, as_json)


@app.command()
def settings(
    station: Station,
    names: Annotated[list[str] | None, typer.Argument(metavar="[NAME | NAME=VALUE]...", show_default=False)] = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Read a charger's own settings, or change them."""
    values = dict(name.split("=", 1) for name in names or () if "=" in name)
    if values and not all("=" in name for name in names or ()):
        raise UserError("give either names to read or NAME=VALUE pairs to change, not both")
    name, body = ("set-settings", {"values": values}) if values else ("get-settings", {"keys": names or []})
    command(config, station, name, body, as_json)


@app.command()
def forms(
    station: Station,
    changes: Annotated[list[str] | None, typer.Argument(metavar="[ASPECT=VALUE]...", show_default=False)] = None,
    forget: Annotated[
        list[str] | None, typer.Option(metavar="ASPECT", help="Forget what was learnt of it.", show_default=False)
    ] = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show which forms of a request it accepts, or set them. An empty value unsets an aspect."""
    if not all(change.partition("=")[0] and "=" in change for change in changes or ()) or "" in (forget or ()):
        raise UserError("write each change as ASPECT=VALUE, like start_tag=hex14, or as ASPECT= to unset it")
    path = ("stations", station, "request-forms")
    with client.connect(config) as api:
        for aspect, _, value in (change.partition("=") for change in changes or ()):
            api.request("PUT" if value else "DELETE", url(*path, aspect), {"setting": value} if value else None)
        for aspect in forget or ():
            api.request("DELETE", url(*path, aspect, "learnt"))
        aspects = api.request("GET", url(*path))["items"]
    if as_json:
        print_json(aspects)
    else:
        print_table(list(map(_form_row, aspects)), ["aspect", "setting", "learnt", "learnt_at", "takes"], as_json=False)


def _form_row(aspect: dict[str, Any]) -> dict[str, Any]:
    learnt = f"{aspect['learnt']} (outdated)" if aspect["outdated"] else aspect["learnt"]
    return aspect | {"learnt": learnt, "takes": aspect["values"] or f"{aspect['minimum']} to {aspect['maximum']}"}


@app.command()
def send(
    station: Station,
    name: Annotated[str, typer.Argument(metavar="COMMAND", help="Like reserve or update-firmware, or an OCPP action.")],
    fields: Fields = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Send any command. A name with a capital, like GetConfiguration, is sent as raw OCPP."""
    body = dict(map(_field, fields or ()))
    if name[:1].isupper():
        print_json(call(config, "POST", url("stations", station, "ocpp", name), body))
    else:
        command(config, station, name, body, as_json)


def command(config: Path | None, station: str, name: str, body: dict[str, Any], as_json: bool) -> None:
    """End with status 1 if the station refuses."""
    outcome = call(config, "POST", url("stations", station, "commands", name), body)
    client.show(outcome, as_json)
    if outcome["status"] not in _OBEYED:
        raise UserError(f"the station answered {outcome['status']}. {outcome['explanation']}")


def _field(word: str) -> tuple[str, Any]:
    name, equals, value = word.partition("=")
    if not equals:
        raise UserError("write each field as NAME=TEXT, or as NAME:=JSON for a number, a list or true")
    if not name.endswith(":"):
        return name, value
    try:
        return name[:-1], json.loads(value, parse_constant=str)
    except (ValueError, RecursionError):
        raise UserError(f"what follows {name}= is not JSON; for text, write {name[:-1]}=") from None
