"""Erases what is kept about a person, but for the billing records."""

from functools import partial
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Text, bindparam, func, or_, select, type_coerce

from chassis.database import Reader, Tx
from csms.commands.tables import commands
from csms.core.errors import ConflictError
from csms.core.ledger.session import Billing
from csms.features.audit.tables import audit
from csms.features.privacy.person import Find, Person
from csms.features.privacy.retention import purge
from csms.features.reports.tables import reports
from csms.features.reservations.tables import reservations
from csms.services import Services
from csms.store.tables import cards, cdrs, decisions, facts, remote_starts, sessions, traces, vehicles

ERASED = "(erased)"
_TOKENS_AT_ONCE = 100


class Erasure(BaseModel):
    cards: int
    vehicles: int
    decisions: int
    sessions_anonymised: int = Field(description="Never billed, so they no longer say whose they were")
    sessions_kept: int = Field(description="Billed, so they stay as they are, with their CDRs")


async def require_settled(reader: Reader, person: Person) -> None:
    unsettled = sessions.c.billing.not_in((Billing.BILLED, Billing.UNBILLED))
    if id := await reader.scalar(select(sessions.c.id).where(person.sessions, unsettled).limit(1)):
        raise ConflictError(f"Their session {id} is not settled yet. Stop, approve or waive it first.")
    if id := await reader.scalar(
        select(reservations.c.id).where(person.reservations, reservations.c.ended_at.is_(None))
    ):
        raise ConflictError(f"Their reservation {id} is still active. Cancel it first.")


async def forget_messages(services: Services, person: Person) -> None:
    """Delete the traces that quote a token, and empty the commands and reports that do."""
    db = services.db
    await services.links.flush()
    shown = select(decisions.c.station_id, decisions.c.key).where(person.decisions)
    shown_or_used = shown.union(select(sessions.c.station_id, sessions.c.key).where(person.sessions))
    known = [row for row in await db.all(shown_or_used) if row.key]
    stations = {row.station_id for row in known}
    tokens = sorted({token.lower() for token in (*person.tokens, *(row.key for row in known))})
    for start in range(0, len(tokens), _TOKENS_AT_ONCE):
        some = tokens[start : start + _TOKENS_AT_ONCE]
        for column in (commands.c.request, commands.c.answer, reports.c.payload):
            table = column.table
            rows = await db.all(select(table.c.id, table.c.station_id).where(_quotes(column, some)))
            stations |= {row.station_id for row in rows}
            blanking = table.update().where(table.c.id == bindparam("row")).values({column: {}})
            await db.write(partial(Tx.execute, statement=blanking, rows=[{"row": row.id} for row in rows]))
        for station in stations:
            await purge(db, traces, traces.c.station_id == station, _quotes(traces.c.frames, some))


def _quotes(column: ColumnElement[Any], tokens: list[str]) -> ColumnElement[bool]:
    """Whether JSON, or JSON within its text, has one of the tokens as a whole value."""
    text = func.lower(func.replace(type_coerce(column, Text), '\\"', '"'), type_=Text)
    return or_(*(text.contains(f'"{token}"', autoescape=True) for token in tokens))


async def erase_person(services: Services, find: Find, tx: Tx) -> Erasure:
    person = await find(tx)
    await require_settled(tx, person)
    decided = await tx.execute(decisions.delete().where(person.decisions))
    held = await tx.all(select(cards.c.uid).where(cards.c.uid.in_(person.tokens)))
    for row in held:
        await services.cards.delete(tx, row.uid)
    owned = await tx.all(select(vehicles.c.id).where(vehicles.c.id.in_(person.tokens)))
    for row in owned:
        await services.vehicles.erase(tx, row.id)
    await tx.execute(vehicles.update().where(vehicles.c.card.in_(person.tokens)).values(card=None))
    await tx.execute(reservations.delete().where(person.reservations))
    await tx.execute(remote_starts.delete().where(remote_starts.c.key.in_(person.tokens)))

    c = sessions.c
    never_billed = person.sessions, ~select(cdrs.c.id).where(cdrs.c.session_id == c.id).exists()
    await tx.execute(facts.delete().where(facts.c.session_id.in_(select(c.id).where(*never_billed))))
    blank = dict.fromkeys(("key", "token", "payer", "likely_payer", "account", "contract", "decision_id"))
    anonymised = await tx.execute(sessions.update().where(*never_billed).values(**blank, reviews=[], sealed=True))
    kept = await tx.scalar(select(func.count()).select_from(sessions).where(person.sessions))

    names = {"tokens": person.tokens, "vehicles": person.tokens, "accounts": [person.account] if person.account else []}
    for kind, ids in names.items():
        named = audit.c.target.in_([f"{kind}/{id}" for id in ids])
        await tx.execute(audit.update().where(named).values(target=f"{kind}/{ERASED}"))
    if person.account:
        await services.accounts.delete(tx, person.account)
    return Erasure(
        cards=len(held), vehicles=len(owned), decisions=decided, sessions_anonymised=anonymised, sessions_kept=kept
    )
