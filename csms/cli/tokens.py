"""`csms tokens`."""

from typing import Annotated, Literal

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.client import call, given, url
from csms.cli.files import Output, download
from csms.cli.options import LIMIT, Limit, Maybe, NewAccount, Search, Yes, saying_if_new

app = typer.Typer(help="Your own cards.")

Uid = Annotated[str, typer.Argument(metavar="UID", show_default=False)]
AnyToken = Annotated[str, typer.Argument(metavar="TOKEN", help="A card, a VID or a contract.", show_default=False)]


@app.command("list")
def list_tokens(
    text: Search = None,
    account: Maybe = None,
    status: Literal["active", "blocked"] | None = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List cards."""
    columns = ["uid", "status", "account", "label", "valid_from", "expires_at"]
    client.show_list(config, "/tokens", columns, as_json, limit, text=text, account=account, status=status)


@app.command("show")
def show_token(uid: Uid, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show a card."""
    client.show(call(config, "GET", url("tokens", uid)), as_json)


@app.command("set")
def set_token(
    uid: Uid,
    account: Maybe = None,
    new_account: NewAccount = None,
    label: Maybe = None,
    valid_from: Annotated[str | None, typer.Option(metavar="TIME", help="It is refused before then.")] = None,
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
    changes |= given(valid_from=valid_from, priority=priority)
    changes |= given(locations=list(filter(None, location)) if location else None)
    client.show(client.patch_or_put(config, saying_if_new(url("tokens", uid), new_account), changes), as_json)


@app.command("block")
def block_token(uid: Uid, config: ConfigOption = None) -> None:
    """Refuse a card from now on."""
    call(config, "PATCH", url("tokens", uid), {"status": "blocked"})
    print("Blocked.")


@app.command("unblock")
def unblock_token(uid: Uid, config: ConfigOption = None) -> None:
    """Accept a card again."""
    card = call(config, "PATCH", url("tokens", uid), {"status": "active"})
    print("Unblocked, but its account is still blocked." if card["account_blocked"] else "Unblocked.")


@app.command("remove")
def remove_token(uid: Uid, yes: Yes = False, config: ConfigOption = None) -> None:
    """Remove a card. Its history stays."""
    client.confirm("Remove this card?", yes)
    call(config, "DELETE", url("tokens", uid))
    print("Removed.")


@app.command("data")
def token_data(token: AnyToken, output: Output = None, config: ConfigOption = None) -> None:
    """Export, as JSON, all that is kept about a token, also one of a partner's."""
    download(config, url("tokens", token, "data"), output)


@app.command("erase")
def erase_token(token: AnyToken, yes: Yes = False, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Erase all that is kept about a token, but for billed sessions and CDRs."""
    client.confirm("Erase this token and its history?", yes)
    client.show(call(config, "POST", url("tokens", token, "erasure")), as_json)
