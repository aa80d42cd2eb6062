"""How the rows of the core's tables appear in a person's export: as the API shows them."""

from typing import Any

from pydantic import BaseModel
from sqlalchemy import Row

from chassis.ownership import Records
from csms.api.cdrs import CdrView
from csms.api.decisions import DecisionView
from csms.api.sessions import SampleView, SessionView
from csms.api.tokens import TokenView
from csms.api.vehicles import VehicleView
from csms.core.customers import Account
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


def supply_views(records: Records) -> None:
    records.export_with(accounts, Account, account_from)
    records.export_with(cards, TokenView, lambda row: TokenView.model_validate(card_from(row)), CARDS)
    records.export_with(vehicles, VehicleView, lambda row: VehicleView.model_validate(vehicle_from(row)), VEHICLES)
    records.export_with(decisions, DecisionView, lambda row: DecisionView.model_validate(decision_from(row)))
    records.export_with(sessions, SessionView, lambda row: SessionView.of(session_from(row)))
    records.export_with(facts, Readings, _readings)
    records.export_with(cdrs, CdrView, lambda row: CdrView.of(cdr_from(row)))


def _readings(row: Row[Any]) -> Readings | None:
    samples = [SampleView.of(sample) for sample in decode(row.body).samples]
    return Readings(session=row.session_id, samples=samples) if samples else None
