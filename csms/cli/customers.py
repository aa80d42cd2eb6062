"""`csms tokens`, `csms accounts` and `csms vehicles`."""

import sys
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import server
from csms.cli.files import Output, download
from csms.cli.server import LIMIT, Limit, Maybe, Search, Yes, call, given, url

tokens = typer.Typer(help="Your own cards.")
accounts = typer.Typer(help="Your own customers.")
vehicles = typer.Typer(help="Your own Autocharge vehicles, and their drivers' consent.")

Uid = Annotated[str, typer.Argument(metavar="UID", show_default=False)]
AnyToken = Annotated[str, typer.Argument(metavar="TOKEN", help="A card, a VID or a contract.", show_default=False)]
Account = Annotated[str, typer.Argument(metavar="ACCOUNT", show_default=False)]
Vid = Annotated[str, typer.Argument(metavar="VID", show_default=False)]

_ACCOUNT = ("name", "email", "note", "blocked")


@tokens.command("list")
def list_tokens(
    text: Search = None,
    account: Maybe = None,
    status: Literal["active", "blocked"] | None = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List cards."""
    columns = ["uid", "status", "account", "label", "expires_at"]
    server.show_list(config, "/tokens", columns, as_json, limit, text=text, account=account, status=status)


@tokens.command("show")
def show_token(uid: Uid, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show a card."""
    server.show(call(config, "GET", url("tokens", uid)), as_json)


@tokens.command("set")
def set_token(
    uid: Uid,
    account: Maybe = None,
    label: Maybe = None,
    expires_at: Annotated[str | None, typer.Option(metavar="TIME", help="Like 2031-12-31T23:59; else UTC.")] = None,
    group: Maybe = None,
    location: Annotated[list[str] | None, typer.Option(help="It works only here. May be repeated.")] = None,
    max_sessions: Annotated[str | None, typer.Option(metavar="N", help="How many may run at once.")] = None,
    priority: int | None = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add a card, or change what is given of it. An empty value clears a field."""
    changes = given(account=account, label=label, expires_at=expires_at, group=group, max_sessions=max_sessions)
    changes |= given(priority=priority, locations=list(filter(None, location)) if location else None)
    server.show(server.patch_or_put(config, url("tokens", uid), changes), as_json)


@tokens.command("block")
def block_token(uid: Uid, config: ConfigOption = None) -> None:
    """Refuse a card from now on."""
    call(config, "PATCH", url("tokens", uid), {"status": "blocked"})
    print("Blocked.")


@tokens.command("unblock")
def unblock_token(uid: Uid, config: ConfigOption = None) -> None:
    """Accept a card again."""
    card = call(config, "PATCH", url("tokens", uid), {"status": "active"})
    print("Unblocked, but its account is still blocked." if card["account_blocked"] else "Unblocked.")


@tokens.command("remove")
def remove_token(uid: Uid, yes: Yes = False, config: ConfigOption = None) -> None:
    """Remove a card. Its history stays."""
    server.confirm("Remove this card?", yes)
    call(config, "DELETE", url("tokens", uid))
    print("Removed.")


@tokens.command("data")
def token_data(token: AnyToken, output: Output = None, config: ConfigOption = None) -> None:
    """Export, as JSON, all that is kept about a token, also one of a partner's."""
    download(config, url("tokens", token, "data"), output)


@tokens.command("erase")
def erase_token(token: AnyToken, yes: Yes = False, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Erase all that is kept about a token, but for billed sessions and CDRs."""
    server.confirm("Erase this token and its history?", yes)
    server.show(call(config, "POST", url("tokens", token, "erasure")), as_json)


@accounts.command("list")
def list_accounts(
    text: Search = None, limit: Limit = LIMIT, config: ConfigOption = None, as_json: JsonOption = False
) -> None:
    """List accounts."""
    server.show_list(config, "/accounts", ["id", "name", "email", "blocked"], as_json, limit, text=text)


@accounts.command("show")
def show_account(account: Account, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show an account with its cards and vehicles."""
    with server.connect(config) as api:
        record = api.get(url("accounts", account))
        record |= {kind: list(api.items(f"/{kind}", account=account)) for kind in ("tokens", "vehicles")}
    server.show(record, as_json, tokens=["uid", "status", "label", "expires_at"], vehicles=["id", "status", "label"])


@accounts.command("set")
def set_account(
    account: Account,
    name: Maybe = None,
    email: Maybe = None,
    note: Maybe = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Add an account, or change what is given of it. An empty value clears a field."""
    changes = given(name=name, email=email, note=note)
    server.show(server.change(config, url("accounts", account), _ACCOUNT, changes, create=True), as_json)


@accounts.command("block")
def block_account(account: Account, config: ConfigOption = None) -> None:
    """Refuse all its cards and vehicles from now on."""
    server.change(config, url("accounts", account), _ACCOUNT, {"blocked": True}, create=False)
    print("Blocked.")


@accounts.command("unblock")
def unblock_account(account: Account, config: ConfigOption = None) -> None:
    """Accept its cards and vehicles again."""
    server.change(config, url("accounts", account), _ACCOUNT, {"blocked": False}, create=False)
    print("Unblocked.")


@accounts.command("data")
def account_data(account: Account, output: Output = None, config: ConfigOption = None) -> None:
    """Export, as JSON, all that is kept about an account."""
    download(config, url("accounts", account, "data"), output)


@accounts.command("erase")
def erase_account(account: Account, yes: Yes = False, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Erase an account with its cards, vehicles and history, but for billed sessions and CDRs."""
    server.confirm(f"Erase {account}, with its cards, vehicles and history?", yes)
    server.show(call(config, "POST", url("accounts", account, "erasure")), as_json)


@vehicles.command("list")
def list_vehicles(
    status: Literal["seen", "granted", "revoked", "do_not_ask"] | None = None,
    account: Maybe = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List vehicles. Those that are `seen` with an account can be granted, once the driver agrees."""
    columns = ["id", "status", "account", "label", "mark", "last_station", "last_seen_at"]
    server.show_list(config, "/vehicles", columns, as_json, limit, status=status, account=account)


@vehicles.command()
def enrol(account: Account, label: Maybe = None, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Enrol a vehicle by its MAC. That is asked for, or read from standard input, to keep it out of your history."""
    mac = typer.prompt("MAC", err=True) if sys.stdin.isatty() else sys.stdin.readline(200).strip()
    server.show(call(config, "POST", "/vehicles", {"mac": mac, "account": account, "label": label}), as_json)


@vehicles.command()
def grant(vid: Vid, account: Maybe = None, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Record the driver's consent to Autocharge."""
    _decide(config, vid, as_json, status="granted", account=account)


@vehicles.command()
def revoke(vid: Vid, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """End Autocharge for a vehicle, at once."""
    _decide(config, vid, as_json, status="revoked")


@vehicles.command()
def do_not_ask(vid: Vid, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Record that the driver does not want Autocharge to be offered."""
    _decide(config, vid, as_json, status="do_not_ask")


def _decide(config: Path | None, vid: str, as_json: bool, **body: Any) -> None:
    server.show(call(config, "PATCH", url("vehicles", vid), body), as_json)
