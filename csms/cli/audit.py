"""`csms audit`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.options import LIMIT, Limit, Maybe


def audit(
    actor: Maybe = None,
    target: Annotated[str | None, typer.Option(help="Like stations/CP1 or tokens/04A1B2C3.")] = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Show who changed what, newest first."""
    columns = ["at", "actor", "action", "target", "outcome", "detail"]
    client.show_list(config, "/audit", columns, as_json, limit, actor=actor, target=target)
