"""`csms vehicles`."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.client import call, url
from csms.cli.options import LIMIT, Account, Limit, Maybe, NewAccount, saying_if_new

app = typer.Typer(help="Your own Autocharge vehicles, and their drivers' consent.")

Vid = Annotated[str, typer.Argument(metavar="VID", show_default=False)]


@app.command("list")
def list_vehicles(
    text: Annotated[
        str | None, typer.Argument(metavar="[TEXT]", help="A part of the label, or the start of the VID.")
    ] = None,
    status: Literal["seen", "granted", "revoked", "do_not_ask"] | None = None,
    account: Maybe = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List vehicles. Those that are `seen` with an account can be granted, once the driver agrees."""
    columns = ["id", "status", "account", "label", "mark", "last_station", "last_seen_at"]
    client.show_list(config, "/vehicles", columns, as_json, limit, status=status, account=account, text=text)


@app.command()
def enrol(
    account: Account,
    label: Maybe = None,
    new_account: NewAccount = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Enrol a vehicle by its MAC. That is asked for, or read from standard input, to keep it out of your history."""
    mac = typer.prompt("MAC", err=True) if sys.stdin.isatty() else sys.stdin.readline(200).strip()
    path = saying_if_new("/vehicles", new_account)
    client.show(call(config, "POST", path, {"mac": mac, "account": account, "label": label}), as_json)


@app.command()
def grant(
    vid: Vid,
    account: Maybe = None,
    new_account: NewAccount = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Record the driver's consent to Autocharge."""
    _decide(config, vid, as_json, new_account, status="granted", account=account)


@app.command()
def revoke(vid: Vid, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """End Autocharge for a vehicle, at once."""
    _decide(config, vid, as_json, status="revoked")


@app.command()
def do_not_ask(vid: Vid, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Record that the driver does not want Autocharge to be offered."""
    _decide(config, vid, as_json, status="do_not_ask")


def _decide(config: Path | None, vid: str, as_json: bool, new_account: bool | None = None, **body: Any) -> None:
    client.show(call(config, "PATCH", saying_if_new(url("vehicles", vid), new_account), body), as_json)
