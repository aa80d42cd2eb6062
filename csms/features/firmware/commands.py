"""The commands that send a station to a file: each gets a URL of its own, which expires."""

from datetime import timedelta

from chassis.clock import now
from chassis.database import Tx
from csms.commands.context import CommandContext
from csms.commands.models import GetLog, UpdateFirmware
from csms.commands.outcome import InvalidCommandError, OfflineError, Outcome, StationError
from csms.features.firmware.store import Files, safe_name

DOWNLOADS, UPLOADS = "/firmware", "/uploads"


async def update_firmware(context: CommandContext, command: UpdateFirmware) -> Outcome:
    if command.file is None:
        return await context.ask(command, url=command.url)
    settings, db = context.services.settings, context.services.db
    files = Files(db)
    file = await files.get("firmware", command.file)
    if file is None or file.size is None:
        raise InvalidCommandError("There is no such firmware file.")
    until = max(now(), command.retrieve_at or now()) + timedelta(hours=settings.control.link_hours)
    secret = await db.write(lambda tx: files.link(tx, file.id, until))
    return await context.ask(command, url=f"{settings.http.base_url}{DOWNLOADS}/{secret}/{file.name}")


async def get_log(context: CommandContext, command: GetLog) -> Outcome:
    if command.url:
        return _named(await context.ask(command, url=command.url))
    settings, db = context.services.settings, context.services.db
    files = Files(db)

    async def expect(tx: Tx) -> tuple[str, str]:
        id = await files.begin(tx, "log", f"{command.kind}.log", context.station.id)
        return id, await files.link(tx, id, now() + timedelta(hours=settings.control.link_hours))

    id, secret = await db.write(expect)
    try:
        # With a closing slash, since many stations add their file's name.
        outcome = _named(await context.ask(command, url=f"{settings.http.base_url}{UPLOADS}/{secret}/"))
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
