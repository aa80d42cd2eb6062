"""The nodes of a cluster in the REST API."""

from dataclasses import dataclass
from datetime import datetime

from fastapi import APIRouter
from sqlalchemy import func, select

from chassis.database import Database
from chassis.web import Page, create_router
from csms.cluster.tables import nodes
from csms.store.rows import builder
from csms.store.tables import stations


@dataclass(frozen=True, slots=True)
class Node:
    id: str
    host: str
    started_at: datetime
    heard_at: datetime
    stations: int


def routes(db: Database) -> APIRouter:
    router = create_router(tags=["server"])

    @router.get("/nodes")
    async def list_nodes() -> Page[Node]:
        """The nodes of a cluster, and how many stations each holds. A single server lists none."""
        held = select(func.count()).where(stations.c.node == nodes.c.id).scalar_subquery().label("stations")
        rows = await db.all(select(nodes, held).where(~nodes.c.alone).order_by(nodes.c.started_at))
        return Page(items=[builder(Node)(row) for row in rows])

    return router
