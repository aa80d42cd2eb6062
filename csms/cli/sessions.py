"""`csms sessions`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from chassis.cli import ConfigOption, JsonOption, print_json
from chassis.errors import UserError
from csms.cli import client, stations
from csms.cli.client import call, url
from csms.cli.options import LIMIT, Limit, Maybe, Since, Until

app = typer.Typer(help="See, stop and review sessions.")

Session = Annotated[int, typer.Argument(metavar="SESSION", show_default=False)]
Note = Annotated[str | None, typer.Option(help="Why; it is kept with the session.")]
Time = Annotated[str | None, typer.Option(metavar="TIME", help="Like 2030-12-24T18:00+01:00. With no zone, UTC.")]
Payer = Annotated[str | None, typer.Option(help="Whom to bill: a card or a vehicle's VID, yours or a partner's.")]
Revision = Annotated[str | None, typer.Option(help="Refuse if the session has changed since `show` gave this.")]


@app.command("list")
def list_sessions(
    active: Annotated[bool, typer.Option("--active", help="Only those under way.")] = False,
    review: Annotated[bool, typer.Option("--review", help="Only those that wait for your review.")] = False,
    station: Maybe = None,
    location: Maybe = None,
    token: Maybe = None,
    account: Maybe = None,
    partner: Maybe = None,
    since: Since = None,
    until: Until = None,
    limit: Limit = LIMIT,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List sessions, newest first."""
    columns = ["id", "station", "evse", "started_at", "ended_at", "energy_wh", "auth.method", "auth.account"]
    columns += ["auth.partner", "cost.incl_vat", "cost.currency", "billing", "flags"]
    if review:
        columns = [name for name in columns if not name.startswith(("cost", "billing"))]
        columns += ["review_since", "review_due_at"]
    filters = {"station": station, "location": location, "token": token, "account": account, "partner": partner}
    filters |= {"status": "active" if active else None, "billing": "review" if review else None}
    client.show_list(config, "/sessions", columns, as_json, limit, since=since, until=until, **filters)


@app.command()
def show(session: Session, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show a session, with why it was authorized and the arithmetic of its price."""
    _show(call(config, "GET", url("sessions", session)), as_json)


@app.command()
def samples(session: Session, limit: Limit = LIMIT, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """List what a session's meter reported, in order of time, also after its stop."""
    columns = ["at", "register_wh", "power_w", "soc", "after_stop"]
    client.show_list(config, url("sessions", session, "samples"), columns, as_json, limit)


@app.command()
def stop(session: Session, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Have the charger stop a session."""
    station = call(config, "GET", url("sessions", session))["station"]
    stations.command(config, station, "stop", {"session": session}, as_json)


@app.command()
def close(session: Session, note: Note = None, config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """End a session at its last reading, without asking the charger."""
    _review(config, session, "close", as_json, note=note)


@app.command()
def approve(
    session: Session,
    token: Payer = None,
    note: Note = None,
    revision: Revision = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bill a session as it stands: to --token, its payer or its likely payer."""
    _review(config, session, "approve", as_json, note=note, **client.given(token=token, revision=revision))


@app.command()
def correct(
    session: Session,
    energy_wh: Annotated[int | None, typer.Option(min=0)] = None,
    started_at: Time = None,
    ended_at: Time = None,
    token: Payer = None,
    note: Note = None,
    revision: Revision = None,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Show the new price, and change nothing.")] = False,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bill other figures. A CDR that was issued is credited."""
    if not (changes := client.given(energy_wh=energy_wh, started_at=started_at, ended_at=ended_at, token=token)):
        raise UserError("say what to correct: --energy-wh, --started-at, --ended-at or --token")
    changes |= client.given(revision=revision)
    if dry_run:
        client.show(call(config, "POST", url("sessions", session, "preview"), changes), as_json)
    else:
        _review(config, session, "correct", as_json, note=note, **changes)


@app.command()
def waive(
    session: Session,
    note: Note = None,
    revision: Revision = None,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Bill nobody. A CDR that was issued is credited."""
    _review(config, session, "waive", as_json, note=note, **client.given(revision=revision))


@app.command()
def cdr(session: Session, config: ConfigOption = None) -> None:
    """Print a session's CDR, which `csms price -` can check."""
    found = call(config, "GET", url("sessions", session))
    if not found["cdr_id"]:
        raise UserError(f"the session has no CDR; its billing is {found['billing']}")
    print_json(call(config, "GET", url("cdrs", found["cdr_id"])))


@app.command()
def set_delivery(
    cdr: Annotated[str, typer.Argument(metavar="CDR", help="`csms export cdrs --delivery undelivered` lists ids.")],
    delivery: Annotated[str, typer.Argument(metavar="delivered|discarded")],
    config: ConfigOption = None,
) -> None:
    """Record whether an eMSP has a CDR. Its credit is sent only if it has."""
    print(f"The CDR is {call(config, 'PUT', url('cdrs', cdr, 'delivery'), {'delivery': delivery})['delivery']}.")


def _review(config: Path | None, session: int, action: str, as_json: bool, **body: Any) -> None:
    _show(call(config, "POST", url("sessions", session, action), body), as_json)


def _show(session: dict[str, Any], as_json: bool) -> None:
    if not as_json:
        session["decision"] = session["decision"] and session["decision"]["reason"]
        session["bill"] = session["bill"] and session["bill"]["lines"]
    lines = ["type", "billed_volume", "unit", "price", "vat", "excl_vat", "incl_vat"]
    reviews = ["at", "by", "action", "original.energy_wh", "original_payer.token", "payer.token", "note"]
    client.show(session, as_json, bill=lines, reviews=reviews)
