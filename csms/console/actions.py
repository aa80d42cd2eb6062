"""Passes forms and downloads on to the REST API, which decides what the user may do.

Beside the fields of its body, a form has:

    _method, _path   the request. `{name}` in the path is the field `_name`, or the `filename`
    _body            JSON that the fields are added to
    _file            a file to send in place of JSON. The fields then go in the query
    _new             refuse if the path exists already, since a PUT would replace it
    _done, _then     what to say, and where to go. `{name}` is a field `_name`, or a value of the answer
    _show            in place of these, the template in answers/ that shows the answer
"""

import re
from collections.abc import Callable
from typing import Any
from urllib.parse import quote, urlencode

from fastapi import Response
from starlette.datastructures import UploadFile

from chassis.web import ProblemError, parse_json
from csms.console.visit import TEMPLATES, UPLOAD, Visit, Visitor, create_page_router

router = create_page_router()

_ANSWERS = set(TEMPLATES.list_templates(filter_func=lambda name: name.startswith("answers/")))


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
        answer = await visit.api.send(
            method, f"{target}{'&' if '?' in target else '?'}{urlencode(visit.document())}", file
        )
    else:
        fixed = parse_json((visit.typed("_body") or "{}").encode())
        if not isinstance(fixed, dict):
            raise ProblemError(400, "The payload must be a JSON object, in braces.")
        answer = await visit.api.send(method, target, None if method == "DELETE" else fixed | visit.document())

    if template in _ANSWERS:
        return await visit.show(template, answer=answer)
    values = answer if isinstance(answer, dict) else {}
    message = _filled(visit.typed("_done") or "Done.", visit, values, str)
    return visit.done(message, _filled(visit.typed("_then"), visit, values, _segment))


@router.get("/download/{path:path}")
async def download(visit: Visitor) -> Response:
    return visit.api.download(f"{visit.path.removeprefix('/download')}?{urlencode(visit.query)}")


def _segment(value: object) -> str:
    return quote(str(value), safe="")


def _filled(pattern: str, visit: Visit, answer: dict[str, Any], write: Callable[[object], str]) -> str:
    def value(name: re.Match[str]) -> str:
        found = answer.get(name[1], visit.typed(f"_{name[1]}").strip())
        return write(found) if found != "" else name[0] if write is str else ""

    return re.sub(r"\{(\w+)\}", value, pattern)
