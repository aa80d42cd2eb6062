"""`csms-emsp webhooks`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption
from chassis.webhook_commands import COLUMNS, Webhook, discard_question
from roaming.emsp.cli.server import ask, connect, print_list

app = typer.Typer(help="The webhooks of the settings file, and what they have not taken.", no_args_is_help=True)


@app.command("list")
def list_webhooks(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the webhooks with their backlog."""
    print_list(config, "/webhooks", COLUMNS, as_json)


@app.command()
def replay(id: Webhook, config: ConfigOption = None) -> None:
    """Send the refused messages again."""
    print(f"Queued {ask(config, 'POST', 'webhooks', id, 'replay')['count']} again.")


@app.command()
def discard(
    id: Webhook,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    config: ConfigOption = None,
) -> None:
    """Delete the refused messages. A suspended webhook loses all its messages, and is forgotten."""
    with connect(config) as api:
        question = discard_question(api.items("/webhooks"), id)
    if not yes:
        typer.confirm(question, abort=True)
    print(f"Deleted {ask(config, 'POST', 'webhooks', id, 'discard')['count']}.")
