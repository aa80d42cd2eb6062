"""`csms keys`, `csms audit` and `csms webhooks`."""

import sys
from typing import Annotated, Literal

import typer

from chassis.cli import ConfigOption, JsonOption, print_json
from csms.cli import server
from csms.cli.server import LIMIT, Limit, Maybe, Yes, call, url

keys = typer.Typer(help="API keys for other programs.")
webhooks = typer.Typer(help="The webhooks of the settings file, and what they have not taken.")

Name = Annotated[str, typer.Argument(metavar="NAME", show_default=False)]
Webhook = Annotated[str, typer.Argument(metavar="ID", help="As `list` shows it.", show_default=False)]


@keys.command("list")
def list_keys(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the keys, other than the main one."""
    server.show_list(config, "/keys", ["name", "role", "created_at", "expires_at", "last_used_at"], as_json, 0)


@keys.command()
def create(
    name: Name,
    role: Literal["read_only", "support", "admin"] = "read_only",
    expires_at: Annotated[str | None, typer.Option(metavar="TIME", help="Like 2031-12-31.")] = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Make a key and print it. It cannot be shown again."""
    made = call(config, "POST", "/keys", {"name": name, "role": role, "expires_at": expires_at})
    if as_json:
        print_json(made)
    else:
        print(f"The {role} key {name}, which is shown only now:", file=sys.stderr)
        print(made["key"])


@keys.command()
def revoke(name: Name, config: ConfigOption = None) -> None:
    """End a key, at once."""
    call(config, "DELETE", url("keys", name))
    print(f"Revoked {name}.")


def audit(
    actor: Maybe = None,
    target: Annotated[str | None, typer.Option(help="Like stations/CP1 or tokens/04A1B2C3.")] = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show who changed what, newest first."""
    columns = ["at", "actor", "action", "target", "outcome", "detail"]
    server.show_list(config, "/audit", columns, as_json, limit, actor=actor, target=target)


@webhooks.command("list")
def list_webhooks(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the webhooks with their backlog."""
    server.show_list(config, "/webhooks", ["id", "backlog.waiting", "backlog.refused", "backlog.error"], as_json, 0)


@webhooks.command()
def messages(id: Webhook, limit: Limit = LIMIT, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List what a webhook has not taken yet."""
    columns = ["id", "kind", "created_at", "attempts", "refused", "error"]
    server.show_list(config, url("webhooks", id, "messages"), columns, as_json, limit)


@webhooks.command()
def replay(id: Webhook, config: ConfigOption = None) -> None:
    """Send the refused messages again."""
    print(f"Queued {call(config, 'POST', url('webhooks', id, 'replay'))['count']} again.")


@webhooks.command()
def discard(id: Webhook, yes: Yes = False, config: ConfigOption = None) -> None:
    """Delete the refused messages."""
    server.confirm("Delete the refused messages?", yes)
    print(f"Deleted {call(config, 'POST', url('webhooks', id, 'discard'))['count']}.")
