"""The routes that show what we owe the other members, and what they owe us."""

from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any

from fastapi import APIRouter, Depends
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Row, func, select

from chassis.web import Page, PageRequest, Paging, create_router
from csms.api.sessions import CostView
from csms.api.values import Filter, Money, Number, Time
from csms.features.hub.tables import hub_cdrs
from csms.services import Services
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


async def _period(
    partner: Filter = None, since: Time | None = None, until: Time | None = None
) -> list[ColumnElement[bool]]:
    return [
        *([_c.partner == partner.upper()] if partner else []),
        *([_c.recorded_at >= since] if since else []),
        *([_c.recorded_at < until] if until else []),
    ]


Period = Annotated[list[ColumnElement[bool]], Depends(_period)]


def routes(services: Services) -> APIRouter:
    router, db, us = create_router(prefix="/hub", tags=["hub"]), services.db, services.settings.operator.party

    async def page(paging: PageRequest, token: str | None, *conditions: ColumnElement[bool]) -> Page[HubCdrView]:
        query = select(hub_cdrs).where(*conditions)
        query = query.where(_c.token.in_({token.upper(), token.lower()})) if token else query
        return await paging.fetch(db, query, _c.number, item=lambda row: HubCdrView.of(row, us), descending=True)

    @router.get("/cdrs")
    async def list_hub_cdrs(
        paging: Paging, period: Period, token: Filter = None, account: Filter = None
    ) -> Page[HubCdrView]:
        """Our drivers at other members, newest first. `since` and `until` bound `recorded_at`."""
        return await page(paging, token, _c.incoming, *period, *([_c.account == account] if account else []))

    @router.get("/visits")
    async def list_hub_visits(paging: Paging, period: Period, token: Filter = None) -> Page[HubCdrView]:
        """Other members' drivers at our chargers, newest first."""
        return await page(paging, token, ~_c.incoming, *period)

    @router.get("/balances")
    async def list_hub_balances(period: Period) -> Page[Balance]:
        """What we owe and are owed, by partner and currency. It is always one page."""
        groups = _c.partner, _c.currency, _c.incoming
        amounts = (func.sum(_c[name]).label(name) for name in ("energy_wh", "excl_vat", "incl_vat"))
        query = select(*groups, func.count().label("cdrs"), *amounts).where(*period).group_by(*groups)
        sums: dict[tuple[str, str], dict[bool, Sum]] = {}
        for row in await db.all(query):
            total = Sum(**{name: getattr(row, name) or 0 for name in Sum.model_fields})
            sums.setdefault((row.partner, row.currency or ""), {True: Sum(), False: Sum()})[row.incoming] = total
        return Page(
            items=[
                Balance(
                    partner=partner,
                    currency=currency or None,
                    we_owe=both[True],
                    owed_to_us=both[False],
                    net=both[False].incl_vat - both[True].incl_vat,
                )
                for (partner, currency), both in sorted(sums.items())
            ]
        )

    return router
