"""The sessions module: each eMSP's view of its own drivers' sessions."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from decimal import Decimal
from functools import partial
from typing import Any

import structlog
from sqlalchemy import ColumnElement, Row, func, select, update

from chassis import clock
from chassis.database import Reader, Tx
from csms.core.authorization import Payer
from csms.core.events import CdrIssued, SessionChanged, VehicleBound
from csms.core.ledger.session import Billing, Cost, Session, TariffSnapshot
from csms.features.ocpi.ids import evse_uid, public_id
from csms.features.ocpi.payers import ocpi_session_id, payer_fields, paying_partner
from csms.features.ocpi.restore import may_be_outdated
from csms.features.ocpi.tables import partner_sessions
from csms.features.ocpi.tariffs import billed_tariff_id
from csms.store.events import Events
from csms.store.tariff_snapshots import TariffSnapshots
from roaming.ocpi import models
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import NOT_AVAILABLE, Interface, SessionStatus, format_time, parse_time
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes, receiver
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import MalformedError, OcpiError, Status

log = structlog.get_logger()
BINDING = "binding"
_c = partner_sessions.c
SessionBody = dict[str, Any]


def price(cost: Cost | None) -> dict[str, Any] | None:
    return {"excl_vat": cost.excl_vat, "incl_vat": cost.incl_vat} if cost else None


def progress(energy_wh: Decimal, cost: Cost | None) -> SessionBody:
    return {"kwh": round(energy_wh / 1000, 4)} | ({"total_cost": price(cost)} if cost else {})


def common_fields(payer: Payer, snapshot: TariffSnapshot, station_id: str, evse: int | None) -> SessionBody | None:
    """The fields that a session and a reservation share. None while the station lacks a location or a tariff."""
    if not (snapshot.location and snapshot.tariff):
        return None
    return payer_fields(payer) | {
        "location_id": public_id(snapshot.location.id),
        "evse_uid": evse_uid(snapshot.location.id, station_id, evse) if evse else NOT_AVAILABLE,
        "connector_id": NOT_AVAILABLE,
        "currency": snapshot.tariff.currency,
        "kwh": 0,
    }


class SessionsModule:
    def __init__(
        self, partners: Partners, pushes: Pushes, events: Events, snapshots: TariffSnapshots, server: OcpiServer
    ) -> None:
        self._db = partners.db
        self._us = partners.identity
        self._pushes = pushes
        self._snapshots = snapshots
        events.during(SessionChanged, self._changed)
        events.during(CdrIssued, self._cdr_issued)
        events.during(VehicleBound, self._vehicle_bound)
        pushes.compose("session", lambda partner, message: self.send(partner, message.body["session"]))
        server.route("GET", "sessions", Interface.SENDER)(self._page)
        server.route("PUT", "sessions", Interface.SENDER, "{id}/charging_preferences")(_no_preferences)

    async def send(self, partner: Partner, id: str, *, with_cdr: bool = False) -> Mapping[str, Any] | None:
        """PUT the session as it is now, if the eMSP takes pushes and knows no better, and return it."""
        row = await find_partner_session(self._db, partner.id, id)
        body: SessionBody | None = row.body if row else None
        wanted = partner.may_offer("sessions", Interface.RECEIVER)
        if row and body and wanted and (with_cdr or not await may_be_outdated(self._db, partner, row)):
            path = self._us.country_code, self._us.party_id, id
            await partner.call("PUT", "sessions", Interface.RECEIVER, *path, body=body, to=receiver(body))
        return body

    async def write(
        self, tx: Tx, partner_id: str, id: str, edit: Callable[[SessionBody | None], SessionBody | None], **columns: Any
    ) -> None:
        """Change the session to what `edit` makes of it, and queue it if that differs. None changes nothing."""
        row = await tx.one(select(partner_sessions).where(*_named(partner_id, id)).with_for_update())
        now, old = clock.now(), row.body if row else None
        if old:
            # Receivers drop an update that is dated no later than the last.
            now = max(now, parse_time(old["last_updated"]) + timedelta(milliseconds=1))
        body = self._checked(id, edit(old), old["last_updated"] if old else format_time(now))
        if body and body != old:
            columns |= {"body": body | {"last_updated": format_time(now)}, "last_updated": parse_time(now)}
            await self._queue(tx, partner_id, id)
        if (vid := columns.get("vid") or (row and row.vid)) and (old or body):
            await self._pushes.add_composed(tx, partner_id, _topic(id), BINDING, {"session": id, "vid": vid})
            columns["vid"] = None
        if row is None and columns:
            await tx.execute(
                partner_sessions.insert(), {"partner": partner_id, "id": id, "last_updated": now} | columns
            )
        elif row and any(getattr(row, name) != value for name, value in columns.items()):
            await tx.execute(update(partner_sessions).where(_c.number == row.number).values(columns))

    async def resend(self, partner: Partner) -> None:
        """Queue the sessions that changed in the last day."""
        theirs = select(_c.id).where(_c.partner == partner.id, _c.last_updated > clock.now() - timedelta(days=1))
        for row in await self._db.all(theirs.order_by(_c.number)):
            await self._db.write(partial(self._queue, partner_id=partner.id, id=row.id))

    def _checked(self, id: str, body: SessionBody | None, last_updated: str) -> SessionBody | None:
        ours = {"country_code": self._us.country_code, "party_id": self._us.party_id, "id": id}
        try:
            return body and models.Session.parse(body | ours | {"last_updated": last_updated}).to_json()
        except MalformedError as error:
            # This runs in the transaction of a charger's message, which must be stored whatever it holds.
            log.warning("OCPI cannot carry a session", session=id, why=str(error))
            return None

    async def _queue(self, tx: Tx, partner_id: str, id: str) -> None:
        await self._pushes.add_composed(tx, partner_id, _topic(id), "session", {"session": id}, replace=True)

    async def _changed(self, tx: Tx, event: SessionChanged) -> None:
        session = event.session
        key, old_key = partner_session_key(session), partner_session_key(event.before)
        if old_key and old_key != key:
            void = {"status": SessionStatus.INVALID, "total_cost": None}
            await self.write(tx, *old_key, lambda old: old and old | void, session_id=None, vid=None)
        if not (key and session.payer):
            return
        fields = common_fields(session.payer, await self._snapshots.of(tx, session), session.station_id, session.evse)

        def edit(old: SessionBody | None) -> SessionBody | None:
            if fields is None:
                return None
            # An active session's cost comes with its meter values, and a billed one's periods with its CDR.
            kept = "total_cost" if session.active else "charging_periods" if session.cost else ""
            return fields | {kept: (old or {}).get(kept)} | _state(session)

        await self.write(tx, *key, edit, session_id=session.id)

    async def _cdr_issued(self, tx: Tx, event: CdrIssued) -> None:
        cdr = event.cdr
        partner_id, id = paying_partner(cdr.payer), ocpi_session_id(cdr.payer, cdr.session_id)
        if partner_id and id and not cdr.credits:
            tariff = {"tariff_id": public_id(billed_tariff_id(cdr))}
            priced = {"charging_periods": [each | tariff for each in cdr.bill["charging_periods"]]}
            await self.write(tx, partner_id, id, lambda old: old and old | priced | {"total_cost": price(cdr.cost)})

    async def _vehicle_bound(self, tx: Tx, event: VehicleBound) -> None:
        if key := partner_session_key(event.session):
            await self.write(tx, *key, lambda _: None, vid=event.vid)

    async def _page(self, call: Call) -> Reply:
        page = call.page_request()
        theirs = _c.partner == call.partner.id, _c.body.is_not(None), *page.filters(_c.last_updated)
        total = await self._db.scalar(select(func.count()).select_from(partner_sessions).where(*theirs))
        query = select(_c.body).where(*theirs).order_by(_c.number).offset(page.offset).limit(page.limit)
        return call.page([row.body for row in await self._db.all(query)], total)


async def find_partner_session(reader: Reader, partner_id: str, id: str) -> Row[Any] | None:
    return await reader.one(select(partner_sessions).where(*_named(partner_id, id)))


def partner_session_key(session: Session | None) -> tuple[str, str] | None:
    """The eMSP who pays for the session, and the id that it knows it by."""
    if session and session.payer and (partner_id := paying_partner(session.payer)):
        return partner_id, str(ocpi_session_id(session.payer, session.id))
    return None


def _state(session: Session) -> SessionBody:
    ending = SessionStatus.INVALID if session.billing is Billing.UNBILLED else SessionStatus.COMPLETED
    # An eMSP refuses a car that has an ACTIVE session, and takes COMPLETED as final. Only PENDING is neither.
    going = SessionStatus.PENDING if session.interrupted else SessionStatus.ACTIVE
    return progress(session.energy_wh, session.cost) | {
        "status": going if session.active else ending,
        "connector_id": str(session.connector or 1),
        "start_date_time": session.started_at,
        "end_date_time": session.ended_at,
    }


async def _no_preferences(call: Call) -> None:
    raise OcpiError(Status.INVALID_PARAMETERS, "No EVSE of ours is CHARGING_PREFERENCES_CAPABLE", http=404)


def _named(partner_id: str, id: str) -> tuple[ColumnElement[bool], ...]:
    return _c.partner == partner_id, _c.id == id.upper()


def _topic(id: str) -> str:
    return f"session {id}"
