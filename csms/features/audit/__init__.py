"""The audit trail. It records each change made through the API, and what other features `note` or `record`."""

from fastapi import APIRouter, FastAPI

from chassis.database import Database
from csms.console import Console
from csms.features.audit.api import routes
from csms.features.audit.console import add_pages
from csms.features.audit.middleware import AuditMiddleware, note
from csms.features.audit.trail import Result, record, record_with, targets_of

__all__ = ["Result", "install", "note", "record", "record_with", "targets_of"]


def install(db: Database, http: FastAPI, api: APIRouter, console: Console) -> None:
    http.add_middleware(AuditMiddleware, db=db)
    api.include_router(routes(db))
    add_pages(console)
