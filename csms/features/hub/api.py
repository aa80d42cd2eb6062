"""The routes under /hub: the connection's state, CDRs that wait, and balances."""

from dataclasses import dataclass
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Query
from pydantic import BaseModel, Field
from sqlalchemy import ColumnElement, Row, false, select

from chassis.database import Database
from chassis.outbox import Backlog, Outbox
from chassis.web import Page, PageRequest, Paging, create_router
from csms.api.sessions import CostView
from csms.api.stored_ids import AccountFilter, TokenFilter
from csms.api.values import Filter, Time, shown
from csms.core.errors import ConflictError
from csms.features.hub.balances import Balance, HubCdrView, read_balances
from csms.features.hub.connection import HubConnection
from csms.features.hub.send_cdrs import PREFIX
from csms.features.hub.tables import hub_cdrs
from csms.features.hub.token_list import TokenList
from csms.features.hub.token_publisher import TokenPublisher
from csms.settings.hub import HubSettings
from csms.store import tables
from roaming.hub.messages import Mode
from roaming.ocpi.api import Affected, Selection
from roaming.uids import spellings

MOST_CONTESTED = 100

_c = hub_cdrs.c


@dataclass(frozen=True, slots=True)
class Membership:
    """What there is to show only when `[hub]` is set."""

    settings: HubSettings
    connection: HubConnection
    token_list: TokenList
    publisher: TokenPublisher


class HubView(BaseModel):
    """`connected`, `since` and `error` are of the node that answers."""

    enabled: bool
    member: str
    url: str | None = None
    mode: Mode | None = None
    connected: bool = False
    since: datetime | None = None
    error: str | None = None
    cards: int = Field(default=0, description="Of other members, on our copy of the list")
    vehicles: int = Field(default=0, description="Likewise")
    unpublished: int = Field(default=0, description="Changes to our tokens that the hub has yet to hear of")
    contested: list[str] = Field(
        default=[],
        description=f"Up to {MOST_CONTESTED} of our cards that do not roam: another member listed them first",
    )
    waiting: int = Field(description="CDRs that are still to be delivered")
    refused: int = Field(description="CDRs that were refused, and wait to be replayed or discarded")


class HubMessageView(BaseModel):
    id: int
    partner: str
    cdr: str
    session: int | None
    cost: CostView = Field(description="Negative in a credit")
    created_at: datetime
    attempts: int
    refused: bool
    error: str | None

    @classmethod
    def of(cls, row: Row[Any], cdr: Row[Any]) -> "HubMessageView":
        about = {"partner": cdr.partner, "cdr": cdr.id, "session": cdr.session_id, "cost": CostView.model_validate(cdr)}
        return cls.model_validate(row._asdict() | about)


class HubReplay(BaseModel):
    replayed: int


async def _period(
    partner: Filter = None, since: Time | None = None, until: Time | None = None
) -> list[ColumnElement[bool]]:
    return [
        *([_c.partner == partner.upper()] if partner else []),
        *([_c.recorded_at >= since] if since else []),
        *([_c.recorded_at < until] if until else []),
    ]


Period = Annotated[list[ColumnElement[bool]], Depends(_period)]


def routes(db: Database, outbox: Outbox, member: str, membership: Membership | None) -> APIRouter:
    router = create_router(prefix="/hub", tags=["hub"])

    async def backlogs() -> dict[str, Backlog]:
        return {name: each for name, each in (await outbox.backlog()).items() if name.startswith(PREFIX)}

    @router.get("")
    async def get_hub(
        count_tokens: Annotated[
            bool, Query(description="False spares reading the list: `cards` and `vehicles` are 0")
        ] = True,
    ) -> HubView:
        queued = (await backlogs()).values()
        view = HubView(
            enabled=membership is not None,
            member=member,
            waiting=sum(each.waiting for each in queued),
            refused=sum(each.refused for each in queued),
        )
        if membership:
            hub, listed = membership.connection, await membership.token_list.counts() if count_tokens else {}
            view.url, view.mode = membership.settings.url, membership.settings.mode
            view.cards, view.vehicles = listed.get("card", 0), listed.get("vehicle", 0)
            view.unpublished = await membership.publisher.unpublished()
            view.contested = await membership.publisher.contested(MOST_CONTESTED)
            view.connected, view.since = hub.connected, hub.since
            view.error = hub.error or membership.token_list.error
        return view

    @router.get("/messages")
    async def list_hub_messages(paging: Paging, refused: bool | None = None) -> Page[HubMessageView]:
        """Visitors' CDRs that have not been delivered, oldest first."""
        query = select(tables.outbox).where(tables.outbox.c.destination.startswith(PREFIX))
        query = query if refused is None else query.where(tables.outbox.c.refused == refused)
        page = await paging.fetch(db, query, tables.outbox.c.id, item=lambda row: row)
        homes, ids = (
            {row.destination.removeprefix(PREFIX) for row in page.items},
            {row.body["cdr"] for row in page.items},
        )
        carried = select(hub_cdrs).where(_c.incoming == false(), _c.partner.in_(homes), _c.id.in_(ids))
        cdrs = {cdr.id: cdr for cdr in await db.all(carried)}
        return shown(page, lambda row: HubMessageView.of(row, cdrs[row.body["cdr"]]))

    @router.post("/replay")
    async def replay_hub_messages(body: Selection | None = None) -> HubReplay:
        """Send refused CDRs again."""
        ids = body.ids if body else None
        return HubReplay(replayed=sum([await outbox.replay(name, ids) for name in await backlogs()]))

    @router.post("/discard")
    async def discard_hub_messages(body: Selection) -> Affected:
        """Never send refused CDRs. They stay in the balances."""
        return Affected(count=sum([await outbox.discard(name, body.ids) for name in await backlogs()]))

    @router.post("/resync", status_code=202)
    async def resync_hub() -> None:
        """Publish all our tokens anew, and copy the hub's list anew."""
        if membership is None:
            raise ConflictError("There is no hub. Add a [hub] section to the settings.")
        await membership.publisher.begin_round()
        await membership.token_list.copy_anew()

    async def cdr_page(paging: PageRequest, token: str | None, *conditions: ColumnElement[bool]) -> Page[HubCdrView]:
        query = select(hub_cdrs).where(*conditions)
        query = query.where(_c.token.in_({*spellings(token), token.lower()})) if token else query
        return await paging.fetch(db, query, _c.number, item=lambda row: HubCdrView.of(row, member), descending=True)

    @router.get("/cdrs")
    async def list_hub_cdrs(
        paging: Paging, period: Period, token: TokenFilter, account: AccountFilter
    ) -> Page[HubCdrView]:
        """Our drivers at other members, newest first. `since` and `until` bound `recorded_at`."""
        return await cdr_page(paging, token, _c.incoming, *period, *([_c.account == account] if account else []))

    @router.get("/visits")
    async def list_hub_visits(paging: Paging, period: Period, token: Filter = None) -> Page[HubCdrView]:
        """Other members' drivers at our chargers, newest first."""
        return await cdr_page(paging, token, ~_c.incoming, *period)

    @router.get("/balances")
    async def list_hub_balances(period: Period) -> Page[Balance]:
        """What we owe and are owed, by partner and currency. It is always one page."""
        return Page(items=await read_balances(db, period))

    return router
