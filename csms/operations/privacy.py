"""All that is kept about one person: handed over, or erased. The billing records are never erased."""

from collections.abc import AsyncIterator, Awaitable, Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from fastapi import Request
from pydantic import BaseModel, Field, TypeAdapter
from sqlalchemy import ColumnElement, Row, Table, Text, false, func, or_, select, type_coerce
from starlette.responses import StreamingResponse

from chassis.database import Reader, Tx
from chassis.web import Page, PageRequest, create_router
from csms.api.access import SUPPORT
from csms.api.cdrs import CdrView
from csms.api.decisions import DecisionView
from csms.api.sessions import SampleView, SessionView
from csms.api.tokens import TokenView
from csms.api.values import TextPath, found
from csms.api.vehicles import VehicleView
from csms.core.customers import Account
from csms.core.errors import ConflictError, NotFoundError
from csms.core.ledger.session import Billing
from csms.operations.auditing import note
from csms.operations.exports import pages
from csms.operations.retention import purge
from csms.operations.tables import audit
from csms.services import Services
from csms.store.accounts import account_from
from csms.store.cards import CARDS, card_from
from csms.store.cdrs import cdr_from
from csms.store.decisions import decision_from
from csms.store.facts import decode
from csms.store.sessions import session_from
from csms.store.tables import accounts, cards, cdrs, decisions, facts, remote_starts, sessions, traces, vehicles
from csms.store.vehicles import VEHICLES, vehicle_from

ERASED = "(erased)"


class Readings(BaseModel):
    session: int
    samples: list[SampleView]


class PersonalData(BaseModel):
    accounts: list[Account]
    cards: list[TokenView]
    vehicles: list[VehicleView]
    decisions: list[DecisionView]
    sessions: list[SessionView]
    readings: list[Readings]
    cdrs: list[CdrView]


class Erasure(BaseModel):
    cards: int
    vehicles: int
    decisions: int
    sessions_anonymised: int = Field(description="Never billed, so they no longer say whose they were")
    sessions_kept: int = Field(description="Billed, so they stay as they are, with their CDRs")


@dataclass(frozen=True, slots=True)
class Person:
    """An account, or else the holder of a token. `tokens` are cards, VIDs and contracts, in each letter case."""

    account: str | None
    tokens: frozenset[str]

    @property
    def sessions(self) -> ColumnElement[bool]:
        c = sessions.c
        if self.account is None:
            return or_(c.token.in_(self.tokens), c.contract.in_(self.tokens))
        # What a card was used for while another account held it is that account's.
        return or_(c.account == self.account, c.token.in_(self.tokens) & c.payer.is_(None))

    @property
    def decisions(self) -> ColumnElement[bool]:
        return or_(*(decisions.c[name].in_(self.tokens) for name in ("key", "token", "contract")))

    @property
    def cdrs(self) -> ColumnElement[bool]:
        if self.account is None:
            return cdrs.c.session_id.in_(select(sessions.c.id).where(self.sessions))
        return cdrs.c.account == self.account


Find = Callable[[Reader], Awaitable[Person]]


async def _account_holder(id: str, reader: Reader) -> Person:
    found(await reader.scalar(select(accounts.c.id).where(accounts.c.id == id)), "account")
    held = select(cards.c.uid).where(cards.c.account == id).union(select(vehicles.c.id).where(vehicles.c.account == id))
    return Person(id, frozenset(row[0] for row in await reader.all(held)))


async def _token_holder(token: str, reader: Reader) -> Person:
    person = Person(None, frozenset({token.strip(), token.strip().upper(), token.strip().lower()}))
    named = cards.c.uid.in_(person.tokens), vehicles.c.id.in_(person.tokens), person.sessions, person.decisions
    for condition in named:
        if await reader.one(select(1).where(condition).limit(1)):
            return person
    raise NotFoundError("Nothing is kept about this card, vehicle or contract.")


