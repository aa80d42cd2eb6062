"""`csms webhooks`."""

import typer

from chassis.cli import ConfigOption, JsonOption
from chassis.webhook_commands import COLUMNS, Webhook, discard_question
from csms.cli import client
from csms.cli.client import call, url
from csms.cli.options import LIMIT, Limit, Yes

app = typer.Typer(help="The webhooks of the settings file, and what they have not taken.")


@app.command("list")
def list_webhooks(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List the webhooks with their backlog."""
    client.show_list(config, "/webhooks", COLUMNS, as_json, 0)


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
    with client.connect(config) as api:
        question = discard_question(api.items("/webhooks"), id)
    client.confirm(question, yes)
    print(f"Deleted {call(config, 'POST', url('webhooks', id, 'discard'))['count']}.")
