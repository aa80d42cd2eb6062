"""Errors as RFC 9457 problem documents, which name the cause and quote no value."""

from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import structlog
from fastapi import FastAPI, HTTPException, Request
from fastapi.exceptions import RequestValidationError
from pydantic import BaseModel
from starlette.exceptions import HTTPException as StarletteError
from starlette.responses import JSONResponse, Response

from chassis.database import StorageError
from chassis.masking import mask

MEDIA_TYPE = "application/problem+json"
_MAX_FIELDS = 20
_LIMITS = ("gt", "ge", "lt", "le", "min_length", "max_length")

log = structlog.get_logger()


class Problem(BaseModel):
    """An error, as RFC 9457 has it."""

    type: str = "about:blank"
    title: str
    status: int
    detail: str


class ProblemError(HTTPException):
    """Raise it in a route to answer with a problem document. `members` are added to the document."""

    def __init__(self, status: int, detail: str, *, headers: Mapping[str, str] | None = None, **members: Any) -> None:
        super().__init__(status, detail, dict(headers or {}))
        self.status = status
        self.members = members


def field_problem(status: int, field: str, detail: str) -> ProblemError:
    """Return a refusal that a form can show beside one of its fields."""
    return ProblemError(status, detail, errors=[{"field": field, "detail": detail}])


def problem(status: int, detail: str, *, headers: Mapping[str, str] | None = None, **members: Any) -> Response:
    text = mask(detail).encode("utf-8", "replace").decode()
    document = Problem(title=HTTPStatus(status).phrase, status=status, detail=text)
    return JSONResponse(document.model_dump() | members, status, headers, MEDIA_TYPE)


def answer_errors(app: FastAPI) -> None:
    @app.exception_handler(StarletteError)
    async def refused(request: Request, error: StarletteError) -> Response:
        if error.status_code < 400:
            return Response(status_code=error.status_code, headers=error.headers)
        members = error.members if isinstance(error, ProblemError) else {}
        return problem(error.status_code, str(error.detail), headers=error.headers, **members)

    @app.exception_handler(RequestValidationError)
    async def invalid(request: Request, error: RequestValidationError) -> Response:
        first = error.errors()[0]
        if first["type"] == "json_invalid":
            return problem(400, f"The body is not valid JSON (at character {first['loc'][-1]}).")
        if tuple(first["loc"]) == ("body",) and isinstance(first.get("input"), bytes):
            return problem(415, "Send the body as JSON, with the header Content-Type: application/json.")
        fields = [_field_error(each) for each in error.errors()[:_MAX_FIELDS]]
        return problem(422, "; ".join(f"{each['field']}: {each['detail']}" for each in fields), errors=fields)

    @app.exception_handler(StorageError)
    async def unavailable(request: Request, error: StorageError) -> Response:
        log.error("the database failed a request", error=str(error))
        return problem(503, "The database is not available. Try again shortly.", headers={"Retry-After": "2"})


def _field_error(error: Mapping[str, Any]) -> dict[str, str]:
    """`code` and `limit` let a client word the error itself."""
    field = ".".join(str(part)[:64] for part in error["loc"][1:] or error["loc"])
    # Pydantic's own text for a wrong tag quotes it.
    plain = {"extra_forbidden": "Unknown field", "union_tag_invalid": "Unknown kind"}
    detail = plain.get(error["type"], error["msg"].removeprefix("Value error, "))
    worded = {"field": mask(field), "in": error["loc"][0], "code": error["type"], "detail": mask(detail)}
    limit = next((value for name, value in error.get("ctx", {}).items() if name in _LIMITS), None)
    return worded if limit is None else worded | {"limit": str(limit)}
