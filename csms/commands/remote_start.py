"""Remote starts: the core is told whom to expect, and then the station is asked, in each form until it accepts."""

import asyncio
import re
import time
from collections.abc import Awaitable, Callable
from dataclasses import dataclass, field, replace
from datetime import timedelta

from chassis.clock import now
from chassis.database import Tx
from csms.commands.context import CommandContext
from csms.commands.id_tokens import TAG, IdTokens, Tags, refused_token
from csms.commands.models import Start
from csms.commands.outcome import InvalidCommandError, OfflineError, Outcome, StationError
from csms.commands.request_forms import Aspect, Form
from csms.commands.start_evses import Evses
from csms.commands.translate import IdToken
from csms.commands.values import Profile
from csms.core.authorization import Limits, Method, Payer
from csms.core.authorizer import IN_USE
from csms.store import tables
from csms.store.remote_starts import RemoteStarts
from csms.store.sessions import Sessions
from csms.store.stations import Stations
from csms.store.stop_requests import pending_stops
from csms.store.tariff_snapshots import TariffSnapshots

CONNECTOR = Aspect(
    "start_connector",
    "Whether a remote start names its connector or EVSE: as the command does, always, "
    "or not at a station that has only one",
    ("as-asked", "named", "unnamed"),
)
_FORMS: list[Form] = [{TAG: tag, CONNECTOR: connector} for tag in TAG.values for connector in CONNECTOR.values]
# The reason codes of 2.x, standard and not, that say that no form would do.
_BUSY = re.compile(r"TxInProgress|TxStarted|\w*(Busy|Occupied|Unavailable|Faulted|Reserved)", re.I)

ProfileForms = Callable[[CommandContext, Profile], Awaitable[list[tuple[Form, Profile]]]]
"""Returns a start's profile in each form that means the same, and for each what sets it apart."""


@dataclass(slots=True)
class RemoteStarter:
    """The station may start within `lifetime`. No further form is tried after `patience` seconds."""

    id_tokens: IdTokens
    remote_starts: RemoteStarts
    stations: Stations
    sessions: Sessions
    snapshots: TariffSnapshots
    lifetime: timedelta
    patience: float
    profile_forms: ProfileForms | None = None
    """Set by smart charging."""

    async def start(self, context: CommandContext, command: Start) -> Outcome:
        limits = Limits(**command.limits.model_dump()) if command.limits else Limits()
        if limits.cost and not (context.payer or (await self.snapshots.current(context.db, context.station)).tariff):
            raise InvalidCommandError(
                "A limit on cost needs a tariff, and the station has none in force.", "limits.cost"
            )
        tags = await self.id_tokens.tags(context, command.token, command.evse)
        payer = tags.result and tags.result.payer
        if payer and await self._is_in_use(context, payer, command.evse):
            raise refused_token(IN_USE)
        profiles = await self.profile_forms(context, command.profile) if command.profile and self.profile_forms else []
        forms = [{**form, **more} for form in _FORMS for more, _ in profiles] or _FORMS
        attempts = _Attempts(self, context, command, limits, tags, profiles)
        outcome = await (await context.forms()).try_in_order(forms, attempts.attempt, within=self.patience)
        if outcome.start is None:
            return outcome
        return outcome.model_copy(update={"session": await _session(self.remote_starts, outcome.start, command.wait)})

    async def _is_in_use(self, context: CommandContext, payer: Payer, evse: int | None) -> bool:
        """A start may follow a stop at once, before the station has reported the session's end."""
        if not await self.sessions.at_session_limit(payer, context.station.id, evse, now()):
            return False
        stops = await pending_stops(context.db, tables.sessions.c.token == payer.token)
        return not any(stop.accepted and not stop.failure for stop in stops.values())


@dataclass(slots=True)
class _Attempts:
    """The requests of one command."""

    starter: RemoteStarter
    context: CommandContext
    command: Start
    limits: Limits
    tags: Tags
    profiles: list[tuple[Form, Profile]]
    sent: list[tuple[IdToken, int | None, Profile | None]] = field(default_factory=list)
    over: bool = False

    async def attempt(self, form: Form) -> Outcome | None:
        evse = self.command.evse
        if self.over:
            return None
        if self.sent or form[CONNECTOR] != "as-asked":
            starter = self.starter
            evses = await Evses.read(self.context, starter.stations, starter.sessions, self.tags.reserved)
            if self.sent and not evses.can_start(evse):
                self.over = True
                return None
            if form[CONNECTOR] == "named":
                evse = evse or evses.choose()
            elif form[CONNECTOR] == "unnamed" and evses.only(evse):
                evse = None
        tag, payer = await self.tags.in_form(form[TAG])
        profile = next((each for more, each in self.profiles if more.items() <= form.items()), self.command.profile)
        if (tag, evse, profile) in self.sent:
            return None
        self.sent.append((tag, evse, profile))
        return await self._ask(tag, payer, evse, profile)

    async def _ask(self, tag: IdToken, payer: Payer | None, evse: int | None, profile: Profile | None) -> Outcome:
        context, command, remote_starts = self.context, self.command, self.starter.remote_starts
        expected = await context.db.write(lambda tx: self._expect(tx, tag, payer, command.evse or evse))
        if self.tags.result and not payer:
            self.starter.id_tokens.cards.keep_answer(expected, self.tags.result)

        async def withdraw() -> None:
            # Some chargers refuse, and start all the same.
            self.over = not await context.db.write(lambda tx: remote_starts.cancel(tx, expected))

        in_form = command.model_copy(update={"evse": evse, "profile": profile})
        # With no answer it stays expected, since the station may have obeyed.
        try:
            outcome = await context.ask(in_form, token=tag, request_id=expected)
        except (InvalidCommandError, OfflineError, StationError) as error:
            await withdraw()
            self.over |= isinstance(error, StationError) and error.unsupported
            raise
        if outcome.accepted:
            return outcome.model_copy(update={"start": expected, "evse": None if command.evse else evse})
        await withdraw()
        self.over |= bool(_BUSY.match(outcome.reason or ""))
        return outcome

    async def _expect(self, tx: Tx, tag: IdToken, payer: Payer | None, evse: int | None) -> int:
        station_id, remote_starts = self.context.station.id, self.starter.remote_starts
        until = now() + self.starter.lifetime
        if payer and self.context.payer is None:
            payer = replace(payer, method=Method.REMOTE)
        if payer and payer.method is Method.WEB_PAYMENT and tag != self.tags.own:
            # A stand-in holds for as long as the payment's own token, and so as the money.
            if (paid_until := await remote_starts.expected_until(tx, station_id, self.command.token)) is None:
                raise InvalidCommandError("The payment no longer waits for a start.")
            until = paid_until
        return (await remote_starts.add(tx, station_id, evse, tag.text, until, payer, self.limits)).id


async def _session(remote_starts: RemoteStarts, start_id: int, seconds: float) -> int | None:
    """Look in the database, because the session may begin on another node."""
    deadline, pause = time.monotonic() + seconds, 0.02
    while (left := deadline - time.monotonic()) > 0:
        await asyncio.sleep(min(pause, left))
        pause = min(2 * pause, 0.5)
        if (found := await remote_starts.get(start_id)) is None or found.session_id:
            return found.session_id if found else None
    return None
