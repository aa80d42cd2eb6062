"""The pages of users and API keys."""

from functools import partial

from fastapi import Response

from csms.console import Console, ConsoleRequest, MenuEntry, Panel, SignedIn, Tab, Values, create_page_router
from csms.features.users.store import FIRST_USER, Users

router = create_page_router()


def add_pages(console: Console, users: Users) -> None:
    console.add_templates("csms.features.users")
    console.routers.append(router)
    console.menu.append(MenuEntry("Office", 320, "Access", "/users", icon="shield", needs="/users"))
    console.tabs += [Tab("/users", 10, "Users", "/users"), Tab("/users", 20, "API keys", "/keys")]
    console.panels.append(
        Panel("overview/home.html", "notices", "users/first_password.html", partial(_first_password, users))
    )


@router.get("/users")
async def list_users(request: SignedIn) -> Response:
    return await request.render("users/users.html", users=await request.api.page("users"))


@router.get("/keys")
async def list_keys(request: SignedIn) -> Response:
    return await request.render("users/keys.html", keys=await request.api.page("keys"))


async def _first_password(users: Users, request: ConsoleRequest, page: Values) -> Values:
    return {"first_password": request.user.name == FIRST_USER and await users.first_password_in_use()}
