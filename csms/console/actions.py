"""Passes forms and downloads on to the REST API, which decides what the user may do.

Beside the fields of its body, a form has:

    _method, _path   the request. `{name}` in the path is the field `_name`, or the `filename`
    _body            JSON that the fields are added to
    _file            a file to send in place of JSON. The fields then go in the query
    _each            several ids. The request is sent for each, which is `{each}` in the path
    _new             refuse if the path exists already, since a PUT would replace it
    _done, _then     what to say, and where to go. `{name}` is a field `_name`, or a value of the answer
    _show            in place of these, the template in answers/ that shows the answer
"""

import asyncio
import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Response
from starlette.datastructures import UploadFile

from chassis.web import ProblemError, parse_json
from csms.commands.outcome import Outcome
from csms.console.formats import in_the_consoles_words
from csms.console.visit import TEMPLATES, UPLOAD, Visit, Visitor, create_page_router

router = create_page_router()

_ANSWERS = set(TEMPLATES.list_templates(filter_func=lambda name: name.startswith("answers/")))
_MOST_AT_ONCE, _MOST_IN_ALL = 50, 1000


@router.post("/do")
@router.post(UPLOAD)
async def act(visit: Visitor) -> Response:
    method, template = visit.typed("_method"), f"answers/{visit.typed('_show')}.html"
    file = visit.form.get("_file")
    target = _filled(visit.typed("_path"), visit, {"filename": getattr(file, "filename", "")}, _segment)
    if method not in ("POST", "PUT", "PATCH", "DELETE") or not target.startswith("/"):
        raise ProblemError(400, "The form names no request.")
    if visit.typed("_new") and await visit.api.exists(target):
        raise ProblemError(409, f"{visit.typed('_id').strip()} exists already. Open it to change it.")

    if isinstance(file, UploadFile):
        query = f"{'&' if '?' in target else '?'}{urlencode(visit.document())}"
        try:
            answer = await visit.api.send(method, target + query, file)
        except ProblemError as error:
            raise ProblemError(error.status, in_the_consoles_words(error.detail)) from None
    else:
        fixed = parse_json((visit.typed("_body") or "{}").encode())
        if not isinstance(fixed, dict):
            raise ProblemError(400, "The payload must be a JSON object, in braces.")
        body = None if method == "DELETE" else fixed | visit.document()
        several = "{each}" in visit.typed("_path")
        answer = await (_for_each(visit, method, body) if several else visit.api.send(method, target, body))

    if template in _ANSWERS:
        return await visit.show(template, answer=answer)
    values = answer if isinstance(answer, dict) else {}
    message = _filled(visit.typed("_done") or "Done.", visit, values, str)
    return visit.done(message, _filled(visit.typed("_then"), visit, values, _segment))


@router.get("/download/{path:path}")
async def download(visit: Visitor) -> Response:
    return visit.api.download(f"{visit.path.removeprefix('/download')}?{urlencode(visit.query)}")


async def _for_each(visit: Visit, method: str, body: dict[str, Any] | None) -> dict[str, Any]:
    """One that fails stops none of the others."""
    ids, turn = list(dict.fromkeys(map(str, visit.form.getlist("_each")))), asyncio.Semaphore(_MOST_AT_ONCE)
    if not 0 < len(ids) <= _MOST_IN_ALL:
        raise ProblemError(422, f"Tick at least one, and at most {_MOST_IN_ALL}.")
    if method == "PATCH" and not body:
        raise ProblemError(422, "Choose what to change.")

    async def failure(id: str) -> str | None:
        try:
            async with turn:
                answer = await visit.api.send(
                    method, _filled(visit.typed("_path"), visit, {"each": id}, _segment), body
                )
        except ProblemError as error:
            return str(error.detail)
        status = (answer or {}).get("status")
        return f"It answered {status}." if status and not Outcome(status=status).accepted else None

    failed = {id: why for id, why in zip(ids, await asyncio.gather(*map(failure, ids)), strict=True) if why}
    return {"done": len(ids) - len(failed), "failed": failed}


def _segment(value: object) -> str:
    return quote(str(value), safe="")


def _filled(pattern: str, visit: Visit, answer: dict[str, Any], write: Callable[[object], str]) -> str:
    def value(name: re.Match[str]) -> str:
        found = answer.get(name[1], visit.typed(f"_{name[1]}").strip())
        return write(found) if found != "" else name[0] if write is str else ""

    return re.sub(r"\{(\w+)\}", value, pattern)
