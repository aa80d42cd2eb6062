"""Starts and stops the Central System: its database, its background work and its two ports."""

import asyncio
import contextlib
import gc
from collections.abc import AsyncIterator

import structlog

from chassis import logs, service, web
from chassis.database import Database
from chassis.settings import Address
from chassis.single_server import only_server
from csms import cluster
from csms.assembly import MIGRATIONS, App, assemble
from csms.gateway import repair
from csms.settings import Settings

log = structlog.get_logger()


def serve(settings: Settings) -> None:
    """Run until SIGTERM or Ctrl-C."""

    async def main(stop: asyncio.Event) -> None:
        async with running(settings) as app:
            # What exists by now lives for ever, and need not be searched for cycles again.
            gc.freeze()
            bound = app.settings
            log.info("serving", chargers=f"ws://{bound.ocpp.listen}/<station id>", console=bound.http.base_url)
            await stop.wait()

    logs.configure(settings.log)
    service.run(main)


@contextlib.asynccontextmanager
async def running(settings: Settings) -> AsyncIterator[App]:
    async with contextlib.AsyncExitStack() as stack:
        chargers = stack.enter_context(service.listen(settings.ocpp.listen, "ocpp.listen"))
        http = stack.enter_context(service.listen(settings.http.listen, "http.listen"))
        ocpp = settings.ocpp.model_copy(
            update={"listen": Address(settings.ocpp.listen.host, chargers.getsockname()[1])}
        )
        settings = settings.model_copy(update={"ocpp": ocpp, "http": settings.http.bound_to(http)})
        stack.enter_context(only_server(settings.storage, "csms"))
        await asyncio.to_thread(repair.preload)

        # These close in reverse: the ports, then background work, then what features hold open, then the database.
        db = await Database.open(settings.storage.database_url("csms"), MIGRATIONS)
        stack.push_async_callback(db.close)
        resources = await stack.enter_async_context(contextlib.AsyncExitStack())
        tasks = await stack.enter_async_context(service.Tasks())
        app = await assemble(settings, db, tasks, resources)

        await stack.enter_async_context(app.gateway.serving(chargers))
        if tls := app.gateway.tls_port:
            await stack.enter_async_context(app.gateway.serving(*tls))
        await stack.enter_async_context(web.serve(app.http, http))
        stack.push_async_callback(cluster.drain, app.gateway, app.links, tasks, settings.cluster.drain)
        stack.callback(app.health.stop)
        yield app
