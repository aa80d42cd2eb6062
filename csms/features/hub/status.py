"""The routes that show how the link is doing, and repair it."""

from datetime import datetime
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import Row, select

from chassis.outbox import Backlog
from chassis.web import Page, Paging, create_router
from csms.core.errors import ConflictError
from csms.features.hub.billing import PREFIX
from csms.features.hub.membership import Membership
from csms.services import Services
from csms.store.tables import outbox
from roaming.hub.messages import Mode

MOST_CONTESTED = 100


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
    refused: int = Field(description="CDRs that were refused, and wait for a replay")


class HubMessageView(BaseModel):
    id: int
    partner: str
    cdr: str
    created_at: datetime
    attempts: int
    refused: bool
    error: str | None

    @classmethod
    def of(cls, row: Row[Any]) -> "HubMessageView":
        return cls.model_validate(row._asdict() | row.body | {"partner": row.destination.removeprefix(PREFIX)})


class HubReplay(BaseModel):
    replayed: int


def routes(services: Services, membership: Membership | None) -> APIRouter:
    router = create_router(prefix="/hub", tags=["hub"])

    async def backlogs() -> dict[str, Backlog]:
        return {name: each for name, each in (await services.outbox.backlog()).items() if name.startswith(PREFIX)}

    @router.get("")
    async def get_hub() -> HubView:
        queued = (await backlogs()).values()
        view = HubView(
            enabled=membership is not None,
            member=services.settings.operator.party,
            waiting=sum(each.waiting for each in queued),
            refused=sum(each.refused for each in queued),
        )
        if membership:
            link, listed = membership.link, await membership.listings.counts()
            view.url, view.mode = membership.settings.url, membership.settings.mode
            view.cards, view.vehicles = listed.get("card", 0), listed.get("vehicle", 0)
            view.unpublished = await membership.publisher.unpublished()
            view.contested = await membership.publisher.contested(MOST_CONTESTED)
            view.connected, view.since, view.error = link.connected, link.since, link.error
        return view

    @router.get("/messages")
    async def list_hub_messages(paging: Paging, refused: bool | None = None) -> Page[HubMessageView]:
        """Visitors' CDRs that have not been delivered, oldest first."""
        query = select(outbox).where(outbox.c.destination.startswith(PREFIX))
        query = query if refused is None else query.where(outbox.c.refused == refused)
        return await paging.fetch(services.db, query, outbox.c.id, item=HubMessageView.of)

    @router.post("/replay")
    async def replay_hub_messages() -> HubReplay:
        """Send the refused CDRs again."""
        return HubReplay(replayed=sum([await services.outbox.replay(name) for name in await backlogs()]))

    @router.post("/resync", status_code=202)
    async def resync_hub() -> None:
        """Publish all our tokens anew, and fetch the changes to the hub's list."""
        if membership is None:
            raise ConflictError("There is no hub. Add a [hub] section to the settings.")
        await membership.publisher.begin_round()
        await membership.listings.refresh()

    return router
