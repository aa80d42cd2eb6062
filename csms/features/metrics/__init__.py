"""Prometheus metrics. Nothing is done per message: the gateway's own counts, and the database, are read when asked."""

from collections.abc import Iterable, Mapping
from typing import Any

from fastapi import Depends, Response
from prometheus_client import CollectorRegistry, Counter, Gauge, Histogram, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.exposition import CONTENT_TYPE_PLAIN_0_0_4
from sqlalchemy import case, func, select

from chassis.clock import now
from chassis.database import StorageError
from csms.api.access import authorized
from csms.core.events import DecisionMade
from csms.core.ledger.session import Billing
from csms.core.stations import Status
from csms.features.exports.downloads import pages
from csms.features.hub.api import Membership
from csms.services import Services
from csms.store.sessions import ACTIVE
from csms.store.tables import connectors, sessions, stations
from roaming.ocpi.admin import PartnerAdmin

_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)


def install(services: Services, partners: PartnerAdmin, hub: Membership | None) -> None:
    registry = CollectorRegistry()
    ProcessCollector(registry=registry)
    timed: dict[str, Any] = {"buckets": _BUCKETS, "registry": registry}
    times = Histogram("csms_decision_seconds", "How long an authorization took", ["kind"], **timed)
    outcomes = Counter("csms_decisions", "Authorizations", ["kind", "outcome"], registry=registry)
    steps = Histogram("csms_decision_step_seconds", "How long each party took to answer", ["who", "what"], **timed)

    def observe(event: DecisionMade) -> None:
        decision = event.decision
        times.labels(decision.kind).observe(decision.ms / 1000)
        outcomes.labels(decision.kind, decision.outcome).inc()
        for step in decision.steps:
            if step.ms:
                steps.labels(step.who, step.what).observe(step.ms / 1000)

    if hub:
        Gauge("csms_hub_up", "Whether the link to the hub is up", registry=registry).set_function(
            lambda: hub.connection.connected
        )
    services.events.after(DecisionMade, observe)

    @services.http.get(
        "/metrics",
        tags=["server"],
        dependencies=[Depends(authorized(services))],
        response_class=Response,
        responses={200: {"content": {"text/plain": {"schema": {"type": "string"}}}}},
    )
    async def metrics() -> Response:
        """In Prometheus's text format."""
        try:
            stored = [*await _fleet(services), *await _sending(services, partners)]
        except StorageError:
            stored = []
        up = GaugeMetricFamily("csms_database_up", "Whether the database could be read", bool(stored))
        families = _Families([*registry.collect(), *_node(services), up, *stored])
        return Response(generate_latest(families), media_type=CONTENT_TYPE_PLAIN_0_0_4)


class _Families(list[Metric]):
    def collect(self) -> Iterable[Metric]:
        return self


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"csms_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _node(services: Services) -> list[Metric]:
    messages = CounterMetricFamily("csms_messages", "Requests from stations", labels=["protocol", "action"])
    for (version, action), count in sorted(services.actions.counts.items()):
        messages.add_metric([version, action], count)
    return [messages, GaugeMetricFamily("csms_connections", "Stations connected to this node", len(services.links))]


async def _fleet(services: Services) -> list[Metric]:
    db, s = services.db, sessions.c
    state = case((~stations.c.admitted, "pending"), (stations.c.node.is_(None), "offline"), else_="online").label(
        "state"
    )
    states = await db.all(select(state, func.count()).group_by("state"))
    online = select(connectors.c.status, func.count()).join(stations, stations.c.id == connectors.c.station_id)
    statuses = await db.all(
        online.where(stations.c.node.is_not(None), connectors.c.evse > 0).group_by(connectors.c.status)
    )
    held = (Billing.REVIEW, Billing.WAITING)
    unbilled = await db.all(select(s.billing, func.count()).where(s.billing.in_(held)).group_by(s.billing))
    running: Any = await db.one(select(func.count(), func.sum(s.power_w)).where(s.status == ACTIVE))
    return [
        _gauge("stations", "Stations", "state", _counts(("online", "offline", "pending"), states)),
        _gauge("connectors", "Connectors of the stations that are online", "status", _counts(Status, statuses)),
        _gauge("sessions_held", "Sessions that cannot be billed yet", "billing", _counts(held, unbilled)),
        GaugeMetricFamily("csms_sessions_active", "Sessions under way", running[0]),
        GaugeMetricFamily("csms_power_watts", "The latest power of all active sessions", running[1] or 0),
    ]


def _counts(names: Iterable[str], rows: Iterable[Any]) -> dict[str, float]:
    return dict.fromkeys(names, 0.0) | {row[0]: row[1] for row in rows}


async def _sending(services: Services, partners: PartnerAdmin) -> list[Metric]:
    backlogs, at = await services.outbox.backlog(), now()
    ages = {name: (at - backlog.oldest_at).total_seconds() for name, backlog in backlogs.items() if backlog.oldest_at}
    known = [partner async for page in pages(partners.page) for partner in page]
    up = {partner.id: float(partner.status == "ok") for partner in known if partner.status != "ended"}
    return [
        _gauge("partner_up", "Whether a partner answers this node", "partner", up),
        _gauge("outbox_waiting", "Messages still to send", "destination", {n: b.waiting for n, b in backlogs.items()}),
        _gauge(
            "outbox_refused", "Messages refused for good", "destination", {n: b.refused for n, b in backlogs.items()}
        ),
        _gauge("outbox_oldest_seconds", "How long the oldest message has waited", "destination", ages),
    ]
