"""What we own and CPOs ask about: the modules tokens, vehicles and oprf."""

from collections.abc import Callable
from typing import Any

from sqlalchemy import ColumnElement, Row, Table, func, select

from chassis.database import Database
from roaming.emsp import tables
from roaming.emsp.authorization import Authorizer
from roaming.emsp.pulls import Puller
from roaming.emsp.signing import Signer
from roaming.emsp.tokens import Tokens
from roaming.emsp.vehicles import UnreportedSessionError, Vehicles, from_row
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import (
    AuthorizationInfo,
    Binding,
    Conflict,
    Interface,
    LocationReferences,
    Model,
    SignRequest,
    Vehicle,
)
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import NotFoundError, Status


def serve_tokens(server: OcpiServer, db: Database, tokens: Tokens, authorizer: Authorizer) -> None:
    route = server.route

    @route("GET", "tokens", Interface.SENDER)
    async def list_tokens(call: Call) -> Reply:
        c = tables.tokens.c
        return await _page(db, call, tables.tokens, (c.created_at, c.uid), tokens.to_ocpi)

    @route("POST", "tokens", Interface.SENDER, "{uid}/authorize")
    async def authorize(call: Call) -> AuthorizationInfo:
        where = call.parse(LocationReferences) if call.body else None
        info = await authorizer.authorize(call.partner, call.path["uid"], call.token_type(), where)
        if info is None:
            raise NotFoundError("token", Status.UNKNOWN_TOKEN)
        return info


def serve_autocharge(server: OcpiServer, db: Database, vehicles: Vehicles, puller: Puller, signer: Signer) -> None:
    route = server.route

    @route("GET", "vehicles", Interface.SENDER)
    async def list_vehicles(call: Call) -> Reply:
        c = tables.vehicles.c
        order = (c.date_created, c.vehicle_id)
        return await _page(db, call, tables.vehicles, order, lambda row: vehicles.to_ocpi(from_row(row)))

    @route("POST", "vehicles", Interface.SENDER)
    async def bind(call: Call) -> Vehicle:
        binding = call.parse(Binding)
        try:
            vehicle = await db.write(lambda tx: vehicles.bind(tx, call.partner, binding))
        except UnreportedSessionError:
            await puller.pull_recent_sessions(call.partner)
            vehicle = await db.write(lambda tx: vehicles.bind(tx, call.partner, binding))
        return vehicles.to_ocpi(vehicle)

    @route("POST", "vehicles", Interface.SENDER, "conflict")
    async def conflict(call: Call) -> str:
        notice = call.parse(Conflict)
        await db.write(lambda tx: vehicles.report_conflict(tx, call.partner, notice))
        return "Conflict notification processed"

    @route("POST", "oprf", Interface.SENDER, "sign")
    async def sign(call: Call) -> dict[str, str]:
        element = bytes.fromhex(call.parse(SignRequest).blinded_element)
        return {"evaluated_element": signer.sign(call.partner, element).hex()}


async def _page(
    db: Database, call: Call, table: Table, order: tuple[ColumnElement[Any], ...], item: Callable[[Row[Any]], Model]
) -> Reply:
    """In order of creation, so that a change during a CPO's crawl moves nothing past it."""
    page = call.page_request()
    dated = page.filters(table.c.last_updated)
    total = await db.scalar(select(func.count()).select_from(table).where(*dated))
    rows = await db.all(select(table).where(*dated).order_by(*order).offset(page.offset).limit(page.limit))
    return call.page([item(row) for row in rows], total)
