"""Asks a station about a session that its reboot may have ended, or that lacks messages, and acts on the answer."""

import contextlib
import time
from collections.abc import Coroutine
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.ocppj import Payload, Version
from csms.commands.models import Trigger
from csms.commands.outcome import InvalidCommandError, NoAnswerError, OfflineError, StationError
from csms.commands.sender import Sender
from csms.commands.session_commands import transaction_status
from csms.commands.station_jobs import Job, StationJobs, store_jobs
from csms.core.events import SessionChanged, StationReady
from csms.core.ledger.session import Interruption, Session
from csms.gateway.link import StationLink
from csms.gateway.links import Links
from csms.store.events import Events
from csms.store.interruptions import Interruptions
from csms.store.reviews import Reviews
from csms.store.sessions import ACTIVE, Sessions
from csms.store.tables import sessions as sessions_table

JOB, AFTER_RESTORE = "check transaction", "check after restore"
BY = "ledger"
# Most doubts end by themselves within this time, when the queued stop or an overtaken message arrives.
HEAD_START = timedelta(seconds=1)
# 1.6 has no way to ask about the queue. A station sends it without a pause, so this much silence means it is empty.
QUIET = timedelta(seconds=5)
_FIRST_WAIT, _LONGEST_WAIT = timedelta(seconds=30), timedelta(hours=1)
_UNANSWERED = (InvalidCommandError, StationError, NoAnswerError)


class TransactionChecks:
    def __init__(
        self,
        db: Database,
        events: Events,
        links: Links,
        sessions: Sessions,
        interruptions: Interruptions,
        reviews: Reviews,
        sender: Sender,
        jobs: StationJobs,
    ) -> None:
        self._db, self._links, self._sessions, self._interruptions = db, links, sessions, interruptions
        self._reviews, self._sender, self._jobs = reviews, sender, jobs
        jobs.register(JOB, self._check)
        jobs.register(AFTER_RESTORE, lambda job: db.write(lambda tx: interruptions.restored(tx, job.station_id)))
        events.during(SessionChanged, self._session_changed)
        events.after(StationReady, self._ready)

    def _ready(self, event: StationReady) -> Coroutine[Any, Any, None] | None:
        link = self._links.get(event.station.id)
        return self._interruptions.reconnected(link.state) if link else None

    async def _session_changed(self, tx: Tx, event: SessionChanged) -> None:
        session, before = event.session, event.before
        gap = session.awaits_messages and not (before and before.awaits_messages)
        if gap or (session.rebooted and not (before and before.interruption is session.interruption)):
            await self._jobs.add(tx, [session.station_id], JOB, str(session.id), now() + HEAD_START)

    async def _check(self, job: Job) -> datetime | None:
        session = await self._sessions.get(int(job.subject))
        if session is None or session.sealed or not (session.rebooted or session.awaits_messages):
            return None
        if session.settle_at and not session.active:
            # Its queue is arriving, whatever the station would say. Billed now, it would be corrected at once.
            return max(session.settle_at, now()) + HEAD_START
        if (link := self._links.get(job.station_id)) is None:
            raise OfflineError("The station is offline.")
        waited = now() - max(session.updated_at, link.state.since)
        if link.version is Version.V16:
            return await self._check_16(link, session, waited)
        answer: Payload = {}
        with contextlib.suppress(*_UNANSWERED):
            answer = await transaction_status(self._sender, session, by=BY)
        if self._links.get(job.station_id) is not link:
            raise OfflineError("The station's connection ended.")
        queued, ongoing = answer.get("messagesInQueue"), answer.get("ongoingIndicator")
        if queued and waited < _LONGEST_WAIT:
            if ongoing:
                await self._db.write(lambda tx: self._reviews.resume(tx, session))
            return now() + max(_FIRST_WAIT, waited)
        await self._db.write(lambda tx: self._reviews.stop_waiting(tx, session, ongoing))
        return None

    async def _check_16(self, link: StationLink, session: Session, waited: timedelta) -> datetime | None:
        if _is_sending(link, waited):
            return now() + HEAD_START
        if session.interruption is Interruption.REBOOT:
            # The status that follows takes it from here.
            with contextlib.suppress(*_UNANSWERED):
                await self._sender.send(session.station_id, Trigger(message="status", evse=session.evse), by=BY)
        else:
            await self._db.write(lambda tx: self._reviews.stop_waiting(tx, session, None))
        return None


async def check_after_restore(tx: Tx) -> None:
    """A session that ended after the backup would otherwise seem to run, and keep its card or car from charging."""
    running = await tx.all(select(sessions_table.c.station_id).where(sessions_table.c.status == ACTIVE))
    await store_jobs(tx, [row.station_id for row in running], AFTER_RESTORE)


def _is_sending(link: StationLink, waited: timedelta) -> bool:
    """One that never pauses, with a car charging at each of its other EVSEs, is not waited for long."""
    return time.monotonic() - link.socket.heard_at < QUIET.total_seconds() and waited < 24 * QUIET
