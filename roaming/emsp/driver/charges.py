"""A driver's charges as their page shows them: starts that were asked for, running charges, and receipts."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from sqlalchemy import ColumnElement, Row, select

from chassis import clock
from chassis.database import Reader
from chassis.money import format_money
from roaming.emsp.billing import SILENT_SESSION, is_charging, unended
from roaming.emsp.commands import Name
from roaming.emsp.driver.outcomes import PATIENCE, Outcome, describe
from roaming.emsp.driver.sites import Sites
from roaming.emsp.drivers import Answer, find_driver
from roaming.emsp.tables import cdrs, commands, sessions
from roaming.ocpi.models import ResultType, Session, SessionStatus, TokenType

_RUNNING = 50
_RECENT = 5
_RECENT_CDRS = 20
_LATELY = timedelta(minutes=10)


@dataclass(frozen=True, slots=True)
class Charge:
    cpo: str
    id: str
    place: str
    started_at: datetime
    ended_at: datetime | None
    kwh: Decimal
    cost: str | None
    # Once it has ended, what we know of why.
    ending: str | None
    interrupted: bool
    # Set if Autocharge started it.
    vehicle_id: str | None
    autocharge_on: bool
    # How the latest request to stop it has fared.
    stop: Outcome | None
    # Whoever has just asked for a stop is looking for this charge.
    stop_asked_lately: bool

    @property
    def ended(self) -> bool:
        return self.ending is not None


class Charges:
    def __init__(self, reader: Reader, sites: Sites, contract_id: str) -> None:
        self._reader = reader
        self._sites = sites
        self._contract_id = contract_id

    async def find(self, cpo: str, session_id: str) -> Charge | None:
        named = (sessions.c.cpo == cpo.upper()) & (sessions.c.id == session_id.upper())
        return next(iter(await self._list(named, 1)), None)

    async def running(self) -> list[Charge]:
        return await self._list(unended(), _RUNNING)

    async def past(self) -> list[Charge]:
        begun = sessions.c.announced | (sessions.c.status == SessionStatus.COMPLETED)
        return await self._list(begun & ~unended(), _RECENT)

    async def start(self) -> Outcome | None:
        """How a recent start from the app has fared, until a charge follows it."""
        starts = select(commands).filter_by(contract_id=self._contract_id, name=Name.START_SESSION)
        starts = starts.where(commands.c.created_at > clock.now() - _LATELY)
        if (command := await self._reader.one(starts.order_by(commands.c.created_at.desc()).limit(1))) is None:
            return None
        # A charge may be dated from its cable, some time before its start was asked for.
        c, asked = sessions.c, command.created_at
        followed = select(c.id).filter_by(contract_id=self._contract_id, announced=True)
        followed = followed.where(c.started_at > asked - _LATELY, unended() | (c.seen_at > asked))
        return None if await self._reader.one(followed.limit(1)) else describe(command)

    async def _list(self, which: ColumnElement[bool], limit: int) -> list[Charge]:
        query = select(sessions).where(sessions.c.contract_id == self._contract_id, which)
        rows = await self._reader.all(query.order_by(sessions.c.started_at.desc()).limit(limit))
        remarks = await self._remarks() if any(row.status == SessionStatus.COMPLETED for row in rows) else {}
        return [await self._charge(row, remarks.get((row.cpo, row.id))) for row in rows]

    async def _remarks(self) -> dict[tuple[str, str], str | None]:
        latest = select(cdrs.c.cpo, cdrs.c.body).filter_by(contract_id=self._contract_id).order_by(cdrs.c.number.desc())
        rows = await self._reader.all(latest.limit(_RECENT_CDRS))
        return {(row.cpo, row.body.get("session_id", "").upper()): row.body.get("remark") for row in reversed(rows)}

    async def _charge(self, row: Row[Any], remark: str | None) -> Charge:
        session, site = Session.parse(row.body), await self._sites.get(row.cpo, row.location_id)
        stops = select(commands).filter_by(cpo=row.cpo, session_id=session.id, name=Name.STOP_SESSION)
        stop = await self._reader.one(stops.order_by(commands.c.created_at.desc()).limit(1))
        ending = _ending(row, stop, remark)
        silent = clock.now() - row.seen_at > SILENT_SESSION
        vehicle_id = row.vehicle_id if session.cdr_token.type is TokenType.VEHICLE else None
        driver = await find_driver(self._reader, vehicle_id, self._contract_id) if vehicle_id else None
        return Charge(
            cpo=row.cpo,
            id=session.id,
            place=site.name,
            started_at=site.time(session.start_date_time),
            ended_at=site.time(session.end_date_time) if session.end_date_time else None,
            kwh=session.kwh,
            cost=None if row.status == SessionStatus.INVALID else _cost(session),
            ending=ending,
            interrupted=row.announced and not ending and (silent or not await is_charging(self._reader, row)),
            vehicle_id=vehicle_id,
            autocharge_on=driver is not None and driver.answer is Answer.ON,
            stop=describe(stop) if stop and not ending else None,
            stop_asked_lately=stop is not None and clock.now() - stop.created_at < _LATELY,
        )


def _ending(session: Row[Any], stop: Row[Any] | None, remark: str | None) -> str | None:
    """OCPI has no field for why a charge ended, so this is all that we can know."""
    if session.status == SessionStatus.INVALID:
        return "Its operator has cancelled it."
    if session.status != SessionStatus.COMPLETED:
        return None
    said = f" Its operator notes: “{remark}”" if remark else ""
    if not session.announced:
        return "No charging took place." + said
    if stop and stop.result == ResultType.ACCEPTED and session.seen_at <= stop.created_at + 2 * PATIENCE:
        return "It was stopped on request, from this page or through us." + said
    if stop:
        return "It ended after a request to stop it, but perhaps not because of that." + said
    return "It was not stopped through us." + (said or " Its operator does not say why it ended.")


def _cost(session: Session) -> str | None:
    if (price := session.total_cost) is None:
        return None
    amount, note = (price.excl_vat, " before VAT") if price.incl_vat is None else (price.incl_vat, "")
    return format_money(amount, session.currency) + note
