"""The Central System: its core, the features installed on it, and its two ports."""

import asyncio
import contextlib
import dataclasses
import gc
import inspect
from collections.abc import AsyncIterator, Callable
from datetime import timedelta
from typing import Any

import structlog

from chassis import logs, service, web
from chassis.settings import Address
from csms import api, cluster, console
from csms.api import accounts, cdrs, commands, decisions, locations, sessions, stations, tariffs, tokens, vehicles
from csms.assembly import assemble
from csms.features import (
    audit,
    configuration,
    exports,
    firmware,
    hub,
    local_list,
    metrics,
    ocpi,
    overview,
    payments,
    privacy,
    reports,
    reservations,
    security,
    session_limits,
    smart_charging,
    users,
    webhooks,
)
from csms.features.imports import routes as imports
from csms.gateway import repair
from csms.services import Services
from csms.settings import Settings
from csms.store.single_server import only_server

log = structlog.get_logger()


def serve(settings: Settings) -> None:
    """Run until SIGTERM or Ctrl-C."""

    async def main(stop: asyncio.Event) -> None:
        async with running(settings) as services:
            # What exists by now lives for ever, and need not be searched for cycles again.
            gc.freeze()
            bound = services.settings
            log.info("serving", chargers=f"ws://{bound.ocpp.listen}/<station id>", console=bound.http.base_url)
            await stop.wait()

    logs.configure(settings.log)
    service.run(main)


@contextlib.asynccontextmanager
async def running(settings: Settings) -> AsyncIterator[Services]:
    async with contextlib.AsyncExitStack() as stack:
        chargers = stack.enter_context(service.listen(settings.ocpp.listen, "ocpp.listen"))
        http = stack.enter_context(service.listen(settings.http.listen, "http.listen"))
        ocpp = settings.ocpp.model_copy(
            update={"listen": Address(settings.ocpp.listen.host, chargers.getsockname()[1])}
        )
        settings = settings.model_copy(update={"ocpp": ocpp, "http": settings.http.bound_to(http)})
        stack.enter_context(only_server(settings.storage))
        await asyncio.to_thread(repair.preload)

        services = await assemble(settings, stack)
        await _install_features(services)
        await _start_work(services)
        await services.ports.enter_async_context(services.gateway.serving(chargers))
        if tls := services.gateway.tls_port:
            await services.ports.enter_async_context(services.gateway.serving(*tls))
        await services.ports.enter_async_context(web.serve(services.http, http))
        services.ports.push_async_callback(
            cluster.drain, services.gateway, services.links, services.tasks, settings.cluster.drain
        )
        yield services


async def _install_features(services: Services) -> None:
    """Lowest layer first. A feature that builds on another is handed what that one's `install` returned."""
    parts = {field.name: getattr(services, field.name) for field in dataclasses.fields(services)}
    parts["services"] = services

    async def install(function: Callable[..., Any]) -> Any:
        made = function(**{name: parts[name] for name in inspect.signature(function).parameters})
        return await made if inspect.isawaitable(made) else made

    parts["key_holders"] = await install(api.install)
    for resource in (stations, locations, tariffs, accounts, tokens, vehicles, decisions, sessions, cdrs):
        services.api.include_router(await install(resource.routes))
    parts["console"] = await install(console.install)
    parts["metrics"] = await install(metrics.install)
    parts["webhook_events"] = await install(webhooks.install)
    await install(cluster.install)
    services.api.include_router(commands.routes(services.db, services.stations, services.sender))
    await install(reports.install)
    await install(configuration.install)
    await install(local_list.install)
    await install(reservations.install)
    await install(firmware.install)
    await install(session_limits.install)
    await install(security.install)
    await install(smart_charging.install)
    await install(ocpi.install)
    await install(hub.install)
    await install(payments.install)
    await install(audit.install)
    await install(users.install)
    await install(imports.install)
    await install(exports.install)
    await install(overview.install)
    await install(privacy.install)
    await install(console.mount)
    parts["webhook_events"].check_settings()
    await install(api.mount)


async def _start_work(services: Services) -> None:
    settings, jobs, reviews, spawn = services.settings, services.jobs, services.reviews, services.tasks.spawn
    if services.links.elsewhere is None:
        await services.db.write(services.connections.release)
    silence, review = settings.ledger.close_after_hours, settings.ledger.review_hours
    jobs.every("close silent sessions", min(300, silence * 900), lambda: reviews.close_silent(timedelta(hours=silence)))
    jobs.every("settle overdue reviews", min(300, review * 900), reviews.settle_overdue)
    jobs.every("settle waiting sessions", 3600, reviews.settle_waiting, at_start=True)
    spawn(jobs.run(), name="jobs")
    spawn(services.station_jobs.run(), name="station jobs")
    spawn(services.outbox.run(), name="outbox")
    spawn(services.links.keep_flushing(), name="traces")
    spawn(services.connections.retry_disconnects(), name="departures")
    spawn(services.links.watch(settings.ocpp.dead_after), name="liveness")
