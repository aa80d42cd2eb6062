"""The operator's console: pages behind a sign-in, made from the REST API."""

import structlog

from chassis.web import allow_body
from chassis.web.middleware import MAX_BODY_BYTES
from csms.console import actions, assets, pages
from csms.console.visit import UPLOAD, Console
from csms.features.users import api as users_api
from csms.features.users.sign_ins import SignIns
from csms.features.users.store import FIRST_USER, Users
from csms.services import Services

log = structlog.get_logger()


async def install(services: Services) -> None:
    users = Users(services.db, services.settings.storage.key_path("console"))
    await users.make_first()
    if await users.first_password_stands():
        where = services.settings.http.base_url
        log.info(f"sign in at {where} as {FIRST_USER}; the first password is in the file {users.first_password}")

    sign_ins = SignIns(services.db)
    services.api.include_router(users_api.routes(users))

    services.http.state.console = Console(services, users, sign_ins, await assets.load())
    for router in (actions.router, *pages.ROUTERS):
        services.http.include_router(router, include_in_schema=False)
    # The route that gets the file applies its own limit.
    largest = max(size for size, _ in services.http.state.body_limits.values())
    allow_body(services.http, UPLOAD, largest + MAX_BODY_BYTES)
