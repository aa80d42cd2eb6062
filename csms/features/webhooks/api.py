"""The routes that show what each webhook has not taken yet, and replay or discard it."""

from collections.abc import Sequence
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from chassis.outbox import Backlog, Outbox
from chassis.web import Page, Paging, create_router
from chassis.webhooks import PREFIX, WebhookSettings
from csms.api.access import ADMIN
from csms.api.values import TextPath, View, found
from csms.features.webhooks.events import WebhookEvents


class WebhookView(BaseModel):
    id: str = Field(description="Its host, and a hash of its URL, which may hold a secret")
    events: list[str] = Field(description="None, if it is no longer in the settings")
    backlog: Backlog


class WebhookMessage(View):
    id: int
    kind: str
    body: dict[str, Any]
    created_at: datetime
    attempts: int
    refused: bool
    error: str | None


class Affected(BaseModel):
    count: int


def routes(outbox: Outbox, hooks: Sequence[WebhookSettings], events: WebhookEvents) -> APIRouter:
    router, configured = (
        create_router(prefix="/webhooks", tags=["webhooks"]),
        {hook.destination: hook for hook in hooks},
    )

    def wanted(destination: str) -> list[str]:
        return list(filter(configured[destination].wants, events.names)) if destination in configured else []

    def id_of(destination: str) -> str:
        return destination.removeprefix(PREFIX).replace("/", "-")

    async def backlogs() -> dict[str, Backlog]:
        queued = {name: backlog for name, backlog in (await outbox.backlog()).items() if name.startswith(PREFIX)}
        return dict.fromkeys(configured, Backlog()) | queued

    async def destination(id: str) -> str:
        return found(next((name for name in await backlogs() if id_of(name) == id), None), "webhook")

    @router.get("")
    async def list_webhooks(paging: Paging) -> Page[WebhookView]:
        """Those in the settings, and those that were removed from them with messages left."""
        views = [WebhookView(id=id_of(n), events=wanted(n), backlog=b) for n, b in (await backlogs()).items()]
        [after] = paging.after(str) or [""]
        later = sorted((view for view in views if view.id > after), key=lambda view: view.id)
        return paging.page(later, lambda view: view.id, lambda view: view)

    @router.get("/{id}/messages", openapi_extra=ADMIN)
    async def list_webhook_messages(
        id: TextPath, paging: Paging, refused: Annotated[bool | None, Query()] = None
    ) -> Page[WebhookMessage]:
        """What is not delivered yet, oldest first."""
        [after] = paging.after(int) or [0]
        messages = await outbox.messages(await destination(id), refused=refused, after=after, limit=paging.limit + 1)
        return paging.page(messages, lambda message: message.id, WebhookMessage.model_validate)

    @router.post("/{id}/replay")
    async def replay_webhook_messages(id: TextPath) -> Affected:
        """Queue the refused messages again, and retry the waiting ones at once."""
        count = await outbox.replay(name := await destination(id))
        outbox.wake(name)
        return Affected(count=count)

    @router.post("/{id}/discard")
    async def discard_webhook_messages(id: TextPath) -> Affected:
        """Delete the refused messages."""
        return Affected(count=await outbox.discard(await destination(id)))

    return router
