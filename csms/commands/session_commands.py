"""The commands that can name a session, which its station knows as a transaction."""

from csms.commands.context import CommandContext
from csms.commands.models import SetMessage, SetProfile, Stop
from csms.commands.outcome import InvalidCommandError, Outcome
from csms.store.sessions import Sessions


async def send_for_session(
    sessions: Sessions, context: CommandContext, command: Stop | SetProfile | SetMessage
) -> Outcome:
    if not command.session:
        return await context.ask(command)
    session = await sessions.get(command.session)
    if session is None or session.station_id != context.station.id:
        raise InvalidCommandError("The station has no such session.")
    # One that was closed because no stop came may still be running.
    if not session.active and session.closing is None:
        raise InvalidCommandError("The session has ended.")
    return await context.ask(command, transaction=session.transaction, evse=session.evse)
