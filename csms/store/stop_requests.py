"""Stores who asked that a session stop, and what its station answered."""

from sqlalchemy import ColumnElement, or_, select

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.ocppj import Version
from csms.core.ledger.session import Session
from csms.core.ledger.stops import Answer, PendingStop, StopCause, StopRequest, pending_stop
from csms.core.ledger.why_ended import why_ended
from csms.store.rows import builder, columns
from csms.store.sessions import ACTIVE, session_from
from csms.store.tables import sessions, stations, stop_requests

c = stop_requests.c
_request_from = builder(StopRequest)


async def ask_to_stop(tx: Tx, session: Session, cause: StopCause) -> None:
    """The first cause stands, unless it was a single command that has had no effect: the others are sent again."""
    await tx.lock(f"station:{session.station_id}")
    earlier = await _read(tx, session.id)
    if earlier is None:
        await tx.execute(stop_requests.insert(), columns(StopRequest(cause, now())) | {"session_id": session.id})
    elif earlier.cause in (StopCause.OPERATOR, StopCause.PARTNER) and not earlier.has_cut_power(session):
        await tx.execute(stop_requests.update().where(c.session_id == session.id).values(cause=cause))


async def note_answer(tx: Tx, session_id: int, answer: Answer) -> None:
    """An acceptance stands, since a station may refuse to stop what it has stopped already."""
    unaccepted = c.session_id == session_id, or_(c.answer.is_(None), c.answer != Answer.ACCEPTED)
    await tx.execute(stop_requests.update().where(*unaccepted).values(answer=answer, answered_at=now()))


async def pending_stops(reader: Reader, *conditions: ColumnElement[bool]) -> dict[int, PendingStop]:
    """Return, by session, the stops of active sessions. They are judged as they are read, so none goes stale."""
    rows = await reader.all(
        select(sessions, c.cause, c.asked_at, c.answer, c.answered_at, stations.c.node, stations.c.protocol)
        .join_from(sessions, stop_requests, c.session_id == sessions.c.id)
        .outerjoin(stations, stations.c.id == sessions.c.station_id)
        .where(sessions.c.status == ACTIVE, *conditions)
    )
    return {
        row.id: pending_stop(
            _request_from(row), session_from(row), now(), online=bool(row.node), lingers=row.protocol != Version.V16
        )
        for row in rows
    }


async def pending_stop_of(reader: Reader, session_id: int) -> PendingStop | None:
    return (await pending_stops(reader, sessions.c.id == session_id)).get(session_id)


async def ending_of(reader: Reader, session: Session) -> str | None:
    """Say why a session ended."""
    return None if session.active else why_ended(session, await _read(reader, session.id))


async def _read(reader: Reader, session_id: int) -> StopRequest | None:
    row = await reader.one(select(stop_requests).where(c.session_id == session_id))
    return _request_from(row) if row else None
