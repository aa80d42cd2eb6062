"""The commands that can name a session, which its station knows as a transaction."""

import contextlib

from chassis.database import StorageError
from chassis.ocppj import Payload
from csms.commands.context import CommandContext
from csms.commands.models import SetMessage, SetProfile, Stop
from csms.commands.outcome import InvalidCommandError, NoAnswerError, Outcome, StationError
from csms.commands.sender import BY_PARTNER, Sender
from csms.core.ledger.session import Session
from csms.core.ledger.stops import Answer, StopCause
from csms.store.sessions import Sessions
from csms.store.stop_requests import ask_to_stop, note_answer


async def send_for_session(
    sessions: Sessions, context: CommandContext, command: Stop | SetProfile | SetMessage
) -> Outcome:
    if not command.session:
        return await context.ask(command)
    session = await sessions.get(command.session)
    if session is None or session.station_id != context.station.id:
        raise InvalidCommandError("The station has no such session.", "session")
    # One that was closed because no stop came may still be running.
    if not session.active and session.closing is None:
        raise InvalidCommandError("The session has ended.", "session")
    if isinstance(command, Stop):
        return await _stop(context, command, session)
    return await context.ask(command, transaction=session.transaction, evse=session.evse)


async def _stop(context: CommandContext, command: Stop, session: Session) -> Outcome:
    """A limit or a payment has stored its own cause by now, which stands."""
    cause = StopCause.PARTNER if context.by.startswith(BY_PARTNER) else StopCause.OPERATOR
    await context.db.write(lambda tx: ask_to_stop(tx, session, cause))

    async def note(answer: Answer) -> None:
        # The station has acted, and the caller must learn that even if it cannot be stored.
        with contextlib.suppress(StorageError):
            await context.db.write(lambda tx: note_answer(tx, session.id, answer))

    try:
        outcome = await context.ask(command, transaction=session.transaction, evse=session.evse)
    except (NoAnswerError, StationError) as error:
        await note(Answer.NONE if isinstance(error, NoAnswerError) else Answer.ERROR)
        raise
    await note(Answer.ACCEPTED if outcome.accepted else Answer.REFUSED)
    return outcome


async def transaction_status(sender: Sender, session: Session, *, by: str) -> Payload:
    """Ask a 2.x station whether it still runs a session, and whether it has messages of it queued."""
    return await sender.call(session.station_id, "GetTransactionStatus", {"transactionId": session.transaction}, by=by)
