"""Passes forms and downloads on to the REST API, which decides what the user may do.

Beside the fields of its body, a form has:

    _method, _path   the request. `{name}` in the path is the field `_name`, or the `filename`
    _body            JSON that the fields are added to
    _query:NAME      a parameter of the request's query
    _zone, _zone_of  the zone of its times, or the name of the field that has the station in whose zone they are
    _file            a file to send in place of JSON. The fields then go in the query
    _each            several ids. The request is sent for each, which is `{each}` in the path
    _body:ID         JSON that is added to the request for that id
    _new             refuse if the thing exists already, since a PUT would replace it. It may name the field at fault
    _etag            refuse if the thing is no longer this version
    _was             send only what was changed: see edits.py. `_body` then has the values of emptied fields
    _part            the property of the thing that `_was` is about, if its PATCH changes only that
    _done, _then     what to say, and where to go. `{name}` is a field `_name`, or a value of the answer
    _show            in place of these, the template in a folder answers/ that shows the answer
    _confirm, _ask   what to ask first, if no script has: see questions.py

A station's refusal is the form's refusal. If a station will obey only later, that is said in place of `_done`.
"""

import asyncio
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Response
from starlette.datastructures import UploadFile

from chassis.web import ProblemError, field_problem, parse_json
from csms.commands.outcome import Result, result_of
from csms.console import edits, questions, refusals
from csms.console.request import UPLOAD, ConsoleRequest, SignedIn
from csms.console.routing import create_page_router

router = create_page_router()

MAX_TICKED = 1000
_MAX_AT_ONCE = 50
_LONGEST_ID = 500  # escaped, it still fits a URL


@router.post("/do")
@router.post(UPLOAD)
async def submit(request: SignedIn) -> Response:
    method, file = request.field("_method"), request.form.get("_file")
    target = _target(request, filename=getattr(file, "filename", ""))
    if method not in ("POST", "PUT", "PATCH", "DELETE") or not target.startswith("/"):
        raise ProblemError(400, "The form names no request.")
    if "{id}" in request.field("_path") and not 0 < len(id := request.field("_id").strip()) <= _LONGEST_ID:
        raise field_problem(422, "id", "This is far too long." if id else "Fill this in.")
    if question := await questions.ask_first(request):
        return question

    if isinstance(file, UploadFile):
        query = f"{'&' if '?' in target else '?'}{urlencode(request.document())}"
        try:
            answer = await request.api.send(method, target + query, file)
        except ProblemError as error:
            reword = request.console.upload_errors.get(target, str)
            raise ProblemError(error.status, reword(error.detail), **error.members) from None
    elif request.field("_was"):
        if (answer := await _send_changes(request, target)) is None:
            return request.done("Nothing was changed.")
    else:
        fixed = _object(request.field("_body"))
        body = None if method == "DELETE" else fixed | request.document()
        several = "{each}" in request.field("_path")
        answer = await (_for_each(request, method, body) if several else _send(request, method, target, body))

    if template := await _answer_template(request):
        return await request.render_answer(template, answer=answer)
    values = answer if isinstance(answer, dict) else {}
    result, explanation = _of_station(values)
    if result == "refused":
        raise ProblemError(409, explanation)
    message = explanation or values.get("unconfirmed")
    message = message or _filled(request.field("_done") or "Done.", request, values, str)
    return request.done(message, _filled(request.field("_then"), request, values, _segment))


@router.get("/download/{path:path}")
async def download(request: SignedIn) -> Response:
    return request.api.download(f"{request.path.removeprefix('/download')}?{urlencode(request.query)}")


