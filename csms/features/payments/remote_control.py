"""A payment's steps at its station, in the outbox's order: start, check that nothing started, stop, and waive."""

import contextlib
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import func, select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.outbox import DeferredError, Message, RetryError
from csms.commands import models
from csms.commands.outcome import InvalidCommandError, NoAnswerError, OfflineError, StationError
from csms.commands.priority import unasked
from csms.commands.sender import Sender
from csms.core.ledger.stops import Answer
from csms.features.payments import payment as rules
from csms.features.payments.payment import BY, LONGEST_CHECK, LONGEST_RESERVE, Payment, State
from csms.features.payments.store import PaymentStore, is_false_start, payer_of
from csms.settings.ocpp import OcppSettings
from csms.settings.payments import PaymentSettings
from csms.store.reviews import Reviews
from csms.store.sessions import Sessions
from csms.store.stations import Stations
from csms.store.stop_requests import pending_stop_of
from csms.store.tables import connections

# How long a station that has come back gets to deliver what it queued.
CATCH_UP_SECONDS = 60
_LOOK_AGAIN_SECONDS, _STOP_AGAIN_SECONDS = 1, 60
_NOT_OVER = "the station has accepted the stop, and not obeyed it yet"


class RemoteControl:
    def __init__(
        self,
        settings: PaymentSettings,
        ocpp: OcppSettings,
        db: Database,
        store: PaymentStore,
        stations: Stations,
        reviews: Reviews,
        sender: Sender,
    ) -> None:
        self._db, self._store, self._stations, self._sessions = db, store, stations, Sessions(db)
        self._reviews, self._sender = reviews, sender
        self._catch_up = timedelta(seconds=min(CATCH_UP_SECONDS, settings.start_timeout))
        self._dead_after = timedelta(seconds=ocpp.dead_after)

    async def deliver(self, message: Message) -> None:
        # By then the payment is settled, and a station that is gone for good must not be tried for ever.
        if now() - message.created_at > LONGEST_RESERVE:
            return
        if payment := await self._store.get(message.body):
            steps = {"start": self._start, "check": self._check, "stop": self._stop, "waive": self._waive}
            try:
                await steps[message.kind](payment)
            except (OfflineError, NoAnswerError) as error:
                raise RetryError(str(error)) from error

    async def _start(self, payment: Payment) -> None:
        if payment.state is not State.STARTING or (payment.due_at and now() >= payment.due_at):
            return
        await self._require_online(payment)
        first = not payment.start_sent
        payment = await self._note_sent(payment, True)
        if payment.state is not State.STARTING:
            return
        start = models.Start(token=payment.token, evse=payment.evse)
        try:
            outcome = await self._sender.send(payment.station_id, start, by=BY, payer=payer_of(payment))
            answer = Answer.ACCEPTED if outcome.accepted else Answer.REFUSED
        except OfflineError:
            await self._note_sent(payment, not first)
            raise
        except NoAnswerError:
            answer = Answer.NONE
        except (StationError, InvalidCommandError):
            answer = Answer.ERROR
        await self._store.change(payment, lambda it: rules.start_answered(it, answer, now(), first=first))
        if answer is Answer.NONE:
            raise RetryError("the station did not answer the start")

    async def _note_sent(self, payment: Payment, sent: bool) -> Payment:
        return await self._store.change(
            payment, lambda it: replace(it, start_sent=sent) if it.state is State.STARTING else it
        )

    async def _check(self, payment: Payment) -> None:
        if payment.state is not State.CHECKING:
            return
        await self._require_online(payment)
        # A dead link looks alive for a while. Any answer shows that this one is not dead.
        try:
            with contextlib.suppress(StationError), unasked():
                await self._sender.send(payment.station_id, models.Trigger(message="heartbeat"), by=BY)
            catch_up = self._catch_up
        except NoAnswerError:
            # Some stations ignore what they do not know. By this time a dead link would have been dropped.
            catch_up = self._catch_up + 2 * self._dead_after
            if payment.due_at and now() < payment.due_at - LONGEST_CHECK + catch_up:
                raise
            await self._require_online(payment)
        latest = select(func.max(connections.c.opened_at)).where(connections.c.station_id == payment.station_id)
        connected_at = await self._db.scalar(latest)
        if connected_at and connected_at > max(payment.reserved_at or payment.created_at, now() - catch_up):
            raise RetryError("the station has only just come back, and may have a start to report")
        await self._store.change(payment, rules.nothing_started)

    async def _stop(self, payment: Payment) -> None:
        session = await self._sessions.get(payment.session_id or 0)
        if session is None or not (session.active or (session.closing and session.present)):
            return
        pending = await pending_stop_of(self._db, session.id)
        if pending and pending.accepted and not pending.failure:
            if pending.awaits_unplugging or not session.present:
                return
            raise DeferredError(_NOT_OVER, after=_LOOK_AGAIN_SECONDS)
        await self._require_online(payment)
        outcome = await self._sender.send(payment.station_id, models.Stop(session=session.id), by=BY)
        # A transaction may outlast the unplugging and serve the next car. If the station refuses then, it is over.
        if not (session.active and session.present):
            return
        if not outcome.accepted:
            raise RetryError(f"the station answered the stop with {outcome.status}")
        raise DeferredError(
            _NOT_OVER, after=_STOP_AGAIN_SECONDS if pending and pending.accepted else _LOOK_AGAIN_SECONDS
        )

    async def _waive(self, payment: Payment) -> None:
        async def waive(tx: Tx) -> None:
            await self._store.lock(tx, payment)
            session = await self._sessions.read(tx, payment.session_id or 0)
            if session and is_false_start(session):
                await self._reviews.waive(tx, session.id, BY, "The visitor's charge did not start.")

        await self._db.write(waive)

    async def _require_online(self, payment: Payment) -> None:
        """Keep the station's history of commands free of tries that cannot succeed."""
        station = await self._stations.get(payment.station_id)
        if not (station and station.online):
            raise RetryError("the station is offline")
