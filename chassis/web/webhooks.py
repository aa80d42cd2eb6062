"""The routes that show what each webhook has not taken yet, and replay or discard it."""

from collections.abc import Collection
from datetime import datetime
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from chassis.outbox import Backlog
from chassis.web import Page, Paging, ProblemError, create_router
from chassis.webhooks import PREFIX, Webhooks

# Where keys have roles, only an admin may read the messages.
_ADMIN = {"x-role": "admin"}


class WebhookView(BaseModel):
    id: str = Field(description="Its host, and a hash of its URL, which may hold a secret")
    suspended: bool = Field(description="The settings of the node that answers lack it. Its messages wait")
    events: list[str] = Field(description="None, if it is suspended")
    backlog: Backlog


class WebhookMessage(BaseModel):
    id: int
    kind: str
    body: dict[str, Any]
    created_at: datetime
    attempts: int
    refused: bool
    error: str | None


class Affected(BaseModel):
    count: int


def webhook_routes(webhooks: Webhooks, events: Collection[str]) -> APIRouter:
    router, outbox = create_router(prefix="/webhooks", tags=["webhooks"]), webhooks.outbox

    def view(destination: str, backlog: Backlog) -> WebhookView:
        hook = webhooks.settings_of(destination)
        wanted = list(filter(hook.wants, events)) if hook else []
        return WebhookView(id=_id_of(destination), suspended=hook is None, events=wanted, backlog=backlog)

    async def destination(id: str) -> str:
        for name in await webhooks.backlogs():
            if _id_of(name) == id:
                return name
        raise ProblemError(404, "There is no such webhook.")

    @router.get("")
    async def list_webhooks(paging: Paging) -> Page[WebhookView]:
        """Those in the settings, and the suspended ones."""
        views = [view(name, backlog) for name, backlog in (await webhooks.backlogs()).items()]
        [after] = paging.after(str) or [""]
        later = sorted((each for each in views if each.id > after), key=lambda each: each.id)
        return paging.page(later, lambda each: each.id, lambda each: each)

    @router.get("/{id}/messages", openapi_extra=_ADMIN)
    async def list_webhook_messages(
        id: str, paging: Paging, refused: Annotated[bool | None, Query()] = None
    ) -> Page[WebhookMessage]:
        """What is not delivered yet, oldest first."""
        [after] = paging.after(int) or [0]
        messages = await outbox.messages(await destination(id), refused=refused, after=after, limit=paging.limit + 1)
        return paging.page(messages, lambda each: each.id, partial(WebhookMessage.model_validate, from_attributes=True))

    @router.post("/{id}/replay")
    async def replay_webhook_messages(id: str) -> Affected:
        """Queue the refused messages again, and retry the waiting ones at once."""
        count = await outbox.replay(name := await destination(id))
        outbox.wake(name)
        return Affected(count=count)

    @router.post("/{id}/discard")
    async def discard_webhook_messages(id: str) -> Affected:
        """Delete the refused messages. A suspended webhook loses all its messages, and is forgotten."""
        return Affected(count=await webhooks.discard(await destination(id)))

    return router


def _id_of(destination: str) -> str:
    return destination.removeprefix(PREFIX).replace("/", "-")
