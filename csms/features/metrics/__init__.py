"""Prometheus metrics."""

from functools import partial

from fastapi import FastAPI
from prometheus_client import ProcessCollector
from prometheus_client.core import Metric

from chassis.database import Database
from chassis.health import Health
from chassis.outbox import Outbox
from chassis.settings import HttpSettings
from csms.api.access import KeyHolders
from csms.features.metrics import core_metrics
from csms.features.metrics.api import routes
from csms.features.metrics.registry import Metrics, gauge, gauge_by
from csms.gateway.actions import Actions
from csms.gateway.admission import Admission
from csms.gateway.links import Links
from csms.store.events import Events

__all__ = ["Metric", "Metrics", "gauge", "gauge_by", "install"]


def install(
    settings: HttpSettings,
    db: Database,
    events: Events,
    outbox: Outbox,
    admission: Admission,
    actions: Actions,
    links: Links,
    health: Health,
    http: FastAPI,
    key_holders: KeyHolders,
) -> Metrics:
    metrics = Metrics()
    ProcessCollector(registry=metrics.registry)
    core_metrics.observe_decisions(metrics.registry, events)
    metrics.add(health.metrics)
    metrics.add(partial(core_metrics.of_gateway, admission, actions, links))
    metrics.add(partial(core_metrics.of_stations_and_sessions, db))
    metrics.add(partial(core_metrics.of_request_forms, db))
    metrics.add(partial(core_metrics.of_outbox, outbox))
    http.include_router(routes(metrics, settings, key_holders))
    return metrics
