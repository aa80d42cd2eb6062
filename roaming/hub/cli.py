"""The csms-hub command."""

import asyncio
from typing import Any

from sqlalchemy import select

from chassis import logs, service
from chassis.cli import ConfigOption, JsonOption, create_cli, print_table, run_cli
from chassis.database import Database
from chassis.errors import UserError
from chassis.outbox import Backlog, Outbox
from chassis.settings import load
from roaming.hub import tables
from roaming.hub.server import running
from roaming.hub.settings import ENV_PREFIX, Settings

app = create_cli("A roaming hub (National Access Point) for operators that pass OCPP messages to each other.")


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
    columns = ["id", "mode", "tokens", "connected_at", "cdrs_waiting", "cdrs_refused", "error"]
    print_table(asyncio.run(_members(_settings(config))), columns, as_json=as_json)


def main() -> None:
    run_cli(app)


def _settings(config: ConfigOption) -> Settings:
    settings = load(Settings, config, ENV_PREFIX)
    if not settings.member:
        raise UserError("the hub has no members; pass --config FILE, with a [[member]] for each operator")
    return settings


async def _members(settings: Settings) -> list[dict[str, Any]]:
    db = await Database.open(settings.storage.database_url("hub"), tables.MIGRATIONS)
    try:
        known = {row.id: row for row in await db.all(select(tables.members))}
        outbox = Outbox(db, tables.outbox)
        backlogs = await outbox.backlog()
        rows = []
        for member in settings.member:
            row, backlog = known.get(member.id), backlogs.get(member.id, Backlog())
            refused = await outbox.messages(member.id, refused=True, limit=1) if backlog.refused else []
            rows.append(
                {
                    "id": member.id,
                    "mode": row and row.mode,
                    "tokens": row.tokens if row else 0,
                    "connected_at": row and row.connected_at.isoformat(timespec="seconds"),
                    "cdrs_waiting": backlog.waiting,
                    "cdrs_refused": backlog.refused,
                    "error": refused[0].error if refused else backlog.error,
                }
            )
        return rows
    finally:
        await db.close()