def install(services: Services) -> None:
    router, db = create_router(tags=["privacy"]), services.db
    data: dict[str, Any] = {"response_model": PersonalData, "openapi_extra": SUPPORT}

    async def hand_over(request: Request, find: Find, target: str) -> StreamingResponse:
        person = await find(db)
        note(request, target)
        headers = {"content-disposition": 'attachment; filename="personal-data.json"'}
        return StreamingResponse(_document(db, person), headers=headers, media_type="application/json")

    async def erase(request: Request, find: Find, kind: str) -> Erasure:
        person = await find(db)
        await _require_settled(db, person)
        # First, since it is by the records below that these are found, should this be cut short and repeated.
        await _forget_messages(services, person)
        erasure = await db.write(partial(_erase, services, find))
        note(request, f"{kind}/{ERASED}", **erasure.model_dump())
        return erasure

    @router.get("/accounts/{id}/data", **data)
    async def export_account_data(request: Request, id: TextPath) -> StreamingResponse:
        """All that is kept about an account, its cards and its vehicles."""
        return await hand_over(request, partial(_account_holder, id), f"accounts/{id}")

    @router.get("/tokens/{uid}/data", **data)
    async def export_token_data(request: Request, uid: TextPath) -> StreamingResponse:
        """All that is kept about a card, a VID or a contract, also one of a partner's."""
        return await hand_over(request, partial(_token_holder, uid), f"tokens/{uid.strip().upper()}")

    @router.post("/accounts/{id}/erasure")
    async def erase_account(request: Request, id: TextPath) -> Erasure:
        """Erase an account with its cards, vehicles and decisions. Billed sessions and CDRs stay."""
        return await erase(request, partial(_account_holder, id), "accounts")

    @router.post("/tokens/{uid}/erasure")
    async def erase_token(request: Request, uid: TextPath) -> Erasure:
        """Erase what is kept about a card, a VID or a contract. Billed sessions and CDRs stay."""
        return await erase(request, partial(_token_holder, uid), "tokens")

    services.api.include_router(router)


async def _document(reader: Reader, person: Person) -> AsyncIterator[bytes]:
    def decision(row: Row[Any]) -> DecisionView | None:
        made = decision_from(row)
        theirs = person.account is None or made.payer is None or made.payer.account == person.account
        return DecisionView.model_validate(made) if theirs else None

    def readings(row: Row[Any]) -> Readings | None:
        samples = [SampleView.of(sample) for sample in decode(row.body).samples]
        return Readings(session=row.session_id, samples=samples) if samples else None

    own = accounts.c.id == person.account if person.account else false()
    metered = facts.c.session_id.in_(select(sessions.c.id).where(person.sessions))
    parts: dict[str, tuple[Any, Table, Callable[[Any], object]]] = {
        "accounts": (select(accounts).where(own), accounts, account_from),
        "cards": (CARDS.where(cards.c.uid.in_(person.tokens)), cards, lambda r: TokenView.model_validate(card_from(r))),
        "vehicles": (
            VEHICLES.where(vehicles.c.id.in_(person.tokens)),
            vehicles,
            lambda row: VehicleView.model_validate(vehicle_from(row)),
        ),
        "decisions": (select(decisions).where(person.decisions), decisions, decision),
        "sessions": (select(sessions).where(person.sessions), sessions, lambda row: SessionView.of(session_from(row))),
        "readings": (select(facts).where(metered), facts, readings),
        "cdrs": (select(cdrs).where(person.cdrs), cdrs, lambda row: CdrView.of(cdr_from(row))),
    }
    as_json, opening = TypeAdapter[Any](Any).dump_json, b"{"
    for name, (query, table, view) in parts.items():
        yield opening + f'\n"{name}": ['.encode()
        opening, comma = b"],", b"\n"
        async for items in pages(partial(_page, reader, query, table, view)):
            if shown := [as_json(item) for item in items if item]:
                yield comma + b",\n".join(shown)
                comma = b",\n"
    yield b"]}\n"


async def _page(
    reader: Reader, query: Any, table: Table, view: Callable[[Any], object], paging: PageRequest
) -> Page[Any]:
    return await paging.fetch(reader, query, *table.primary_key, item=view)


async def _require_settled(reader: Reader, person: Person) -> None:
    unsettled = sessions.c.billing.not_in((Billing.BILLED, Billing.UNBILLED))
    if id := await reader.scalar(select(sessions.c.id).where(person.sessions, unsettled).limit(1)):
        raise ConflictError(f"Their session {id} is not settled yet. Stop, approve or waive it first.")


async def _forget_messages(services: Services, person: Person) -> None:
    """Delete the traces that quote a token, at the stations where it was shown."""
    db = services.db
    await services.links.flush()
    shown = select(decisions.c.station_id, decisions.c.key).where(person.decisions)
    shown_or_used = shown.union(select(sessions.c.station_id, sessions.c.key).where(person.sessions))
    for station, key in await db.all(shown_or_used):
        if key:
            quoting = type_coerce(traces.c.frames, Text).icontains(key, autoescape=True)
            await purge(db, traces, traces.c.station_id == station, quoting)


async def _erase(services: Services, find: Find, tx: Tx) -> Erasure:
    person = await find(tx)
    await _require_settled(tx, person)
    decided = await tx.execute(decisions.delete().where(person.decisions))
    held = await tx.all(select(cards.c.uid).where(cards.c.uid.in_(person.tokens)))
    for row in held:
        await services.cards.delete(tx, row.uid)
    owned = await tx.all(select(vehicles.c.id).where(vehicles.c.id.in_(person.tokens)))
    for row in owned:
        await services.vehicles.erase(tx, row.id)
    await tx.execute(vehicles.update().where(vehicles.c.card.in_(person.tokens)).values(card=None))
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
