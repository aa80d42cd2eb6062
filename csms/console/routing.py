"""The routes of pages, which answer an error with a page too."""

from collections.abc import Callable, Coroutine
from http import HTTPStatus
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, RedirectResponse
from starlette.exceptions import HTTPException

from chassis.database import StorageError
from chassis.errors import UserError
from chassis.masking import mask
from chassis.web import problem
from chassis.web.segments import SegmentRoute, escaped_path
from csms.console import questions, refusals
from csms.console.api_client import url
from csms.console.request import ConsoleRequest
from csms.console.shell import console_of

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)


class _PageRoute(SegmentRoute):
    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def answer(request: Request) -> Response:
            try:
                response = await handle(request)
                if signed_in := getattr(request.state, "signed_in", None):
                    response = await questions.as_page(signed_in, response)
            except HTTPException as error:
                response = await _error_response(
                    request, error.status_code, error.detail, getattr(error, "members", {})
                )
            except RequestValidationError:
                response = await _error_response(request, 404, "There is no such page.", {})
            except UserError as error:
                response = await _error_response(request, 422, str(error), {})
            except StorageError:
                response = await _error_response(request, 503, "The database is not available. Try again shortly.", {})
            response.headers["Content-Security-Policy"] = POLICY
            return response

        return answer


async def _error_response(request: Request, status: int, detail: str, members: dict[str, Any]) -> Response:
    if isinstance(signed_in := getattr(request.state, "signed_in", None), ConsoleRequest):
        if errors := members.get("errors"):
            worded = refusals.for_fields(errors, list(signed_in.form))
            detail = refusals.summary(worded)
            members = {"errors": [each | {"detail": signed_in.local_times(each["detail"])} for each in worded]}
            if request.method == "GET" and errors[0].get("in") == "path":
                status, detail = 404, "There is no such page."
        detail = signed_in.local_times(detail)
    if "x-console" in request.headers:
        return problem(status, detail, **members)
    if status == 401:
        wanted = escaped_path(request.scope) + (f"?{request.url.query}" if request.url.query else "")
        return RedirectResponse(url("sign-in", next=wanted if request.method == "GET" else None), 303)
    values = {"heading": HTTPStatus(status).phrase.capitalize(), "detail": mask(detail)}
    if isinstance(signed_in, ConsoleRequest):
        values |= {"heading": "That did not work"} if signed_in.form else {}
        return await signed_in.render("error.html", status, **values)
    return HTMLResponse(await console_of(request).render(request, "error.html", **values), status)


def create_page_router() -> APIRouter:
    """Return a router whose refusals are pages, and whose answers carry the console's security policy."""
    return APIRouter(route_class=_PageRoute)
