"""`csms hub`."""

from typing import Annotated

import typer

from chassis.cli import ConfigOption, JsonOption
from csms.cli import client
from csms.cli.client import call
from csms.cli.options import LIMIT, Limit, Maybe, Since, Until, Yes

app = typer.Typer(help="Roaming through a hub: the link, and what is owed.")

Ids = Annotated[list[int] | None, typer.Argument(help="As `status` lists them; else all.", show_default=False)]


@app.command()
def status(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show the link, and the CDRs that have not been delivered."""
    undelivered = call(config, "GET", "/hub/messages")["items"]
    columns = ["id", "partner", "cdr", "session", "cost.incl_vat", "created_at", "attempts", "refused", "error"]
    client.show(call(config, "GET", "/hub") | {"undelivered": undelivered}, as_json, undelivered=columns)


@app.command()
def balances(
    since: Since = None, until: Until = None, config: ConfigOption = None, as_json: JsonOption = False
) -> None:
    """Show what we owe each member and are owed, with VAT."""
    columns = ["partner", "currency", "we_owe.incl_vat", "owed_to_us.incl_vat", "net"]
    client.show_list(config, "/hub/balances", columns, as_json, 0, since=since, until=until)


@app.command()
def cdrs(
    partner: Maybe = None,
    account: Maybe = None,
    since: Since = None,
    until: Until = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List our drivers' sessions at other members."""
    columns = ["started_at", "operator", "location", "token", "account", "energy_wh", "cost.incl_vat", "cost.currency"]
    filters = {"partner": partner, "account": account, "since": since, "until": until}
    client.show_list(config, "/hub/cdrs", columns, as_json, limit, **filters)


@app.command()
def replay(ids: Ids = None, config: ConfigOption = None) -> None:
    """Send refused CDRs again."""
    print(f"Queued {call(config, 'POST', '/hub/replay', {'ids': ids or None})['replayed']} again.")


@app.command()
def discard(ids: Ids = None, yes: Yes = False, config: ConfigOption = None) -> None:
    """Never send refused CDRs. They stay in the balances."""
    if not (ids or yes):
        typer.confirm("Discard every CDR that was refused?", abort=True)
    print(f"Discarded {call(config, 'POST', '/hub/discard', {'ids': ids or None})['count']}.")


@app.command()
def resync(config: ConfigOption = None) -> None:
    """Publish all our tokens anew."""
    call(config, "POST", "/hub/resync")
    print("Queued.")
