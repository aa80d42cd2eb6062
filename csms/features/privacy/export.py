"""All that is kept about a person, as one JSON document."""

from collections.abc import AsyncIterator, Callable
from functools import partial
from typing import Any

from pydantic import BaseModel, Field, TypeAdapter
from sqlalchemy import Row, Table, false, select

from chassis.database import Reader
from chassis.web import Page, PageRequest
from chassis.web.paging import all_pages
from csms.api.cdrs import CdrView
from csms.api.decisions import DecisionView
from csms.api.sessions import SampleView, SessionView
from csms.api.tokens import TokenView
from csms.api.vehicles import VehicleView
from csms.core.customers import Account
from csms.features.hub.balances import HubCdrView
from csms.features.hub.tables import hub_cdrs
from csms.features.privacy.person import Person
from csms.features.reservations.api import ReservationView
from csms.features.reservations.tables import reservations
from csms.services import Services
from csms.store.accounts import account_from
from csms.store.cards import CARDS, card_from
from csms.store.cdrs import cdr_from
from csms.store.decisions import decision_from
from csms.store.facts import decode
from csms.store.sessions import session_from
from csms.store.tables import accounts, cards, cdrs, decisions, facts, sessions, vehicles
from csms.store.vehicles import VEHICLES, vehicle_from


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
    reservations: list[ReservationView]
    cdrs: list[CdrView]
    hub_cdrs: list[HubCdrView] = Field(description="Of sessions that roamed through a hub")


async def document(services: Services, person: Person) -> AsyncIterator[bytes]:
    reader, us = services.db, services.settings.operator.party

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
        "reservations": (select(reservations).where(person.reservations), reservations, ReservationView.model_validate),
        "hub_cdrs": (select(hub_cdrs).where(person.hub_cdrs), hub_cdrs, partial(HubCdrView.of, us=us)),
        "cdrs": (select(cdrs).where(person.cdrs), cdrs, lambda row: CdrView.of(cdr_from(row))),
    }
    as_json, opening = TypeAdapter[Any](Any).dump_json, b"{"
    for name, (query, table, view) in parts.items():
        yield opening + f'\n"{name}": ['.encode()
        opening, comma = b"],", b"\n"
        async for items in all_pages(partial(_page, reader, query, table, view)):
            if shown := [as_json(item) for item in items if item]:
                yield comma + b",\n".join(shown)
                comma = b",\n"
    yield b"]}\n"


async def _page(
    reader: Reader, query: Any, table: Table, view: Callable[[Any], object], paging: PageRequest
) -> Page[Any]:
    return await paging.fetch(reader, query, *table.primary_key, item=view)
