"""The core's metrics. Nothing is done per message: the gateway's own counts and the database are read at a scrape."""

from collections.abc import Iterable
from typing import Any

from prometheus_client import CollectorRegistry, Counter, Histogram
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from sqlalchemy import case, func, select

from chassis.clock import now
from chassis.database import Reader
from chassis.outbox import Outbox
from csms.commands import request_forms
from csms.core.events import DecisionMade
from csms.core.ledger.session import Billing
from csms.core.stations import Status
from csms.features.metrics.registry import gauge, gauge_by
from csms.gateway.actions import Actions
from csms.gateway.admission import Admission
from csms.gateway.links import Links
from csms.store.events import Events
from csms.store.sessions import ACTIVE, INTERRUPTED
from csms.store.tables import connectors, sessions, station_networks, stations

_BUCKETS = (0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10)


def observe_decisions(registry: CollectorRegistry, events: Events) -> None:
    timed: dict[str, Any] = {"buckets": _BUCKETS, "registry": registry}
    times = Histogram("csms_decision_seconds", "How long an authorization took", ["kind"], **timed)
    outcomes = Counter("csms_decisions", "Authorizations", ["kind", "outcome"], registry=registry)
    steps = Histogram("csms_decision_step_seconds", "How long each party took to answer", ["who", "what"], **timed)

    def observe(event: DecisionMade) -> None:
        if event.revised:
            return
        decision = event.decision
        times.labels(decision.kind).observe(decision.ms / 1000)
        outcomes.labels(decision.kind, decision.outcome).inc()
        for step in decision.steps:
            if step.ms:
                steps.labels(step.who, step.what).observe(step.ms / 1000)

    events.after(DecisionMade, observe)


async def of_gateway(admission: Admission, actions: Actions, links: Links) -> list[Metric]:
    messages = CounterMetricFamily("csms_messages", "Requests from stations", labels=["protocol", "action"])
    for (version, action), count in sorted(actions.counts.items()):
        messages.add_metric([version, action], count)
    refusals = CounterMetricFamily("csms_refusals", "Failed handshakes of stations", labels=["reason"])
    for reason, count in sorted(admission.refused.items()):
        refusals.add_metric([reason], count)
    return [messages, refusals, gauge("csms_connections", "Stations connected to this node", len(links))]


async def of_stations_and_sessions(db: Reader) -> list[Metric]:
    s = sessions.c
    state = case((~stations.c.admitted, "pending"), (stations.c.node.is_(None), "offline"), else_="online")
    states = await db.all(select(state.label("state"), func.count()).group_by("state"))
    online = select(connectors.c.status, func.count()).join(stations, stations.c.id == connectors.c.station_id)
    statuses = await db.all(
        online.where(stations.c.node.is_not(None), connectors.c.evse > 0).group_by(connectors.c.status)
    )
    n = station_networks.c
    chooser = case((n.by.is_(None), "upgrade"), else_="operator").label("chooser")
    trusted = await db.all(select(chooser, func.count(n.station_id.distinct())).group_by("chooser"))
    held = (Billing.REVIEW, Billing.WAITING)
    unbilled = await db.all(select(s.billing, func.count()).where(s.billing.in_(held)).group_by(s.billing))
    oldest = await db.scalar(select(func.min(s.review_since)).where(s.billing == Billing.REVIEW))
    waited = (now() - oldest).total_seconds() if oldest else 0
    figures = func.count().filter(~INTERRUPTED), func.sum(s.power_w).filter(~INTERRUPTED), func.count()
    running: Any = await db.one(select(*figures).where(s.status == ACTIVE))
    return [
        gauge_by("state", "csms_stations", "Stations", _counts(("online", "offline", "pending"), states)),
        gauge_by(
            "by",
            "csms_stations_trusted",
            "Stations with a trusted network of their own",
            _counts(("operator", "upgrade"), trusted),
        ),
        gauge_by("status", "csms_connectors", "Connectors of the stations that are online", _counts(Status, statuses)),
        gauge_by("billing", "csms_sessions_held", "Sessions that cannot be billed yet", _counts(held, unbilled)),
        gauge("csms_review_oldest_seconds", "How long the oldest session in review has waited", waited),
        gauge("csms_sessions_active", "Sessions under way", running[0]),
        gauge("csms_sessions_interrupted", "Sessions with no stop that may be over", running[2] - running[0]),
        gauge("csms_power_watts", "The latest power of all sessions under way", running[1] or 0),
    ]


async def of_request_forms(db: Reader) -> list[Metric]:
    meaning = "Stations for which an aspect of a request was set or learnt"
    family = GaugeMetricFamily("csms_request_forms", meaning, labels=["aspect", "source"])
    for aspect, settings, learnt in await request_forms.counts(db):
        family.add_metric([aspect, "set"], settings)
        family.add_metric([aspect, "learnt"], learnt)
    return [family]


async def of_outbox(outbox: Outbox) -> list[Metric]:
    backlogs, at = await outbox.backlog(), now()
    waiting = {name: backlog.waiting for name, backlog in backlogs.items()}
    refused = {name: backlog.refused for name, backlog in backlogs.items()}
    ages = {name: (at - backlog.oldest_at).total_seconds() for name, backlog in backlogs.items() if backlog.oldest_at}
    return [
        gauge_by("destination", "csms_outbox_waiting", "Messages still to send", waiting),
        gauge_by("destination", "csms_outbox_refused", "Messages refused for good", refused),
        gauge_by("destination", "csms_outbox_oldest_seconds", "How long the oldest message has waited", ages),
    ]


def _counts(names: Iterable[str], rows: Iterable[Any]) -> dict[str, float]:
    return dict.fromkeys(names, 0.0) | {row[0]: row[1] for row in rows}
