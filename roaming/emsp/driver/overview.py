"""What the driver's page shows."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, Row, select

from chassis import clock
from chassis.database import Reader
from chassis.money import format_money
from roaming.emsp.billing import is_charging, unended
from roaming.emsp.commands import Name, outcome
from roaming.emsp.consent import Vehicle
from roaming.emsp.locations import unnamed_place
from roaming.emsp.notices import Kind
from roaming.emsp.tables import commands, confirmations, locations, notices, sessions, vehicles
from roaming.emsp.vehicles import from_row
from roaming.ocpi.models import Session, SessionStatus, TokenType

_SHOWN = 50
_RECENT = 5
# The other kinds say what the page shows anyway.
_WARNINGS = (Kind.VEHICLE_CONFLICT, Kind.VEHICLE_REFUSED, Kind.VEHICLE_CLONED)


@dataclass(frozen=True, slots=True)
class Charge:
    cpo: str
    id: str
    place: str
    started_at: datetime
    kwh: Decimal
    cost: str | None
    ended: bool
    interrupted: bool
    # Set if Autocharge started it.
    vehicle_id: str | None
    # How the latest request to stop it has fared.
    stop: str | None


@dataclass(frozen=True, slots=True)
class Overview:
    requests: Sequence[Row[Any]]
    charging: list[Charge]
    vehicles: list[Vehicle]
    warnings: Sequence[Row[Any]]
    past: list[Charge]


async def overview(reader: Reader, contract_id: str) -> Overview:
    requests = select(confirmations, vehicles.c.car_model).join(vehicles)
    requests = requests.where(vehicles.c.contract_id == contract_id, confirmations.c.expires_at > clock.now())
    own = select(vehicles).filter_by(contract_id=contract_id).order_by(vehicles.c.date_created.desc())
    warnings = select(notices).filter_by(contract_id=contract_id).where(notices.c.kind.in_(_WARNINGS))
    return Overview(
        requests=await reader.all(requests.limit(_SHOWN)),
        charging=await _charges(reader, contract_id, unended(), _SHOWN),
        vehicles=[from_row(row) for row in await reader.all(own.limit(_SHOWN))],
        warnings=await reader.all(warnings.order_by(notices.c.id.desc()).limit(_RECENT)),
        past=await _charges(reader, contract_id, sessions.c.status == SessionStatus.COMPLETED, _RECENT),
    )


async def find_charge(reader: Reader, contract_id: str, cpo: str, session_id: str) -> Charge | None:
    named = (sessions.c.cpo == cpo.upper()) & (sessions.c.id == session_id.upper())
    return next(iter(await _charges(reader, contract_id, named, 1)), None)


async def _charges(reader: Reader, contract_id: str, which: ColumnElement[bool], limit: int) -> list[Charge]:
    there = (locations.c.cpo == sessions.c.cpo) & (locations.c.id == sessions.c.location_id)
    query = select(sessions, locations.c.label).outerjoin(locations, there)
    query = query.where(sessions.c.contract_id == contract_id, which).order_by(sessions.c.started_at.desc())
    return [await _charge(reader, row) for row in await reader.all(query.limit(limit))]


async def _charge(reader: Reader, row: Row[Any]) -> Charge:
    session = Session.parse(row.body)
    ended, stop = session.status in (SessionStatus.COMPLETED, SessionStatus.INVALID), None
    if not ended:
        stops = select(commands).filter_by(cpo=row.cpo, session_id=session.id, name=Name.STOP_SESSION)
        stop = await reader.one(stops.order_by(commands.c.created_at.desc()).limit(1))
    return Charge(
        cpo=row.cpo,
        id=session.id,
        place=row.label or unnamed_place(row.cpo),
        started_at=session.start_date_time,
        kwh=session.kwh,
        cost=_cost(session),
        ended=ended,
        interrupted=row.announced and not ended and not await is_charging(reader, row),
        vehicle_id=row.vehicle_id if session.cdr_token.type is TokenType.VEHICLE else None,
        stop=outcome(stop) if stop else None,
    )


def _cost(session: Session) -> str | None:
    if (price := session.total_cost) is None:
        return None
    amount, note = (price.excl_vat, " before VAT") if price.incl_vat is None else (price.incl_vat, "")
    return format_money(amount, session.currency) + note
