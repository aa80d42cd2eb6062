"""The core's webhook events."""

from collections.abc import Iterable
from typing import Any

from csms.api.cdrs import CdrView
from csms.api.decisions import DecisionView
from csms.api.sessions import SessionView
from csms.api.stations import StatusView
from csms.api.vehicles import VehicleView
from csms.core import events as core
from csms.core.authorization import Outcome
from csms.core.ledger.session import Billing
from csms.core.stations import ConnectorStatus, Status
from csms.features.webhooks.events import Messages, WebhookEvent


def _session_started(event: core.SessionChanged) -> Messages:
    if event.before is None:
        yield f"session:{event.session.id}", SessionView.of(event.session)


def _session_ended(event: core.SessionChanged) -> Messages:
    if event.ended:
        yield f"session:{event.session.id}", SessionView.of(event.session)


def _session_review(event: core.SessionChanged) -> Messages:
    if event.session.billing is Billing.REVIEW and not (event.before and event.before.billing is Billing.REVIEW):
        yield f"session:{event.session.id}", SessionView.of(event.session)


def _cdr_issued(event: core.CdrIssued) -> Messages:
    yield f"session:{event.cdr.session_id}", CdrView.of(event.cdr)


def _station_pending(event: core.StationChanged) -> Messages:
    if event.after and not event.after.admitted and (event.before is None or event.before.admitted):
        yield f"station:{event.id}", {"station": event.id}


def _stations(event: core.StationsConnected | core.StationsDisconnected) -> Messages:
    return ((f"station:{id}", {"station": id}) for id in event.ids)


def _connectors(statuses: Iterable[ConnectorStatus]) -> Messages:
    for status in statuses:
        data = {"station": status.station_id} | StatusView.model_validate(status).model_dump(mode="json")
        yield f"station:{status.station_id}", data


def _connector_changed(event: core.ConnectorsChanged) -> Messages:
    return _connectors(event.statuses)


def _connector_faulted(event: core.ConnectorsChanged) -> Messages:
    return _connectors(each for each in event.statuses if each.status is Status.FAULTED)


def _vehicle_changed(event: core.VehicleChanged) -> Messages:
    if event.after:
        yield f"vehicle:{event.id}", VehicleView.model_validate(event.after)


def _vehicle_erased(event: core.VehicleChanged) -> Messages:
    if not event.after:
        yield f"vehicle:{event.id}", {"id": event.id}


def _authorization_refused(event: core.DecisionMade) -> Messages:
    if event.decision.outcome is not Outcome.ACCEPTED:
        yield f"station:{event.decision.station_id}", DecisionView.model_validate(event.decision)


WEBHOOK_EVENTS: tuple[WebhookEvent[Any], ...] = (
    WebhookEvent("session.started", core.SessionChanged, _session_started),
    WebhookEvent("session.ended", core.SessionChanged, _session_ended),
    WebhookEvent("session.review", core.SessionChanged, _session_review),
    WebhookEvent("cdr.issued", core.CdrIssued, _cdr_issued),
    WebhookEvent("station.pending", core.StationChanged, _station_pending),
    WebhookEvent("station.online", core.StationsConnected, _stations),
    WebhookEvent("station.offline", core.StationsDisconnected, _stations),
    WebhookEvent("connector.changed", core.ConnectorsChanged, _connector_changed),
    WebhookEvent("connector.faulted", core.ConnectorsChanged, _connector_faulted),
    WebhookEvent("vehicle.changed", core.VehicleChanged, _vehicle_changed),
    WebhookEvent("vehicle.erased", core.VehicleChanged, _vehicle_erased),
    WebhookEvent("authorization.refused", core.DecisionMade, _authorization_refused, announced=True),
)
