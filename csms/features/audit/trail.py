"""The audit trail: who changed what, and when."""

from collections.abc import Mapping
from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, Field
from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.database.search import has_text, stored_spellings
from chassis.masking import mask
from chassis.web import Page, PageRequest
from csms.features.audit.tables import audit

Result = Literal["done", "refused", "failed"]


class AuditEntry(BaseModel):
    id: int
    at: datetime
    actor: str = Field(description="The console user, the API key, or `the server`")
    action: str = Field(examples=["PUT /tokens/{uid}", "sign-in"])
    target: str | None = Field(description="What was acted on", examples=["tokens/04A1B2C3"])
    outcome: Result
    detail: dict[str, Any] = Field(
        description="What was sent, without secrets or personal data, and in `answer` what else it made"
    )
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
    row = _row(actor, action, target, outcome) | {"detail": dict(detail or {}), "address": address and _stored(address)}
    await db.write(lambda tx: tx.execute(audit.insert(), row))


async def record_with(tx: Tx, action: str, target: str) -> None:
    """Add an entry for a change that the server makes, in that change's transaction."""
    await tx.execute(audit.insert(), _row("the server", action, target, "done") | {"detail": {}})


async def entries(
    reader: Reader,
    paging: PageRequest,
    *,
    actor: str | None = None,
    target: str | None = None,
    action: str | None = None,
) -> Page[AuditEntry]:
    """Return the newest first. Letter case is ignored."""
    wanted, query = {"actor": actor, "action": action, "target": target}, select(audit)
    if target and "/" not in target:
        # A kind of thing, such as `users`, or an id will do in place of both.
        query = query.where(has_text("/" + audit.c.target + "/", f"/{wanted.pop('target')}/"))
    for name, typed in wanted.items():
        if typed:
            # Two accounts, or a user and a key, may differ only by case.
            alike = await stored_spellings(reader, typed, audit.c[name])
            query = query.where(audit.c[name].in_([typed] if typed in alike else alike))
    return await paging.fetch(reader, query, audit.c.id, item=lambda row: AuditEntry(**row._mapping), descending=True)


async def targets_of(reader: Reader, action: str) -> set[str]:
    """Return what an action was done to, as far as the trail goes back."""
    query = select(audit.c.target).where(audit.c.action == action, audit.c.outcome == "done").distinct()
    return {row.target for row in await reader.all(query) if row.target}


def _row(actor: str, action: str, target: str | None, outcome: Result) -> dict[str, Any]:
    target = target and _stored(target)
    return {"at": now(), "actor": _stored(actor), "action": action, "target": target, "outcome": outcome}


def _stored(text: str) -> str:
    return mask(text[:1000].replace("\0", "?"))[:200]
