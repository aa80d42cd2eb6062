"""The audit trail: who changed what, and when."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Reader
from chassis.masking import mask
from chassis.web import Page, PageRequest
from csms.features.audit.tables import audit

Result = Literal["done", "refused", "failed"]


class AuditEntry(BaseModel):
    id: int
    at: datetime
    actor: str = Field(description="The console user, or the API key")
    action: str = Field(examples=["PUT /tokens/{uid}", "sign-in"])
    target: str | None = Field(description="What was acted on", examples=["tokens/04A1B2C3"])
    outcome: Result
    detail: dict[str, Any] = Field(description="What was sent, without secrets or personal data")
    address: str | None


async def record(
    db: Database,
    *,
    actor: str,
    action: str,
    target: str | None = None,
    outcome: Result = "done",
    detail: Mapping[str, Any] | None = None,
    address: str | None = None,
) -> None:
    """Add an entry. Changes made through the API are recorded already. `detail` must hold no secret."""
    row = {"actor": _stored(actor), "action": action, "target": target and _stored(target), "outcome": outcome}
    more = {"at": now(), "detail": dict(detail or {}), "address": address and _stored(address)}
    await db.write(lambda tx: tx.execute(audit.insert(), row | more))


async def entries(
    reader: Reader,
    paging: PageRequest,
    *,
    actor: str | None = None,
    target: str | None = None,
    action: str | None = None,
) -> Page[AuditEntry]:
    """Return the newest first."""
    wanted = {"actor": actor, "target": target, "action": action}
    query = select(audit).where(*(audit.c[name] == value for name, value in wanted.items() if value))
    return await paging.fetch(reader, query, audit.c.id, item=lambda row: AuditEntry(**row._mapping), descending=True)


async def targets_of(reader: Reader, action: str) -> set[str]:
    """Return what an action was done to, as far as the trail goes back."""
    query = select(audit.c.target).where(audit.c.action == action, audit.c.outcome == "done").distinct()
    return {row.target for row in await reader.all(query) if row.target}


def _stored(text: str) -> str:
    return mask(text[:1000].replace("\0", "?"))[:200]
