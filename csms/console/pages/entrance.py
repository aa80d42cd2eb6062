"""Signing in and out, and the user's own settings."""

import asyncio
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

from fastapi import Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from chassis.credentials import new_token
from chassis.web import ProblemError
from csms.api.zones import find_zone
from csms.console.visit import (
    Visitor,
    address_of,
    check_origin,
    console_of,
    create_page_router,
    csrf_token,
    local_path,
)
from csms.core.errors import NotFoundError
from csms.features.audit import trail
from csms.features.users.sign_ins import LIFETIME
from csms.features.users.store import MAX_PASSWORD, canonical

router = create_page_router()


@cache
def zone_names() -> list[str]:
    return sorted(name for name in available_timezones() if "/" in name or name == "UTC")


@router.get("/assets/{version}/{name}")
async def asset(request: Request, version: str, name: str) -> Response:
    return console_of(request).assets.response(version, name)


@router.get("/sign-in")
async def sign_in_page(request: Request, next: str = "/") -> Response:  # noqa: A002
    return await _sign_in_page(request, next)


@router.post("/sign-in")
async def sign_in(request: Request) -> Response:
    console, address = console_of(request), address_of(request)
    form = await request.form(max_files=0, max_fields=10)
    name, password, target, zone = (str(form.get(field, "")) for field in ("name", "password", "next", "zone"))
    name, password = name[:255], password[: MAX_PASSWORD + 1]
    try:
        check_origin(request, form, request.cookies.get(console.cookie("form"), ""))
        secret = await console.sign_ins.start(name, password, address, find_zone(zone) or ZoneInfo("UTC"))
    except ProblemError as error:
        return await _sign_in_page(request, target, name, error)
    try:
        actor = (await console.users.get(name)).name
    except NotFoundError:
        actor = "unknown user"  # what was typed may be a password
    outcome: trail.Result = "done" if secret else "refused"
    await trail.record(console.services.db, actor=actor, action="sign-in", outcome=outcome, address=address)
    if not secret:
        return await _sign_in_page(request, target, name, ProblemError(401, "The name or the password is wrong."))
    response = RedirectResponse(local_path(target), 303)
    console.set_cookie(request, response, "user", secret, int(LIFETIME.total_seconds()))
    return response


@router.post("/sign-out")
async def sign_out(visit: Visitor) -> Response:
    await visit.console.sign_ins.end(visit.secret)
    await _record(visit, "sign-out")
    response = RedirectResponse("/sign-in", 303)
    response.delete_cookie(visit.console.cookie("user"))
    return response


@router.get("/profile")
async def profile(visit: Visitor) -> Response:
    return await visit.page("office/profile.html", zones=await asyncio.to_thread(zone_names))


@router.post("/profile/zone")
async def set_zone(visit: Visitor) -> Response:
    if not (zone := find_zone(visit.typed("zone"))):
        raise ProblemError(422, "Choose a time zone from the list.")
    await visit.console.sign_ins.set_zone(visit.secret, zone)
    return visit.done(f"Times are now shown in {zone.key}.")


@router.post("/profile/password")
async def change_password(visit: Visitor) -> Response:
    console, name, address = visit.console, visit.user.name, address_of(visit.request)
    if visit.typed("new") != visit.typed("again"):
        raise ProblemError(422, "The two new passwords differ.")
    if not await console.sign_ins.check(name, visit.typed("old")[: MAX_PASSWORD + 1], address):
        await _record(visit, "change password", "refused")
        raise ProblemError(403, "The present password is wrong.")
    await console.users.change(name, password=visit.typed("new"))
    await _record(visit, "change password")
    response = visit.done("Your password is changed, and you are signed out everywhere else.", "/profile")
    if secret := await console.sign_ins.start(name, visit.typed("new"), address, visit.zone):
        console.set_cookie(visit.request, response, "user", secret, int(LIFETIME.total_seconds()))
    return response


async def _record(visit: Visitor, action: str, outcome: trail.Result = "done") -> None:
    db, address = visit.console.services.db, address_of(visit.request)
    await trail.record(db, actor=visit.user.name, action=action, outcome=outcome, address=address)


async def _sign_in_page(request: Request, target: str, name: str = "", error: ProblemError | None = None) -> Response:
    console = console_of(request)
    secret = request.cookies.get(console.cookie("form")) or new_token()
    html = await console.render(
        request,
        "sign_in.html",
        csrf=csrf_token(secret),
        next=local_path(target),
        name=canonical(name),
        error=error and error.detail,
        first=await console.users.first_password_stands(),
    )
    response = HTMLResponse(html, error.status if error else 200, error.headers if error else None)
    console.set_cookie(request, response, "form", secret, None)
    return response
