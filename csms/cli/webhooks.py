"""`csms webhooks`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.client import call, url
from csms.cli.options import LIMIT, Limit, Yes

app = typer.Typer(help="The webhooks of the settings file, and what they have not taken.")

Webhook = Annotated[str, typer.Argument(metavar="ID", help="As `list` shows it.", show_default=False)]


@app.command("list")
def list_webhooks(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the webhooks with their backlog."""
    columns = ["id", "suspended", "backlog.waiting", "backlog.refused", "backlog.error"]
    client.show_list(config, "/webhooks", columns, as_json, 0)


@app.command()
def messages(id: Webhook, limit: Limit = LIMIT, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List what a webhook has not taken yet."""
    columns = ["id", "kind", "created_at", "attempts", "refused", "error"]
    client.show_list(config, url("webhooks", id, "messages"), columns, as_json, limit)


@app.command()
def replay(id: Webhook, config: ConfigOption = None) -> None:
    """Send the refused messages again."""
    print(f"Queued {call(config, 'POST', url('webhooks', id, 'replay'))['count']} again.")


@app.command()
def discard(id: Webhook, yes: Yes = False, config: ConfigOption = None) -> None:
    """Delete the refused messages. A suspended webhook loses all its messages, and is forgotten."""
    question = "Delete the refused messages?"
    with client.connect(config) as api:
        if hook := next((each for each in api.items("/webhooks") if each["id"] == id and each["suspended"]), None):
            question = f"Forget this webhook, and the {hook['backlog']['waiting']} message(s) that wait for it?"
    client.confirm(question, yes)
    print(f"Deleted {call(config, 'POST', url('webhooks', id, 'discard'))['count']}.")
