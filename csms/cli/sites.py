"""`csms locations` and `csms tariffs`."""

from pathlib import Path
from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption, print_json
from csms.cli import server
from csms.cli.files import read_json
from csms.cli.server import Limit, Maybe, Yes, call, given, url

locations = typer.Typer(help="The sites where stations stand.")
tariffs = typer.Typer(help="Prices, as OCPI 2.2.1 tariffs.")

Id = Annotated[str, typer.Argument(metavar="ID", show_default=False)]

_LOCATION = ("name", "address", "city", "postal_code", "state", "country", "coordinates", "time_zone", "parking_type")
_LOCATION_RULES = ("publish", "max_amps", "fallback_amps")


@locations.command("list")
def list_locations(limit: Limit = 0, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List locations."""
    server.show_list(config, "/locations", ["id", "name", "address", "city", "publish", "max_amps"], as_json, limit)


@locations.command("show")
def show_location(id: Id, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show a location."""
    server.show(call(config, "GET", url("locations", id)), as_json)


@locations.command("set")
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
    server.show(server.change(config, url("locations", id), _LOCATION + _LOCATION_RULES, changes, create=True), as_json)


@locations.command("remove")
def remove_location(id: Id, yes: Yes = False, config: ConfigOption = None) -> None:
    """Remove a location that has no stations."""
    server.confirm(f"Remove the location {id}?", yes)
    call(config, "DELETE", url("locations", id))
    print(f"Removed {id}.")


@tariffs.command("list")
def list_tariffs(limit: Limit = 0, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List tariffs."""
    columns = ["id", "currency", "elements.price_components.type", "elements.price_components.price"]
    server.show_list(config, "/tariffs", columns, as_json, limit)


@tariffs.command("show")
def show_tariff(id: Id, config: ConfigOption = None) -> None:
    """Print a tariff as JSON, which `set` takes back."""
    print_json(call(config, "GET", url("tariffs", id)))


@tariffs.command("set")
def set_tariff(
    id: Id,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="JSON; - for standard input.", readable=False)],
    config: ConfigOption = None,
) -> None:
    """Add or replace a tariff. Sessions that have begun keep the one that they began under."""
    print_json(call(config, "PUT", url("tariffs", id), read_json(file)))


@tariffs.command("remove")
def remove_tariff(id: Id, yes: Yes = False, config: ConfigOption = None) -> None:
    """Remove a tariff that no station has."""
    server.confirm(f"Remove the tariff {id}?", yes)
    call(config, "DELETE", url("tariffs", id))
    print(f"Removed {id}.")
