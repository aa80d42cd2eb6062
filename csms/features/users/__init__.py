"""The console's users, and API keys."""

from functools import partial

from fastapi import APIRouter

from chassis.database import Database
from csms.api.access import KeyHolders
from csms.features.users import api_keys


def install(*, db: Database, api: APIRouter, key_holders: KeyHolders) -> None:
    key_holders.sources.append(partial(api_keys.find_holder, db))
    api.include_router(api_keys.routes(db))
