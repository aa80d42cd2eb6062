"""Posts events to the operator's own systems."""

from contextlib import AsyncExitStack

from fastapi import APIRouter

from chassis.database import Database
from chassis.outbox import Outbox
from chassis.web.webhooks import webhook_routes
from chassis.webhooks import Webhooks
from csms.console import Console
from csms.features.webhooks.console import add_pages
from csms.features.webhooks.core_events import WEBHOOK_EVENTS
from csms.features.webhooks.events import WebhookEvent, WebhookEvents
from csms.settings import Settings
from csms.store.events import Events
from csms.store.tables import remembered_settings

__all__ = ["WEBHOOK_EVENTS", "WebhookEvent", "WebhookEvents", "install"]


async def install(
    settings: Settings,
    db: Database,
    events: Events,
    outbox: Outbox,
    resources: AsyncExitStack,
    api: APIRouter,
    console: Console,
) -> WebhookEvents:
    sender = Webhooks(db, remembered_settings, outbox, settings.webhook)
    await sender.load()
    resources.push_async_callback(sender.close)
    webhook_events = WebhookEvents(db, events, sender, settings.webhook)
    webhook_events.add(WEBHOOK_EVENTS)
    api.include_router(webhook_routes(sender, webhook_events.names))
    add_pages(console)
    return webhook_events
