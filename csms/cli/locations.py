"""`csms locations`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.client import call, given, url
from csms.cli.options import Id, Limit, Maybe, Search, Yes

app = typer.Typer(help="The sites where stations stand.")

_LOCATION = ("name", "address", "city", "postal_code", "state", "country", "coordinates", "time_zone", "parking_type")
_LOCATION_RULES = ("publish", "max_amps", "fallback_amps")


@app.command("list")
def list_locations(
    text: Search = None, limit: Limit = 0, config: ConfigOption = None, as_json: JsonOption = False
) -> None:
    """List locations."""
    client.show_list(
        config, "/locations", ["id", "name", "address", "city", "publish", "max_amps"], as_json, limit, text=text
    )


@app.command("show")
def show_location(id: Id, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show a location."""
    client.show(call(config, "GET", url("locations", id)), as_json)


@app.command("set")
def set_location(
    id: Id,
    name: Maybe = None,
    address: Maybe = None,
    city: Maybe = None,
    postal_code: Maybe = None,
    country: Annotated[str | None, typer.Option(help="Three letters, like NLD.")] = None,
    coordinates: Annotated[tuple[str, str] | None, typer.Option(metavar="LATITUDE LONGITUDE")] = None,
    time_zone: Annotated[str | None, typer.Option(metavar="ZONE", help="Like Europe/Amsterdam.")] = None,
    publish: Annotated[bool | None, typer.Option(help="Whether partners see it.")] = None,
    max_amps: Annotated[str | None, typer.Option(metavar="A", help="The site's limit per phase.")] = None,
    fallback_amps: Annotated[str | None, typer.Option(metavar="A", help="For a start while offline.")] = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a location, or change what is given of it. An empty value clears a field."""
    changes = given(name=name, address=address, city=city, postal_code=postal_code, country=country)
    changes |= given(time_zone=time_zone, publish=publish, max_amps=max_amps, fallback_amps=fallback_amps)
    if coordinates:
        changes["coordinates"] = {"latitude": coordinates[0].rstrip(","), "longitude": coordinates[1]}
    client.show(client.change(config, url("locations", id), _LOCATION + _LOCATION_RULES, changes, create=True), as_json)


@app.command("remove")
def remove_location(id: Id, yes: Yes = False, config: ConfigOption = None) -> None:
    """Remove a location that has no stations."""
    client.confirm(f"Remove the location {id}?", yes)
    call(config, "DELETE", url("locations", id))
    print(f"Removed {id}.")
