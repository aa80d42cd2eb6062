"""The REST API's routes about the console's users."""

from fastapi import APIRouter
from pydantic import Field, SecretStr

from chassis.web import Page, Paging, RequestModel, create_router
from chassis.web.conditions import Condition, Conditional
from csms.api.access import ADMIN
from csms.api.values import TextPath, TypedId
from csms.core.roles import Role
from csms.features.users.store import MAX_PASSWORD, MIN_PASSWORD, User, Users

_PASSWORD = f"{MIN_PASSWORD} to {MAX_PASSWORD} characters"


class NewUser(RequestModel):
    name: TypedId
    role: Role = Role.READ_ONLY
    password: SecretStr = Field(description=_PASSWORD)


class UserChange(RequestModel):
    role: Role | None = None
    password: SecretStr | None = Field(default=None, description=f"{_PASSWORD}. It signs the user out everywhere")


def _state(user: User | None) -> object:
    return user and (user.role, user.created_at)


def _tagged(user: User, condition: Condition) -> User:
    condition.tag(_state(user))
    return user


def routes(users: Users) -> APIRouter:
    router = create_router(prefix="/users", tags=["users"])

    @router.get("", openapi_extra=ADMIN)
    async def list_users(paging: Paging) -> Page[User]:
        """The people who may sign in to the console."""
        return await users.page(paging)

    @router.post("", status_code=201)
    async def add_user(body: NewUser) -> User:
        return await users.add(body.name, body.role, body.password.get_secret_value())

    @router.get("/{name}", openapi_extra=ADMIN)
    async def get_user(name: TextPath, condition: Conditional) -> User:
        return _tagged(await users.get(name), condition)

    @router.patch("/{name}")
    async def change_user(name: TextPath, body: UserChange, condition: Conditional) -> User:
        password = None if body.password is None else body.password.get_secret_value()
        changed = await users.change(
            name, role=body.role, password=password, check=lambda user: condition.check(_state(user), "user")
        )
        return _tagged(changed, condition)

    @router.delete("/{name}", status_code=204)
    async def remove_user(name: TextPath, condition: Conditional) -> None:
        await users.remove(name, lambda user: condition.check(_state(user), "user"))

    return router
