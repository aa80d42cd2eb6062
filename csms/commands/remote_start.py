"""Remote starts: the core is told whom to expect, and then the station is asked."""

import asyncio
import time
from dataclasses import replace
from datetime import timedelta

from chassis.clock import now
from csms.commands.context import CommandContext
from csms.commands.id_tokens import IdTokens
from csms.commands.models import Start
from csms.commands.outcome import InvalidCommandError, OfflineError, Outcome, StationError
from csms.core.authorization import Limits, Method
from csms.store.remote_starts import RemoteStarts


async def remote_start(
    id_tokens: IdTokens, remote_starts: RemoteStarts, lifetime: timedelta, context: CommandContext, command: Start
) -> Outcome:
    """The station may start within `lifetime`."""
    station, payer = context.station, context.payer
    limits = Limits(**command.limits.model_dump()) if command.limits else Limits()
    if limits.cost and not station.setup.tariff_id and payer is None:
        raise InvalidCommandError("A limit on cost needs a tariff, and the station has none.")
    tag, vouched = await id_tokens.choose(context, command.token, command.evse)
    if vouched and payer is None:
        vouched = replace(vouched, method=Method.REMOTE)
    until = now() + lifetime
    expected = await context.db.write(
        lambda tx: remote_starts.add(tx, station.id, command.evse, tag.text, until, vouched, limits)
    )

    async def withdraw() -> None:
        await context.db.write(lambda tx: remote_starts.cancel(tx, expected.id))

    # With no answer it stays expected, since the station may have obeyed.
    try:
        outcome = await context.ask(command, token=tag, request_id=expected.id)
    except (InvalidCommandError, OfflineError, StationError):
        await withdraw()
        raise
    if not outcome.accepted:
        await withdraw()
        return outcome
    session = await _session(remote_starts, expected.id, command.wait)
    return outcome.model_copy(update={"start": expected.id, "session": session})


async def _session(remote_starts: RemoteStarts, start_id: int, seconds: float) -> int | None:
    """Look in the database, because the session may begin on another node."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while (left := deadline - time.monotonic()) > 0:
        await asyncio.sleep(min(pause, left))
        pause = min(2 * pause, 0.5)
        if (found := await remote_starts.get(start_id)) is None or found.session_id:
            return found.session_id if found else None
    return None
