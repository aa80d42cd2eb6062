"""The commands that send a station to a file: each gets a URL of its own, which expires."""

from datetime import timedelta

from chassis.clock import now
from chassis.database import Tx
from csms.commands.context import CommandContext
from csms.commands.models import GetLog, UpdateFirmware
from csms.commands.outcome import InvalidCommandError, OfflineError, Outcome, StationError
from csms.features.firmware.store import Files, safe_name, served_name

DOWNLOADS, UPLOADS = "/firmware", "/uploads"


async def update_firmware(
    base_url: str, lifetime: timedelta, context: CommandContext, command: UpdateFirmware
) -> Outcome:
    if command.file is None:
        return await context.ask(command, url=command.url)
    db, files = context.db, Files(context.db)
    file = await files.get("firmware", command.file)
    if file is None or file.size is None:
        raise InvalidCommandError("There is no such firmware file.")
    until = max(now(), command.retrieve_at or now()) + lifetime
    secret = await db.write(lambda tx: files.link(tx, file.id, until))
    return await context.ask(command, url=f"{base_url}{DOWNLOADS}/{secret}/{served_name(file.name)}")


async def get_log(base_url: str, lifetime: timedelta, context: CommandContext, command: GetLog) -> Outcome:
    if command.url:
        return _named(await context.ask(command, url=command.url))
    db, files = context.db, Files(context.db)

    async def expect(tx: Tx) -> tuple[str, str]:
        id = await files.begin(tx, "log", f"{command.kind}.log", context.station.id)
        return id, await files.link(tx, id, now() + lifetime)

    id, secret = await db.write(expect)
    try:
        # With a closing slash, since many stations add their file's name.
        outcome = _named(await context.ask(command, url=f"{base_url}{UPLOADS}/{secret}/"))
    except (InvalidCommandError, OfflineError, StationError):
        await db.write(lambda tx: files.delete(tx, id))
        raise
    if not outcome.accepted:
        await db.write(lambda tx: files.delete(tx, id))
        return outcome
    if outcome.file_name:
        await files.note(id, name=outcome.file_name)
    return outcome.model_copy(update={"file": id})


def _named(outcome: Outcome) -> Outcome:
    return outcome.model_copy(update={"file_name": outcome.file_name and safe_name(outcome.file_name)})
