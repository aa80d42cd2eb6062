"""The CDRs between members as we show them, and their sums: what we owe, and what we are owed."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import datetime
from decimal import Decimal
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Row, func, select

from chassis.database import Reader
from csms.api.sessions import CostView
from csms.api.values import Money, Number
from csms.features.hub.tables import hub_cdrs
from roaming.hub.messages import Kind

_c = hub_cdrs.c


class HubCdrView(BaseModel):
    id: str
    operator: str = Field(description="Whose charger it was")
    home: str = Field(description="Whose driver it was")
    kind: Kind
    token: str = Field(description="The card or the VID")
    account: str | None = Field(description="Of our driver")
    recognised: bool | None = Field(description="Whether we had the token when its CDR came")
    transaction: str
    session: int | None = Field(description="Of a visitor")
    location: str | None
    started_at: datetime
    ended_at: datetime | None
    energy_wh: Number = Field(description="Negative in a credit")
    cost: CostView | None = Field(description="Negative in a credit, and null if the sender gave no price")
    credit_for: str | None
    recorded_at: datetime
    delivered_at: datetime | None = Field(description="When the hub or the home operator took a visitor's CDR")

    @classmethod
    def of(cls, row: Row[Any], us: str) -> "HubCdrView":
        operator, home = (row.partner, us) if row.incoming else (us, row.partner)
        cost = CostView.model_validate(row) if row.currency else None
        own = {"operator": operator, "home": home, "session": row.session_id, "cost": cost}
        return cls.model_validate(row._asdict() | own)


class Sum(BaseModel):
    cdrs: int = 0
    energy_wh: Number = Decimal(0)
    excl_vat: Money = Decimal(0)
    incl_vat: Money = Decimal(0)


class Balance(BaseModel):
    partner: str
    currency: str | None = Field(description="Null for CDRs that came with no price")
    we_owe: Sum
    owed_to_us: Sum
    net: Money = Field(description="With VAT. Positive if the partner owes us")


async def read_balances(reader: Reader, conditions: Sequence[ColumnElement[bool]]) -> list[Balance]:
    groups = _c.partner, _c.currency, _c.incoming
    amounts = (func.sum(_c[name]).label(name) for name in ("energy_wh", "excl_vat", "incl_vat"))
    query = select(*groups, func.count().label("cdrs"), *amounts).where(*conditions).group_by(*groups)
    incoming: defaultdict[tuple[str, str], Sum] = defaultdict(Sum)
    outgoing: defaultdict[tuple[str, str], Sum] = defaultdict(Sum)
    for row in await reader.all(query):
        sums = incoming if row.incoming else outgoing
        sums[row.partner, row.currency or ""] = Sum(**{name: getattr(row, name) or 0 for name in Sum.model_fields})
    balances = []
    for partner, currency in sorted(incoming.keys() | outgoing.keys()):
        we_owe, owed_to_us = incoming[partner, currency], outgoing[partner, currency]
        net = owed_to_us.incl_vat - we_owe.incl_vat
        balances.append(
            Balance(partner=partner, currency=currency or None, we_owe=we_owe, owed_to_us=owed_to_us, net=net)
        )
    return balances