async def _send(request: ConsoleRequest, method: str, target: str, body: dict[str, Any] | None) -> Any:
    given = {"if-match": request.field("_etag"), "if-none-match": request.field("_new") and "*"}
    try:
        return await request.api.send(method, target, body, {name: value for name, value in given.items() if value})
    except ProblemError as error:
        if error.status == 412 and (new := request.field("_new")):
            field = new if new in request.form else "id" if "_id" in request.form else ""
            raise (field_problem(409, field, error.detail) if field else ProblemError(409, error.detail)) from None
        if (typed := re.match(r"/(\w+)s/\{id\}", request.field("_path"))) and f"no such {typed[1]}." in error.detail:
            raise field_problem(error.status, "id", error.detail) from None
        raise


async def _send_changes(request: ConsoleRequest, target: str) -> Any:
    """Return None if there are none."""
    was, thing = edits.read_snapshot(request.field("_was")), await request.api.send("GET", target)
    current = thing.get(request.field("_part"), thing)
    if not (names := edits.changed(was, request.fields())):
        return None
    empty = {name: type(value)() for name, value in current.items() if isinstance(value, list | dict)}
    values = empty | _object(request.field("_body")) | request.document(names)
    changes = {name: values.get(name) for name in names}
    edits.refuse_conflicts(was, changes, current)
    return await request.api.send("PATCH", target, changes, {"if-match": thing["etag"]}) or {}


async def _answer_template(request: ConsoleRequest) -> str | None:
    if not (name := request.field("_show")):
        return None
    templates = await asyncio.to_thread(request.console.templates.list_templates)
    return next((each for each in templates if each.split("/")[-2:] == ["answers", f"{name}.html"]), None)


async def _for_each(request: ConsoleRequest, method: str, body: dict[str, Any] | None) -> dict[str, Any]:
    """One that fails stops none of the others."""
    ids, slots = list(dict.fromkeys(map(str, request.form.getlist("_each")))), asyncio.Semaphore(_MAX_AT_ONCE)
    if not 0 < len(ids) <= MAX_TICKED:
        raise ProblemError(422, f"Tick at least one, and at most {MAX_TICKED}.")
    if method == "PATCH" and not body:
        raise ProblemError(422, "Choose what to change.")

    async def send(id: str) -> tuple[Result, str]:
        path = _target(request, each=id)
        try:
            own = None if body is None else body | _object(request.field(f"_body:{id}"))
            async with slots:
                answer = await request.api.send(method, path, own)
        except ProblemError as error:
            worded = refusals.for_fields(error.members.get("errors", ()), list(request.form))
            return "refused", request.local_times(refusals.summary(worded) or str(error.detail))
        return _of_station(answer or {})

    results = dict(zip(ids, await asyncio.gather(*map(send, ids)), strict=True))
    failed, deferred = (
        {id: why for id, (result, why) in results.items() if result == wanted} for wanted in ("refused", "deferred")
    )
    return {"done": len(ids) - len(failed) - len(deferred), "failed": failed, "deferred": deferred}


def _of_station(answer: dict[str, Any]) -> tuple[Result, str]:
    """The API answers a command with 200 whatever the station said. Any other answer is a success."""
    if not {"command", "status"} <= answer.keys():
        return "accepted", ""
    return result_of(answer), answer.get("explanation", "")


def _target(request: ConsoleRequest, **values: str) -> str:
    path = _filled(request.field("_path"), request, values, _segment)
    query = {name.removeprefix("_query:"): text for name, text in request.fields() if name.startswith("_query:")}
    return f"{path}{'&' if '?' in path else '?'}{urlencode(query)}" if query else path


def _object(text: str) -> dict[str, Any]:
    parsed = parse_json((text or "{}").encode())
    if not isinstance(parsed, dict):
        raise ProblemError(400, "The payload must be a JSON object, in braces.")
    return parsed


def _segment(value: object) -> str:
    return quote(str(value), safe="")


def _filled(pattern: str, request: ConsoleRequest, answer: dict[str, Any], write: Callable[[object], str]) -> str:
    def value(name: re.Match[str]) -> str:
        found = answer.get(name[1], request.field(f"_{name[1]}").strip())
        return write(found) if found != "" else name[0] if write is str else ""

    return re.sub(r"\{(\w+)\}", value, pattern)
