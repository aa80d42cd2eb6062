"""The `partners` commands of both roles. They work through the running server's API."""

import json
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chassis.cli import ConfigOption, JsonOption, print_json, print_record, print_table
from chassis.errors import UserError

if TYPE_CHECKING:
    from chassis.apiclient import ApiClient

Party = Annotated[str, typer.Argument(metavar="PARTNER", help="Like DE-AAA.", show_default=False)]
Ids = Annotated[list[int] | None, typer.Argument(metavar="[ID]...", help="Refused messages. Default: all.")]
Yes = Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")]


def partner_commands(connect: Callable[[Path | None], "ApiClient"]) -> typer.Typer:
    app = typer.Typer(help="Roaming partners over OCPI.", no_args_is_help=True)

    def ask(config: Path | None, method: str, partner: str, path: str = "", body: Any = None) -> Any:
        with connect(config) as api:
            return api.request(method, _url(partner) + path, body)

    @app.command("list")
    def list_partners(config: ConfigOption = None, as_json: JsonOption = False) -> None:
        """List the partners, with their health and backlog."""
        columns = ["id", "name", "status", "backlog.waiting", "backlog.refused", "error"]
        with connect(config) as api:
            print_table(api.items("/partners"), columns, as_json=as_json)

    @app.command()
    def show(partner: Party, config: ConfigOption = None, as_json: JsonOption = False) -> None:
        """Show one partner."""
        print_record(ask(config, "GET", partner), as_json=as_json)

    @app.command()
    def register(
        versions_url: Annotated[str, typer.Argument(help="The partner's versions URL.")],
        token: Annotated[str, typer.Option(prompt="Token A", hide_input=True, help="The token A that it gave you.")],
        config: ConfigOption = None,
        as_json: JsonOption = False,
    ) -> None:
        """Register with a partner who gave you their token A."""
        with connect(config) as api:
            print_record(
                api.request("POST", "/partners", {"versions_url": versions_url, "token": token}), as_json=as_json
            )

    @app.command()
    def invite(
        party: Annotated[str | None, typer.Argument(help="Only this party may use it, like DE-AAA.")] = None,
        config: ConfigOption = None,
        as_json: JsonOption = False,
    ) -> None:
        """Make a token A to give to a partner."""
        with connect(config) as api:
            print_record(api.request("POST", "/partners/invitations", {"party": party}), as_json=as_json)

    @app.command("set")
    def set_switches(
        partner: Party,
        switches: Annotated[list[str], typer.Argument(metavar="NAME=VALUE...", help="`show` lists the switches.")],
        config: ConfigOption = None,
        as_json: JsonOption = False,
    ) -> None:
        """Change a partner's switches."""
        print_record(ask(config, "PATCH", partner, body=dict(map(_switch, switches)))["switches"], as_json=as_json)

    @app.command()
    def rotate(partner: Party, config: ConfigOption = None) -> None:
        """Replace the tokens of both directions."""
        print(f"The tokens of {ask(config, 'POST', partner, '/rotate')['id']} have been replaced.")

    @app.command()
    def end(partner: Party, yes: Yes = False, config: ConfigOption = None) -> None:
        """End the connection with a partner for good, and say what is still owed."""
        print(ask(config, "GET", partner, "/owed")["summary"])
        if not yes:
            typer.confirm(f"End the connection with {partner}, and drop its tokens and lists?", abort=True)
        print(ask(config, "DELETE", partner)["summary"])

    @app.command()
    def test(partner: Party, config: ConfigOption = None, as_json: JsonOption = False) -> None:
        """Test a partner's connection. The status is 1 if a check fails."""
        result = ask(config, "POST", partner, "/test")
        if as_json:
            print_json(result)
        else:
            print_table(result["checks"], ["name", "ok", "milliseconds", "detail"])
        raise typer.Exit(0 if result["ok"] else 1)

    @app.command()
    def outbox(
        partner: Party,
        refused: Annotated[bool | None, typer.Option("--refused/--waiting", help="Only these.")] = None,
        limit: Annotated[int, typer.Option(min=1, help="The most to show.")] = 100,
        config: ConfigOption = None,
        as_json: JsonOption = False,
    ) -> None:
        """List what waits for a partner, and what it has refused."""
        with connect(config) as api:
            messages = api.items(_url(partner) + "/outbox", limit=limit, refused=refused)
            columns = ["id", "kind", "topic", "created_at", "attempts", "refused", "error"]
            print_table(messages, [*columns, "cdr.session", "cdr.incl_vat"], as_json=as_json)

    @app.command()
    def replay(partner: Party, ids: Ids = None, config: ConfigOption = None) -> None:
        """Send refused messages again."""
        print(f"Queued again: {ask(config, 'POST', partner, '/outbox/replay', {'ids': ids or None})['count']}")

    @app.command()
    def discard(partner: Party, ids: Ids = None, yes: Yes = False, config: ConfigOption = None) -> None:
        """Delete refused messages."""
        if not (ids or yes):
            typer.confirm(f"Delete everything that {partner} has refused?", abort=True)
        print(f"Deleted: {ask(config, 'POST', partner, '/outbox/discard', {'ids': ids or None})['count']}")

    @app.command()
    def resync(partner: Party, config: ConfigOption = None) -> None:
        """Send and fetch everything again."""
        print(f"The resync with {ask(config, 'POST', partner, '/resync')['id']} has begun. `show` tells how it goes.")

    return app


def _url(partner: str) -> str:
    from chassis.apiclient import segment

    return f"/partners/{segment(partner)}"


def _switch(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise UserError(f"expected NAME=VALUE, not {text}")
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value
