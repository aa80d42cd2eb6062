"""The csms-hub command."""

import asyncio
from collections.abc import Awaitable, Callable
from datetime import UTC, datetime
from typing import Annotated, Any, TypeVar

import typer
from sqlalchemy import select

from chassis import logs, service
from chassis.cli import ConfigOption, JsonOption, create_cli, print_json, print_table, run_cli
from chassis.database import Database
from chassis.errors import UserError
from chassis.outbox import Backlog, Outbox
from chassis.settings import load
from roaming.hub import backup, tables
from roaming.hub.directory import SUSPENDED, Directory
from roaming.hub.privacy import HomeToken, Privacy
from roaming.hub.server import running
from roaming.hub.settings import ENV_PREFIX, Settings
from roaming.uids import without_separators

app = create_cli("A roaming hub (National Access Point) for operators that pass OCPP messages to each other.")

T = TypeVar("T")
Member = Annotated[str, typer.Argument(help="The token's home operator, like NL-ONE.")]
Uid = Annotated[str, typer.Argument(help="A card's uid, or with --vehicle a VID.")]
IsVehicle = Annotated[bool, typer.Option("--vehicle", help="The token is a vehicle.")]


@app.command()
def serve(config: ConfigOption = None) -> None:
    """Run the hub until SIGTERM or Ctrl-C."""
    settings = _settings(config)
    logs.configure(settings.log)

    async def until_stopped(stop: asyncio.Event) -> None:
        async with running(settings):
            await stop.wait()

    service.run(until_stopped)


@app.command()
def members(config: ConfigOption = None, as_json: JsonOption = False) -> None:
    """Show each member's mode and tokens, and the CDRs that it has yet to take."""
    columns = ["id", "status", "mode", "tokens", "connected_at", "cdrs_waiting", "cdrs_refused", "error"]
    settings = _settings(config)
    print_table(_with_database(settings, lambda db: _members(db, settings)), columns, as_json=as_json)


@app.command()
def remove(
    member: Annotated[str, typer.Argument(help="A suspended member, like NL-ONE.")],
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    config: ConfigOption = None,
) -> None:
    """Forget a member for good, once its entry is gone, and say what it is still owed. The hub may be running."""
    settings, id = _settings(config), member.strip().upper()
    found = {each["id"]: each for each in _with_database(settings, lambda db: _members(db, settings))}.get(id)
    if not found or found["status"] == "removed":
        raise UserError(f"this hub has no member {id}; `csms-hub members` lists them")
    if found["status"] != "suspended":
        raise UserError(f"{id} is not suspended; take its [[member]] out of the settings and restart the hub first")
    print(f"CDRs that {id} has not taken: {found['cdrs_waiting'] + found['cdrs_refused']}. The hub keeps them.")
    if not yes:
        typer.confirm(f"Withdraw its {found['tokens']} token(s), and refuse further CDRs for it?", abort=True)
    _with_database(settings, lambda db: Directory(db, max_tokens=0, on_change=lambda: None).remove(id))
    print(f"Removed {id}.")


@app.command("data")
def export(
    member: Member,
    uid: Uid,
    vehicle: IsVehicle = False,
    since: Annotated[datetime | None, typer.Option(help="When the driver got the token, in UTC.")] = None,
    until: Annotated[datetime | None, typer.Option(help="When the driver gave it up, in UTC.")] = None,
    config: ConfigOption = None,
) -> None:
    """Print all that is stored about one token, as JSON. The hub may be running."""
    token = _token(member, uid, vehicle, *(time and time.replace(tzinfo=UTC) for time in (since, until)))
    print_json(_with_database(_settings(config), lambda db: Privacy(db).export(token)))


@app.command()
def erase(
    member: Member,
    uid: Uid,
    vehicle: IsVehicle = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="Do not ask first.")] = False,
    config: ConfigOption = None,
) -> None:
    """Erase one token from the hub, and from the members' copies of its list. The hub may be running."""
    settings, token = _settings(config), _token(member, uid, vehicle)
    if not yes:
        typer.confirm(f"Erase this {token.kind} of {token.member}? Its present holder can then not roam", abort=True)
    held = _with_database(settings, lambda db: Privacy(db).erase(token))
    print("The token has been erased." if held["claims"] or held["listings"] else "The token was not listed.")
    if held["claims"]:
        print(f"{token.member} had not withdrawn it, and will list it again unless it is removed there too.")
    if held["cdrs"]:
        print(f"CDRs that name it until {token.member} has taken them: {len(held['cdrs'])}. Erase it again afterwards.")


app.command()(backup.backup)
app.command()(backup.restore)


def main() -> None:
    run_cli(app)


def _settings(config: ConfigOption) -> Settings:
    settings = load(Settings, config, ENV_PREFIX)
    if not settings.member:
        raise UserError("the hub has no members; pass --config FILE, with a [[member]] for each operator")
    return settings


def _token(member: str, uid: str, vehicle: bool, *held: datetime | None) -> HomeToken:
    return HomeToken(member.strip().upper(), "vehicle" if vehicle else "card", without_separators(uid.strip()), *held)


def _with_database(settings: Settings, work: Callable[[Database], Awaitable[T]]) -> T:
    async def run() -> T:
        db = await Database.open(settings.storage.database_url("hub"), tables.MIGRATIONS)
        try:
            return await work(db)
        finally:
            await db.close()

    return asyncio.run(run())


async def _members(db: Database, settings: Settings) -> list[dict[str, Any]]:
    known = {row.id: row for row in await db.all(select(tables.members))}
    outbox = Outbox(db, tables.outbox)
    backlogs = await outbox.backlog()
    rows = []
    in_settings = [member.id for member in settings.member]
    for id in dict.fromkeys([*in_settings, *known, *backlogs]):
        row, backlog = known.get(id), backlogs.get(id, Backlog())
        refused = await outbox.messages(id, refused=True, limit=1) if backlog.refused else []
        error = refused[0].error if refused else backlog.error
        status = "active" if row or id in in_settings else "removed"
        if row and row.suspended:
            status, error = "suspended", SUSPENDED
        rows.append(
            {
                "id": id,
                "status": status,
                "mode": row and row.mode,
                "tokens": row.tokens if row else 0,
                "connected_at": row and row.connected_at.isoformat(timespec="seconds"),
                "cdrs_waiting": backlog.waiting,
                "cdrs_refused": backlog.refused,
                "error": error,
            }
        )
    return rows
