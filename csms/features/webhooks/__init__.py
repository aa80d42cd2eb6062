"""Tells the operator's own systems what happens, and shows what could not be told."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, Field

from chassis.database import Tx
from chassis.outbox import Backlog
from chassis.web import Page, Paging, create_router
from chassis.webhooks import PREFIX, Webhooks
from csms.api.access import ADMIN
from csms.api.cdrs import CdrView
from csms.api.decisions import DecisionView
from csms.api.sessions import SessionView
from csms.api.stations import StatusView
from csms.api.values import TextPath, View, found
from csms.api.vehicles import VehicleView
from csms.core import events as core
from csms.core.authorization import Outcome
from csms.core.ledger.session import Billing
from csms.core.stations import Status
from csms.services import Services

# An event's name, its topic, and its data.
Told = Iterator[tuple[str, str, BaseModel | dict[str, Any]]]


def _session(event: core.SessionChanged) -> Told:
    session, before = event.session, event.before
    happened = {
        "session.started": before is None,
        "session.ended": event.ended,
        "session.review": session.billing is Billing.REVIEW and not (before and before.billing is Billing.REVIEW),
    }
    return ((name, f"session:{session.id}", SessionView.of(session)) for name in happened if happened[name])


def _cdr(event: core.CdrIssued) -> Told:
    yield "cdr.issued", f"session:{event.cdr.session_id}", CdrView.of(event.cdr)


def _station(event: core.StationChanged) -> Told:
    if event.after and not event.after.admitted and event.before is None:
        yield "station.pending", f"station:{event.id}", {"station": event.id}


def _connected(event: core.StationsConnected) -> Told:
    return (("station.online", f"station:{id}", {"station": id}) for id in event.ids)


def _disconnected(event: core.StationsDisconnected) -> Told:
    return (("station.offline", f"station:{id}", {"station": id}) for id in event.ids)


def _connectors(event: core.ConnectorsChanged) -> Told:
    for status in event.statuses:
        data = {"station": status.station_id} | StatusView.model_validate(status).model_dump(mode="json")
        yield "connector.changed", f"station:{status.station_id}", data
        if status.status is Status.FAULTED:
            yield "connector.faulted", f"station:{status.station_id}", data


def _vehicle(event: core.VehicleChanged) -> Told:
    if event.after:
        yield "vehicle.changed", f"vehicle:{event.id}", VehicleView.model_validate(event.after)
    else:
        yield "vehicle.erased", f"vehicle:{event.id}", {"id": event.id}


_SOURCES: dict[type, tuple[Callable[[Any], Told], tuple[str, ...]]] = {
    core.SessionChanged: (_session, ("session.started", "session.ended", "session.review")),
    core.CdrIssued: (_cdr, ("cdr.issued",)),
    core.StationChanged: (_station, ("station.pending",)),
    core.StationsConnected: (_connected, ("station.online",)),
    core.StationsDisconnected: (_disconnected, ("station.offline",)),
    core.ConnectorsChanged: (_connectors, ("connector.changed", "connector.faulted")),
    core.VehicleChanged: (_vehicle, ("vehicle.changed", "vehicle.erased")),
}
_REFUSED = "authorization.refused"
EVENTS = (*(name for _, names in _SOURCES.values() for name in names), _REFUSED)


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


def install(services: Services) -> None:
    hooks = Webhooks(services.outbox, services.settings.webhook, EVENTS)
    services.resources.push_async_callback(hooks.close)

    async def tell(tx: Tx, event: object) -> None:
        for name, topic, data in _SOURCES[type(event)][0](event):
            await hooks.emit(tx, name, topic, data.model_dump(mode="json") if isinstance(data, BaseModel) else data)

    async def tell_refusal(event: core.DecisionMade) -> None:
        if event.decision.outcome is not Outcome.ACCEPTED:
            data = DecisionView.model_validate(event.decision).model_dump(mode="json")
            await services.db.write(lambda tx: hooks.emit(tx, _REFUSED, f"station:{data['station']}", data))

    for kind, (_, names) in _SOURCES.items():
        if any(map(hooks.wants, names)):
            services.events.during(kind, tell)
    if hooks.wants(_REFUSED):
        services.events.after(core.DecisionMade, tell_refusal)
    services.api.include_router(_routes(services))


def _routes(services: Services) -> APIRouter:
    router, outbox = create_router(prefix="/webhooks", tags=["webhooks"]), services.outbox
    wanted = {hook.destination: [name for name in EVENTS if hook.wants(name)] for hook in services.settings.webhook}

    def id_of(destination: str) -> str:
        return destination.removeprefix(PREFIX).replace("/", "-")

    async def backlogs() -> dict[str, Backlog]:
        queued = {name: backlog for name, backlog in (await outbox.backlog()).items() if name.startswith(PREFIX)}
        return dict.fromkeys(wanted, Backlog()) | queued

    async def destination(id: str) -> str:
        return found(next((name for name in await backlogs() if id_of(name) == id), None), "webhook")

    @router.get("")
    async def list_webhooks(paging: Paging) -> Page[WebhookView]:
        """Those in the settings, and those that were removed from them with messages left."""
        views = [WebhookView(id=id_of(n), events=wanted.get(n, []), backlog=b) for n, b in (await backlogs()).items()]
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
