"""API keys with roles, beside the main key. Only their hashes are stored."""

import asyncio
import contextlib
from datetime import datetime, timedelta
from typing import Annotated

from fastapi import APIRouter, Request
from pydantic import AfterValidator, Field
from sqlalchemy import select

from chassis.clock import now
from chassis.credentials import digest, new_token
from chassis.database import Database, StorageError
from chassis.web import Page, Paging, RequestModel, create_router
from csms.api.access import ADMIN, Caller
from csms.api.values import TextPath, Time, View, text, without_address
from csms.core.errors import InvalidFieldError, NameInUseError, NotFoundError
from csms.core.names import refuse_unreadable
from csms.core.roles import Role
from csms.features.audit import note
from csms.features.users.tables import api_keys

_USE_NOTED_EVERY = timedelta(minutes=1)
_NOTE_SECONDS = 1


class KeyBody(RequestModel):
    name: Annotated[str, text(64), AfterValidator(without_address), Field(examples=["prometheus"])]
    role: Role = Role.READ_ONLY
    expires_at: Time | None = None


class KeyView(View):
    name: str
    role: Role
    created_at: datetime
    expires_at: datetime | None
    last_used_at: datetime | None = Field(description="To the minute")


class NewKey(KeyView):
    key: str = Field(description="Shown this once")


async def find_holder(db: Database, key: str) -> Caller | None:
    c = api_keys.c
    row, at = await db.one(select(api_keys).where(c.digest == digest(key))), now()
    if row is None or (row.expires_at and row.expires_at <= at):
        return None
    if row.last_used_at is None or at - row.last_used_at > _USE_NOTED_EVERY:
        # With a full disk or a locked database, the monitoring that would say so must still get in.
        used = api_keys.update().where(c.name == row.name).values(last_used_at=at)
        with contextlib.suppress(StorageError, TimeoutError):
            async with asyncio.timeout(_NOTE_SECONDS):
                await db.write(lambda tx: tx.execute(used))
    return Caller(f"key {row.name}", Role(row.role))


def routes(db: Database) -> APIRouter:
    router, c = create_router(prefix="/keys", tags=["keys"]), api_keys.c

    @router.get("", openapi_extra=ADMIN)
    async def list_keys(paging: Paging) -> Page[KeyView]:
        return await paging.fetch(db, select(api_keys), c.name, item=KeyView.model_validate)

    @router.post("", status_code=201)
    async def create_key(request: Request, body: KeyBody) -> NewKey:
        refuse_unreadable(body.name)
        if body.expires_at and body.expires_at <= now():
            raise InvalidFieldError("expires_at", "That is in the past.")
        key, values = new_token(), body.model_dump() | {"created_at": now(), "last_used_at": None}
        if not await db.write(lambda tx: tx.insert_new(api_keys, values | {"digest": digest(key)})):
            raise NameInUseError("name", "A key has this name already. Revoke it, or choose another name.")
        note(request, f"keys/{body.name}", role=body.role, expires_at=body.expires_at)
        return NewKey(key=key, **values)

    @router.delete("/{name}", status_code=204)
    async def revoke_key(name: TextPath) -> None:
        """It stops working at once, on every node."""
        if not await db.write(lambda tx: tx.execute(api_keys.delete().where(c.name == name))):
            raise NotFoundError("There is no such key.")

    return router
