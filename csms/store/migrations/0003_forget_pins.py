"""Removes the PINs that the first release stored, where they can be recognised.

It took a PIN for a card and kept no token's type, so only a trace that is still there tells which "cards" were PINs.
A PIN that is also a listed card's number stays, since it is that card's number and may have been billed as such.
"""

from collections.abc import Iterator
from contextlib import suppress
from hashlib import blake2b, sha256
from typing import Any

import orjson
import sqlalchemy as sa
from alembic import op

from chassis.database import Json
from chassis.masking import is_pin_type, mask_frame, mask_payload

revision = "0003"
down_revision = "0002"

# The longest that a decision took, for a request whose answer is not in the same row of the trace.
DECISION_SECONDS = 6


def table(name: str, *plain: str, **typed: Any) -> sa.TableClause:
    return sa.table(name, *map(sa.column, plain), *(sa.column(column, kind) for column, kind in typed.items()))


traces = table("traces", "station_id", "slot", frames=Json)
reports = table("station_reports", "id", "station_id", "action", "key", payload=Json)
commands = table("commands", "id", "error", request=Json, answer=Json)
decisions = table("decisions", "id", "station_id", "kind", "key", "token")
sessions = table("sessions", "id", "evse", "key", "token", start_key=sa.BigInteger)
facts = table("facts", "id", "session_id", "body", key=sa.BigInteger)
cards = table("cards", "uid")


def upgrade() -> None:
    db = op.get_bind()
    for pin in mask_traces(db):
        billed = sa.select(decisions.c.id).where(decisions.c.key == pin, decisions.c.token.is_not(None))
        if not db.scalar(billed.limit(1)) and not db.scalar(sa.select(cards.c.uid).where(cards.c.uid == pin)):
            db.execute(decisions.update().where(decisions.c.key == pin).values(kind="pin", key=None))
            forget_in_sessions(db, pin)
    mask_reports(db)
    for row in db.execute(sa.select(commands).where(may_hold_pin(commands.c.request, commands.c.answer))).all():
        masked = {name: mask_payload(getattr(row, name)) for name in ("request", "answer", "error")}
        db.execute(commands.update().where(commands.c.id == row.id).values(masked))


def may_hold_pin(*columns: sa.ColumnClause[Any]) -> sa.ColumnElement[bool]:
    texts = [sa.func.lower(column, type_=sa.Text) for column in columns]
    return sa.or_(*(text.like(pattern) for text in texts for pattern in ("%keycode%", "%key_code%", '%"pin%')))


def mask_traces(db: sa.Connection) -> set[str]:
    """Mask the frames anew, and return the keys of the decisions that answered a PIN."""
    c, d, pins = traces.c, decisions.c, set()
    for station_id, slot in db.execute(sa.select(c.station_id, c.slot).where(may_hold_pin(c.frames))).all():
        row = c.station_id == station_id, c.slot == slot
        frames = db.execute(sa.select(c.frames).where(*row)).scalar_one()
        masked = [(at, outbound, mask_frame(text)) for at, outbound, text in frames]
        db.execute(traces.update().where(*row).values(frames=masked))
        for asked, answered in pin_requests(frames):
            # A decision's id begins with its time in microseconds.
            during = d.id.between(f"{int(asked * 1e6):014x}", f"{int(answered * 1e6):014x}")
            first = db.execute(
                sa.select(d.kind, d.key).where(d.station_id == station_id, during).order_by(d.id)
            ).first()
            if first and first.kind == "card" and first.key:
                pins.add(first.key)
    return pins


def pin_requests(frames: list[Any]) -> Iterator[tuple[float, float]]:
    """Yield when each request with a PIN came, and when it was answered."""
    for place, (at, outbound, text) in enumerate(frames):
        with suppress(ValueError, TypeError, LookupError, AttributeError):  # a frame of another shape
            _, id, action, payload = orjson.loads(text)
            is_pin = any(map(is_pin_type, payload["idToken"].values()))
            if is_pin and not outbound and action in ("Authorize", "TransactionEvent"):
                answers = (later for later, sent, answer in frames[place:] if sent and str(id) in answer)
                yield at, next(answers, at + DECISION_SECONDS)


def forget_in_sessions(db: sa.Connection, pin: str) -> None:
    """A fact's key was a plain hash of its content and the PIN, so it is made anew from the content alone."""
    c, f = sessions.c, facts.c
    for session in db.execute(sa.select(sessions).where(c.token == pin, c.key == pin)).all():
        stored = db.execute(sa.select(facts).where(f.session_id == session.id)).all()
        taken, start_key = {fact.key for fact in stored}, session.start_key
        for fact in stored:
            content = fact.body[1:].rsplit(",", 3)[0]
            for evse in (f" {session.evse or 0}", " 0") if content.startswith('["start"') else ("",):
                if fact.key == fact_key(content + pin + evse) and (key := fact_key(content + evse)) not in taken:
                    db.execute(facts.update().where(f.id == fact.id).values(key=key))
                    start_key = None if start_key == fact.key else start_key
        db.execute(sessions.update().where(c.id == session.id).values(key=None, token=None, start_key=start_key))


def fact_key(text: str) -> int:
    return int.from_bytes(blake2b(text.encode(), digest_size=8).digest(), signed=True)


def mask_reports(db: sa.Connection) -> None:
    c = reports.c
    for row in db.execute(sa.select(reports).where(may_hold_pin(c.payload))).all():
        if (payload := mask_payload(row.payload)) != row.payload:
            key = row.key and sha256(orjson.dumps([row.action, payload])).hexdigest()[:32]
            if key and db.scalar(sa.select(c.id).where(c.station_id == row.station_id, c.key == key)):
                key = None
            db.execute(reports.update().where(c.id == row.id).values(payload=payload, key=key))
