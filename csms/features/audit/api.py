"""The route that reads the audit trail."""

from fastapi import APIRouter, Request

from chassis.database import Reader
from chassis.web import Page, Paging, create_router
from csms.api.access import ADMIN
from csms.api.station_ids import stations_of
from csms.api.values import Filter
from csms.features.audit.trail import AuditEntry, entries


def routes(db: Reader) -> APIRouter:
    router = create_router(tags=["audit"])

    @router.get("/audit", openapi_extra=ADMIN)
    async def list_audit_entries(
        request: Request, paging: Paging, actor: Filter = None, target: Filter = None, action: Filter = None
    ) -> Page[AuditEntry]:
        """Who changed what, newest first. `target` is like `stations/CP1`, `stations` or `CP1`, in any letter case."""
        if target and target.startswith("stations/"):
            target = "stations/" + await stations_of(request).id_in_history(target.removeprefix("stations/"))
        return await entries(db, paging, actor=actor, target=target, action=action)

    return router
