"""Signing in to the console and out of it, and the user's own settings."""

from zoneinfo import ZoneInfo

from fastapi import APIRouter, Request, Response
from fastapi.responses import HTMLResponse, RedirectResponse

from chassis.credentials import new_token
from chassis.database import Database
from chassis.web import ProblemError, field_problem
from csms.api.zones import find_zone
from csms.console import Console, SignedIn, SignIn, create_page_router
from csms.console.forms import zone_choices
from csms.console.request import check_csrf, csrf_token, local_path
from csms.core.errors import InvalidFieldError, NotFoundError
from csms.features import audit
from csms.features.users.sign_ins import LIFETIME, SignIns
from csms.features.users.store import MAX_PASSWORD, Users, canonical

_UNKNOWN = "unknown user"


class SignInPages:
    def __init__(self, console: Console, db: Database, users: Users, sign_ins: SignIns) -> None:
        self._console, self._db, self._users, self._sign_ins = console, db, users, sign_ins

    def routes(self) -> APIRouter:
        router = create_page_router()
        router.get("/sign-in")(self._show_form)
        router.post("/sign-in")(self._sign_in)
        router.post("/sign-out")(self._sign_out)
        router.get("/profile")(self._show_profile)
        router.post("/profile/zone")(self._set_zone)
        router.post("/profile/password")(self._change_password)
        return router

    async def authenticate(self, request: Request) -> SignIn | None:
        secret = request.cookies.get(self._console.cookie("user"))
        active = request.headers.get("x-console") != "live"
        return await self._sign_ins.find(secret, active=active) if secret else None

    async def _show_form(self, request: Request, next: str = "/") -> Response:  # noqa: A002
        return await self._form(request, next)

    async def _sign_in(self, request: Request) -> Response:
        form = await request.form(max_files=0, max_fields=10)
        name, password, target, zone = (str(form.get(field, "")) for field in ("name", "password", "next", "zone"))
        name, password = name[:255], password[: MAX_PASSWORD + 1]
        try:
            check_csrf(request, form, request.cookies.get(self._console.cookie("form"), ""))
            secret = await self._sign_ins.start(name, password, _address(request), find_zone(zone) or ZoneInfo("UTC"))
        except ProblemError as error:
            return await self._form(request, target, name, error)
        try:
            actor = (await self._users.get(name)).name
        except NotFoundError:
            actor = _UNKNOWN  # what was typed may be a password
        await self._record(request, actor, "sign-in", "done" if secret else "refused")
        if not secret:
            return await self._form(request, target, name, ProblemError(401, "The name or the password is wrong."))
        response = RedirectResponse(local_path(target), 303)
        self._console.set_cookie(request, response, "user", secret, int(LIFETIME.total_seconds()))
        return response

    async def _sign_out(self, request: SignedIn) -> Response:
        await self._sign_ins.end(request.secret)
        await self._record(request.http, request.user.name, "sign-out")
        response = RedirectResponse("/sign-in", 303)
        response.delete_cookie(self._console.cookie("user"))
        return response

    async def _show_profile(self, request: SignedIn) -> Response:
        return await request.render("users/profile.html", zones=zone_choices())

    async def _set_zone(self, request: SignedIn) -> Response:
        if not (zone := find_zone(request.field("zone"))):
            raise ProblemError(422, "Choose a time zone from the list.")
        await self._sign_ins.set_zone(request.secret, zone)
        return request.done(f"Times are now shown in {zone.key}.")

    async def _change_password(self, request: SignedIn) -> Response:
        name, address, new = request.user.name, _address(request.http), request.field("new")
        if new != request.field("again"):
            raise field_problem(422, "again", "The two new passwords differ.")
        if not await self._sign_ins.check(name, request.field("old")[: MAX_PASSWORD + 1], address):
            await self._record(request.http, name, "change password", "refused")
            raise field_problem(403, "old", "The present password is wrong.")
        try:
            await self._users.change(name, password=new)
        except InvalidFieldError as error:
            raise field_problem(422, "new", error.detail) from None
        await self._record(request.http, name, "change password")
        response = request.done("Your password is changed, and you are signed out everywhere else.", "/profile")
        if secret := await self._sign_ins.start(name, new, address, request.zone):
            self._console.set_cookie(request.http, response, "user", secret, int(LIFETIME.total_seconds()))
        return response

    async def _form(self, request: Request, target: str, name: str = "", error: ProblemError | None = None) -> Response:
        secret = request.cookies.get(self._console.cookie("form")) or new_token()
        html = await self._console.render(
            request,
            "users/sign_in.html",
            csrf=csrf_token(secret),
            next=local_path(target),
            name=canonical(name),
            error=error and error.detail,
            first=await self._users.first_password_in_use(),
        )
        response = HTMLResponse(html, error.status if error else 200, error.headers if error else None)
        self._console.set_cookie(request, response, "form", secret, None)
        return response

    async def _record(self, request: Request, actor: str, action: str, outcome: audit.Result = "done") -> None:
        target, address = None if actor == _UNKNOWN else f"users/{actor}", _address(request)
        await audit.record(self._db, actor=actor, action=action, target=target, outcome=outcome, address=address)


def _address(request: Request) -> str:
    return request.client.host if request.client else ""
