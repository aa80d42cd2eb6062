"""`csms tariffs`."""

from pathlib import Path
from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption, print_json
from chassis.encodings import UNICODE
from csms.cli import client
from csms.cli.client import call, url
from csms.cli.files import read_json
from csms.cli.options import Id, Limit, Yes

app = typer.Typer(help="Prices, as OCPI 2.2.1 tariffs.")


@app.command("list")
def list_tariffs(limit: Limit = 0, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List tariffs."""
    columns = ["id", "currency", "elements.price_components.type", "elements.price_components.price"]
    client.show_list(config, "/tariffs", columns, as_json, limit)


@app.command("show")
def show_tariff(id: Id, config: ConfigOption = None) -> None:
    """Print a tariff as JSON, which `set` takes back."""
    print_json(call(config, "GET", url("tariffs", id)))


@app.command("set")
def set_tariff(
    id: Id,
    file: Annotated[Path, typer.Argument(metavar="FILE", help="JSON; - for standard input.", readable=False)],
    config: ConfigOption = None,
) -> None:
    """Add or replace a tariff. Sessions that have begun keep the one that they began under."""
    # Drivers are shown its text, and a guess at a code page can turn £ into Ł.
    print_json(call(config, "PUT", url("tariffs", id), read_json(file, UNICODE)))


@app.command("remove")
def remove_tariff(id: Id, yes: Yes = False, config: ConfigOption = None) -> None:
    """Remove a tariff that no station has."""
    client.confirm(f"Remove the tariff {id}?", yes)
    call(config, "DELETE", url("tariffs", id))
    print(f"Removed {id}.")
