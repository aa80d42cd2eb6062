"""Starts and stops the service."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

import structlog
from fastapi import FastAPI
from sqlalchemy import select

from chassis import keys
from chassis.database import Database, StorageError
from chassis.service import Tasks, listen
from chassis.web import create_app, serve
from roaming.emsp import api, driver, ocpi, tables
from roaming.emsp.car_models import seed_models
from roaming.emsp.oprf_key import checked_key
from roaming.emsp.services import Services
from roaming.emsp.settings import Settings

log = structlog.get_logger()


@contextlib.asynccontextmanager
async def running(settings: Settings) -> AsyncIterator[Services]:
    """Run the eMSP within the block. `services.settings.http` has the port that it got."""
    async with contextlib.AsyncExitStack() as stack:
        listener = stack.enter_context(listen(settings.http.listen, "http.listen"))
        settings = settings.model_copy(update={"http": settings.http.bound_to(listener)})
        db = await Database.open(settings.storage.database_url("emsp"), tables.MIGRATIONS)
        stack.push_async_callback(db.close)
        services = Services(settings, db, await checked_key(db, settings))
        stack.push_async_callback(services.webhooks.close)
        app = _application(services, await asyncio.to_thread(keys.api_key, settings.http, settings.storage))
        await db.write(seed_models)
        await services.partners.load(settings.cpo)
        # At the start, so that a restart lifts no throttle; at the end, so that it loses no count.
        await services.signer.review()
        stack.push_async_callback(_last_review, services)
        tasks = await stack.enter_async_context(Tasks())
        for part in (services.partners, services.outbox, services.jobs, services.signer):
            tasks.spawn(part.run(), name=type(part).__name__.lower())
        await stack.enter_async_context(serve(app, listener))
        us = services.partners.identity
        log.info("the eMSP is up", party=us.party, versions_url=us.versions_url, cpos=len(services.partners.all()))
        if not settings.webhook:
            log.warning("there is no [[webhook]], so drivers see their notices only on their page")
        yield services


def _application(services: Services, api_key: str) -> FastAPI:
    app = create_app("csms-emsp", version="1")

    @app.get("/healthz", include_in_schema=False)
    async def health() -> dict[str, str]:
        await services.db.one(select(tables.facts).limit(1))
        return {"status": "ok"}

    ocpi.install(services)
    # First, since every plug-in at every CPO comes this way.
    services.ocpi.mount(app)
    api.install(app, services, api_key)
    driver.install(app, services)
    return app


async def _last_review(services: Services) -> None:
    with contextlib.suppress(StorageError):
        await services.signer.review()
