"""The routes of the driver's page. A GET changes nothing, since messengers open links to preview them."""

from collections.abc import Awaitable, Callable
from pathlib import Path
from typing import Annotated, Any
from urllib.parse import urlsplit

from fastapi import APIRouter, Depends, FastAPI, Form, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, RedirectResponse
from fastapi.routing import APIRoute
from fastapi.staticfiles import StaticFiles
from sqlalchemy import Row

from chassis.database import Database, StorageError
from chassis.ratelimit import RateLimit
from chassis.web import ProblemError, create_templates
from roaming.emsp.authorization import Authorizer
from roaming.emsp.commands import Commands
from roaming.emsp.contracts import Contracts, phone
from roaming.emsp.driver.charges import Charge, Charges
from roaming.emsp.driver.overview import overview
from roaming.emsp.driver.sites import Sites
from roaming.emsp.errors import UnknownError
from roaming.emsp.vehicles import Vehicles
from roaming.ocpi.models import AutoChargeStatus
from roaming.travel import Position

# An open page reloads itself every few seconds.
_REQUESTS = "240/minute"
_STOPS = "10/minute"
_STOP_WAIT_SECONDS = 3
_PRIVATE = {"Referrer-Policy": "no-referrer", "X-Robots-Tag": "noindex"}
Field = Annotated[str, Form(max_length=100)]


class Pages:
    def __init__(self, base_url: str, provider: str) -> None:
        # Behind a proxy, the public URL may have a path of its own.
        self._root = urlsplit(base_url).path + "/driver"
        self._templates = create_templates("roaming.emsp.driver")
        self._provider = provider

    def render(self, request: Request, name: str, status: int = 200, **values: Any) -> Response:
        common = {"root": self._root, "home": self._home(request), "provider": self._provider, "status": status}
        return HTMLResponse(self._templates.get_template(name).render(common | values), status, _PRIVATE)

    def go_home(self, request: Request) -> Response:
        return RedirectResponse(self._home(request) or self._root, 303, _PRIVATE)

    def route_class(self) -> type[APIRoute]:
        """A kind of route that answers a refusal with a page."""
        render = self.render

        class PageRoute(APIRoute):
            def get_route_handler(self) -> Callable[[Request], Any]:
                handle: Callable[[Request], Awaitable[Response]] = super().get_route_handler()

                async def handle_for_people(request: Request) -> Response:
                    try:
                        return await handle(request)
                    except UnknownError:
                        status, text = 404, "That car or charge is not on your page, or is no longer."
                    except ProblemError as error:
                        status, text = error.status, error.detail
                    except RequestValidationError:
                        status, text = 400, "That request was not complete. Load your page again, then try once more."
                    except StorageError:
                        status, text = 503, "We have a fault on our side. Try again in a moment."
                    return render(request, "refusal.html", status, text=text)

                return handle_for_people

        return PageRoute

    def _home(self, request: Request) -> str | None:
        secret = getattr(request.state, "secret", None)
        return f"{self._root}/{secret}" if secret else None


def install(
    app: FastAPI,
    pages: Pages,
    db: Database,
    contracts: Contracts,
    vehicles: Vehicles,
    authorizer: Authorizer,
    commands: Commands,
) -> None:
    router = APIRouter(prefix="/driver/{secret}", route_class=pages.route_class(), include_in_schema=False)
    requests, stops = RateLimit(_REQUESTS), RateLimit(_STOPS)

    async def holder(request: Request, secret: str) -> Row[Any]:
        if (contract := await contracts.by_link(db, secret)) is None:
            raise ProblemError(404, "This link has ended, or is not complete. Use the one in our latest message.")
        request.state.secret = secret
        if not requests.allow(contract.id):
            raise ProblemError(429, "Too many requests. Wait a minute, then try again.")
        return contract

    Driver = Annotated[Row[Any], Depends(holder)]  # noqa: N806

    async def own_charge(driver: Row[Any], cpo: str, session_id: str) -> Charge:
        if charge := await Charges(db, Sites(db), driver.id).find(cpo, session_id):
            return charge
        raise UnknownError("charge")

    @router.get("")
    async def home(request: Request, driver: Driver) -> Response:
        shown = await overview(db, driver.id)
        return pages.render(request, "home.html", contract=driver, phone=phone(driver), shown=shown)

    @router.post("/decide")
    async def decide(
        request: Request,
        driver: Driver,
        vehicle: Field,
        status: Annotated[AutoChargeStatus, Form()],
        version: Annotated[str | None, Form(max_length=100)] = None,
    ) -> Response:
        await db.write(lambda tx: vehicles.decide(tx, vehicle, status, driver.id, version))
        return pages.go_home(request)

    @router.post("/turn-off")
    async def turn_off(request: Request, driver: Driver, vehicle: Field) -> Response:
        await db.write(lambda tx: vehicles.turn_off(tx, vehicle, driver.id))
        return pages.go_home(request)

    @router.post("/confirm")
    async def confirm(request: Request, driver: Driver, vehicle: Field, id: Field) -> Response:
        await db.write(lambda tx: authorizer.confirm(tx, vehicle, id, driver.id))
        return pages.go_home(request)

    @router.get("/stop")
    async def ask_to_stop(request: Request, driver: Driver, cpo: str, id: str) -> Response:
        return pages.render(request, "stop.html", charge=await own_charge(driver, cpo, id))

    @router.post("/stop")
    async def stop(
        request: Request, driver: Driver, cpo: Field, id: Field, revoke: Annotated[bool, Form()] = False
    ) -> Response:
        charge = await own_charge(driver, cpo, id)
        done = ""
        # First, so that it holds even if the CPO is away.
        if revoke and (vid := charge.vehicle_id):
            await db.write(lambda tx: vehicles.turn_off(tx, vid, driver.id))
            done = "Autocharge is off. "
        under_way = charge.stop and not charge.stop.failed
        if not (charge.ended or under_way):
            if not stops.allow(driver.id):
                raise ProblemError(
                    429, f"{done}We have asked the charger several times. Wait a minute, or stop it there."
                )
            try:
                await commands.get(await commands.stop(charge.cpo, charge.id), _STOP_WAIT_SECONDS)
            except ProblemError:
                raise ProblemError(502, f"{done}We could not reach the charger. Try again, or stop it there.") from None
        return pages.go_home(request)

    @router.post("/confirming")
    async def set_confirming(request: Request, driver: Driver, on: Annotated[bool, Form()]) -> Response:
        await db.write(lambda tx: contracts.change(tx, driver.id, confirm_charges=on))
        return pages.go_home(request)

    @router.post("/position")
    async def place_phone(
        request: Request,
        driver: Driver,
        latitude: Annotated[float, Form(ge=-90, le=90)],
        longitude: Annotated[float, Form(ge=-180, le=180)],
    ) -> Response:
        await db.write(lambda tx: contracts.place_phone(tx, driver.id, Position(latitude, longitude)))
        return pages.go_home(request)

    @router.post("/position/forget")
    async def forget_phone(request: Request, driver: Driver) -> Response:
        await db.write(lambda tx: contracts.place_phone(tx, driver.id, None))
        return pages.go_home(request)

    @router.get("/{rest:path}")
    async def elsewhere(request: Request, _: Driver) -> Response:
        """Such as the address of a form's refusal, which a phone loads again when its tab is opened."""
        return pages.go_home(request)

    app.mount("/driver/static", StaticFiles(directory=Path(__file__).parent / "static"))
    app.include_router(router)
