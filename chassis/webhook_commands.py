"""What the `webhooks` commands of `csms` and `csms-emsp` share."""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any

import typer

COLUMNS = ["id", "suspended", "backlog.waiting", "backlog.refused", "backlog.error"]

Webhook = Annotated[str, typer.Argument(metavar="ID", help="As `list` shows it.", show_default=False)]


def discard_question(webhooks: Iterable[Mapping[str, Any]], id: str) -> str:
    """A suspended webhook loses more than its refused messages."""
    if hook := next((each for each in webhooks if each["id"] == id and each["suspended"]), None):
        return f"Forget this webhook, and the {hook['backlog']['waiting']} message(s) that wait for it?"
    return "Delete the refused messages?"
