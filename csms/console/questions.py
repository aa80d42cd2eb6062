"""Asks a form's question on a page of its own, in a browser that runs no script to ask it."""

import orjson
from fastapi import Response
from fastapi.responses import RedirectResponse

from csms.console.request import ConsoleRequest, local_path


async def ask_first(request: ConsoleRequest) -> Response | None:
    """Return None if the form may be sent on."""
    if request.by_script or "asked" in request.query:
        return None
    if route := request.field("_ask"):
        return RedirectResponse(local_path(route), 307)
    return await _ask(request, request.field("_confirm")) if request.field("_confirm") else None


async def as_page(request: ConsoleRequest, response: Response) -> Response:
    """Turn what an `ask` route answers a script into a page. Any other response stays as it is."""
    if request.by_script or not request.field("_ask") or response.media_type != "application/json":
        return response
    question = orjson.loads(response.body).get("question")
    return await _ask(request, question) if question else RedirectResponse("/do?asked=yes", 307)


async def _ask(request: ConsoleRequest, question: str) -> Response:
    return await request.render("question.html", question=question, fields=request.fields())
