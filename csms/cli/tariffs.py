"""`csms tariffs`."""

import sys
from itertools import takewhile
from pathlib import Path
from typing import Annotated, Any

import typer

from chassis.cli import ConfigOption, JsonOption, print_json
from chassis.encodings import UNICODE
from csms.cli import client
from csms.cli.client import call, given, url
from csms.cli.files import read_json
from csms.cli.options import Id, Limit, Search, Yes

app = typer.Typer(help="Prices, as OCPI 2.2.1 tariffs.")

File = Annotated[Path, typer.Argument(metavar="FILE", help="JSON; - for standard input.", readable=False)]

_PRICES = ("currency", "elements.price_components.type", "elements.price_components.price")


@app.command("list")
def list_tariffs(
    text: Search = None, limit: Limit = 0, config: ConfigOption = None, as_json: JsonOption = False
) -> None:
    """List tariffs."""
    client.show_list(config, "/tariffs", ["id", "name", *_PRICES], as_json, limit, text=text)


@app.command("show")
def show_tariff(id: Id, config: ConfigOption = None) -> None:
    """Print the version in force as JSON, which `set` takes back."""
    print_json(call(config, "GET", url("tariffs", id)))


@app.command("add")
def add_tariff(
    name: Annotated[str, typer.Argument(metavar="NAME", help="Any text. The id is made from it.")],
    file: File,
    id: Annotated[str | None, typer.Option(help="An id of your own.")] = None,
    config: ConfigOption = None,
) -> None:
    """Add a tariff. It never replaces one."""
    _show_saved(config, call(config, "POST", "/tariffs", _read(file, name=name, id=id)))


@app.command("set")
def set_tariff(
    id: Id,
    file: File,
    name: Annotated[str | None, typer.Option(help="Otherwise that of the file, or else the one that it has.")] = None,
    config: ConfigOption = None,
) -> None:
    """Add or change a tariff: from now on, or from its start_date_time if that is to come."""
    _show_saved(config, call(config, "PUT", url("tariffs", id), _read(file, **given(name=name))))


def _read(file: Path, **fields: str | None) -> Any:
    # Drivers are shown its text, and a guess at a code page can turn £ into Ł.
    document = read_json(file, UNICODE)
    return document | fields if isinstance(document, dict) else document


def _show_saved(config: Path | None, tariff: dict[str, Any]) -> None:
    print_json(tariff)
    with client.connect(config) as api:
        versions = api.items(url("tariffs", tariff["id"], "versions"))
        live = list(takewhile(lambda each: each["status"] != "past", versions))
    saved = next((each for each in live if each["tariff"].items() <= tariff.items()), None)
    for never in saved["never_applies"] if saved else ():
        place = f"Price {never['component'] + 1} of element {never['element'] + 1}"
        print(f"{place} never applies. {never['reason']}.", file=sys.stderr)
    if coming := [each for each in live if each["status"] == "scheduled"]:
        print(f"The next version starts at {coming[-1]['starts_at']}; see `csms tariffs versions`.", file=sys.stderr)


@app.command("versions")
def list_versions(id: Id, limit: Limit = 0, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List a tariff's scheduled, present and past versions. A session has the one of its start."""

    def flat(version: dict[str, Any]) -> dict[str, Any]:
        return {**version["tariff"], **version}

    columns = ["id", "status", "starts_at", "ends_at", *_PRICES]
    client.show_formatted(config, url("tariffs", id, "versions"), columns, as_json, limit, flat, {})


@app.command("cancel")
def cancel_version(
    id: Id,
    version: Annotated[int, typer.Argument(metavar="VERSION", help="Its id, as `versions` lists it.")],
    yes: Yes = False,
    config: ConfigOption = None,
) -> None:
    """Cancel a scheduled version."""
    client.confirm(f"Cancel version {version} of the tariff {id}?", yes)
    call(config, "DELETE", url("tariffs", id, "versions", version))
    print(f"Cancelled version {version} of {id}.")


@app.command("remove")
def remove_tariff(id: Id, yes: Yes = False, config: ConfigOption = None) -> None:
    """Remove a tariff that no station has."""
    client.confirm(f"Remove the tariff {id}?", yes)
    call(config, "DELETE", url("tariffs", id))
    print(f"Removed {id}.")
