"""The people who may sign in."""

import asyncio
import contextlib
import secrets
import unicodedata
from collections.abc import Callable
from datetime import datetime
from pathlib import Path
from typing import Any

from pydantic import BaseModel, Field
from sqlalchemy import select

from chassis import keys
from chassis.clock import now
from chassis.credentials import digest, hash_password
from chassis.database import Database, Tx
from chassis.web import Page, PageRequest
from csms.core.errors import ConflictError, InvalidFieldError, NameInUseError, NotFoundError
from csms.core.names import refuse_unreadable
from csms.core.roles import Role
from csms.features.users.tables import sign_in_tries, sign_ins, users

FIRST_USER = "admin"
MIN_PASSWORD = 12
MAX_PASSWORD = 256

_MAX_NAME = 64


class User(BaseModel):
    name: str
    role: Role
    first_password: bool = Field(description="The password is still the one made at the first start")
    created_at: datetime
    signed_in_at: datetime | None


Check = Callable[[User | None], None]
"""Raises if the stored user is not the one that a change was meant for."""


def _user_of(row: Any) -> User:
    return User.model_validate(row, from_attributes=True)


def canonical(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).lower().split())


def password_bytes(password: str) -> bytes:
    """Return the same bytes however a keyboard composes an accent."""
    return unicodedata.normalize("NFKC", password).encode()


class Users:
    """`first_password` is the file that holds the password of the first user, until that is changed."""

    def __init__(self, db: Database, first_password: Path) -> None:
        self._db = db
        self.first_password = first_password

    async def make_first(self) -> None:
        """Make an administrator if there is no user at all."""
        if await self._db.scalar(select(users.c.name).limit(1)):
            return
        made = await asyncio.to_thread(
            keys.load_or_create, self.first_password, lambda: f"{secrets.token_urlsafe(18)}\n".encode()
        )
        password_hash = await hash_password(made.strip())
        row = {"name": FIRST_USER, "role": Role.ADMIN, "password_hash": password_hash, "first_password": True}
        await self._db.write(lambda tx: tx.insert_new(users, row | {"created_at": now()}))

    async def first_password_in_use(self) -> bool:
        return bool(await self._db.scalar(select(users.c.first_password).where(users.c.name == FIRST_USER)))

    async def page(self, paging: PageRequest) -> Page[User]:
        return await paging.fetch(self._db, select(users), users.c.name, item=_user_of)

    async def get(self, name: str) -> User:
        if row := await self._db.one(select(users).where(users.c.name == canonical(name))):
            return _user_of(row)
        raise NotFoundError(f"There is no user {name}.")

    async def add(self, name: str, role: Role, password: str) -> User:
        refuse_unreadable(name := canonical(name))
        if len(name) > _MAX_NAME:
            raise InvalidFieldError("name", f"Write at most {_MAX_NAME} characters")
        if name in ("main key", "the server", "unknown user") or name.startswith("key "):
            raise InvalidFieldError(
                "name", "The audit trail keeps such names for API keys and the server. Choose another"
            )
        row = {"name": name, "role": role, "created_at": now(), **await _password_columns(name, password)}
        if not await self._db.write(lambda tx: tx.insert_new(users, row)):
            raise NameInUseError("name", f"There is a user {name} already.")
        return await self.get(name)

    async def change(
        self, name: str, *, role: Role | None = None, password: str | None = None, check: Check = lambda _: None
    ) -> User:
        """A new password signs the user out everywhere, and lifts a lock after wrong tries."""
        name = (await self.get(name)).name
        values = ({"role": role} if role else {}) | (
            {} if password is None else await _password_columns(name, password)
        )

        async def write(tx: Tx) -> None:
            check(await _locked(tx, name))
            if role not in (None, Role.ADMIN):
                await _keep_an_admin(tx, name)
            await tx.execute(users.update().where(users.c.name == name).values(values))
            if password is not None:
                await tx.execute(sign_ins.delete().where(sign_ins.c.user_name == name))
                await tx.execute(sign_in_tries.delete().where(sign_in_tries.c.name == digest(name)))

        if values:
            await self._db.write(write)
        await self._forget_first_password()
        return await self.get(name)

    async def remove(self, name: str, check: Check) -> None:
        name = (await self.get(name)).name

        async def write(tx: Tx) -> None:
            check(await _locked(tx, name))
            await _keep_an_admin(tx, name)
            await tx.execute(users.delete().where(users.c.name == name))
            await tx.execute(sign_ins.delete().where(sign_ins.c.user_name == name))

        await self._db.write(write)
        await self._forget_first_password()

    async def _forget_first_password(self) -> None:
        if not await self.first_password_in_use():
            # On a read-only folder the file stays, and opens nothing.
            with contextlib.suppress(OSError):
                await asyncio.to_thread(self.first_password.unlink)


async def _password_columns(name: str, password: str) -> dict[str, Any]:
    if not MIN_PASSWORD <= len(password) <= MAX_PASSWORD:
        raise InvalidFieldError(
            "password", f"A password has {MIN_PASSWORD} to {MAX_PASSWORD} characters. A few words make a good one."
        )
    if len(set(password)) < 5 or canonical(password) == name:
        raise InvalidFieldError("password", "That password is too easy to guess. A few words make a good one.")
    return {"password_hash": await hash_password(password_bytes(password)), "first_password": False}


async def _locked(tx: Tx, name: str) -> User | None:
    """One lock holds them all, since a change to one may leave no admin."""
    await tx.lock("users")
    row = await tx.one(select(users).where(users.c.name == name))
    return _user_of(row) if row else None


async def _keep_an_admin(tx: Tx, leaving: str) -> None:
    if not await tx.scalar(select(users.c.name).where(users.c.role == Role.ADMIN, users.c.name != leaving).limit(1)):
        raise ConflictError(f"{leaving} is the only admin. Make another user an admin first.")
