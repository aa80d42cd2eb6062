"""The console's users and their sign-ins, and API keys."""

from functools import partial

import structlog
from fastapi import APIRouter

from chassis.database import Database
from csms.api.access import KeyHolders
from csms.console import Console
from csms.features.users import api_keys
from csms.features.users.api import routes
from csms.features.users.console import add_pages
from csms.features.users.sign_in_pages import SignInPages
from csms.features.users.sign_ins import SignIns
from csms.features.users.store import FIRST_USER, Users
from csms.settings import Settings

log = structlog.get_logger()


async def install(settings: Settings, db: Database, api: APIRouter, key_holders: KeyHolders, console: Console) -> None:
    users, sign_ins = Users(db, settings.storage.key_path("console")), SignIns(db)
    await users.make_first()
    if await users.first_password_in_use():
        where = settings.http.base_url
        log.info(f"sign in at {where} as {FIRST_USER}; the first password is in the file {users.first_password}")

    key_holders.sources.append(partial(api_keys.find_holder, db))
    api.include_router(api_keys.routes(db))
    api.include_router(routes(users))

    sign_in_pages = SignInPages(console, db, users, sign_ins)
    console.authenticate = sign_in_pages.authenticate
    console.routers.append(sign_in_pages.routes())
    add_pages(console, users)
