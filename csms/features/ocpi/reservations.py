"""An eMSP's reservations: its ids for them, and the Session that each begins as."""

import contextlib
import secrets
from collections.abc import Sequence
from typing import Any

from sqlalchemy import ColumnElement, Row, delete, select, update

from chassis import clock
from chassis.database import Database, Tx
from chassis.outbox import Message
from csms.commands import models
from csms.commands.outcome import CommandError, Outcome
from csms.core.events import SessionChanged
from csms.core.ledger.session import Session
from csms.features.ocpi.payers import payer_for, paying_partner
from csms.features.ocpi.remote_control import RemoteControl, sender_name
from csms.features.ocpi.sessions import SessionBody, SessionsModule, common_fields, partner_session_key
from csms.features.ocpi.tables import partner_reservations
from csms.features.reservations.reservation import Reservation, ReservationChanged, Status
from csms.store.events import Events
from csms.store.sessions import Sessions
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots
from roaming.ocpi.models import AuthMethod, CommandResult, ReserveNow, ResultType, SessionStatus, Token, parse_time
from roaming.ocpi.partner import Partner
from roaming.ocpi.pushes import Pushes

_CANCELLED = "reservation cancelled"
_c = partner_reservations.c


class PartnerReservations:
    """Makes and cancels reservations, and finds them by the eMSP's ids."""

    def __init__(self, db: Database, remote: RemoteControl) -> None:
        self._db = db
        self._remote = remote

    async def named(self, partner_id: str, their_id: str) -> Row[Any] | None:
        found = await self._active(_c.partner == partner_id, _c.their_id == their_id.upper())
        return found[0] if found else None

    async def for_token(self, partner_id: str, uid: str, location_id: str) -> Sequence[Row[Any]]:
        return await self._active(_c.partner == partner_id, _c.token == uid.upper(), _c.location_id == location_id)

    async def make(
        self, partner: Partner, command: ReserveNow, token: Token, evse: Row[Any], earlier: Row[Any] | None
    ) -> Outcome:
        """Reserve the EVSE, in place of the `earlier` reservation if there is one."""
        same = earlier if earlier and earlier.station_id == evse.station_id else None
        name = same.session if same else "R" + secrets.token_hex(8).upper()
        row = {
            "session": name,
            "partner": partner.id,
            "their_id": command.reservation_id.upper(),
            "token": token.uid.upper(),
            "location_id": evse.location_id,
            "station_id": evse.station_id,
            "evse": evse.evse,
            "response_url": command.response_url,
            "expires_at": command.expiry_date,
        }
        if same is None:
            await self._db.write(lambda tx: tx.execute(partner_reservations.insert(), row))
        payer = payer_for(partner.id, token, AuthMethod.COMMAND, command.authorization_reference, name)
        reserve = models.Reserve(
            token=token.uid, expires_at=command.expiry_date, evse=evse.evse, replaces=same.reservation if same else None
        )
        outcome = await self._remote.send(partner, evse.station_id, reserve, payer)
        if outcome.accepted and same:
            await self._db.write(
                lambda tx: tx.execute(update(partner_reservations).filter_by(session=name).values(row))
            )
        elif outcome.accepted and earlier:
            with contextlib.suppress(CommandError):
                await self.cancel(partner, earlier)
        return outcome

    async def cancel(self, partner: Partner, row: Row[Any]) -> Outcome:
        return await self._remote.send(partner, row.station_id, models.CancelReservation(reservation=row.reservation))

    async def _active(self, *conditions: ColumnElement[bool]) -> Sequence[Row[Any]]:
        query = select(partner_reservations).where(
            _c.reservation.is_not(None), _c.expires_at > clock.now(), *conditions
        )
        return await self._db.all(query.order_by(_c.reservation.desc()))


class ReservationSessions:
    """Keeps each reservation's OCPI Session in step with it: status RESERVATION, then the charge or COMPLETED."""

    def __init__(
        self,
        events: Events,
        pushes: Pushes,
        stations: Stations,
        sessions: Sessions,
        snapshots: TariffSnapshots,
        ocpi_sessions: SessionsModule,
    ) -> None:
        self._pushes, self._ocpi_sessions = pushes, ocpi_sessions
        self._stations, self._sessions, self._snapshots = stations, sessions, snapshots
        events.during(ReservationChanged, self._changed)
        events.during(SessionChanged, self._session_changed)
        pushes.compose(_CANCELLED, _tell_cancelled)

    async def _changed(self, tx: Tx, event: ReservationChanged) -> None:
        reservation, payer = event.reservation, event.reservation.payer
        if not (payer and paying_partner(payer)):
            return
        this = _c.session == payer.details.get("session", "")
        if (row := await tx.one(select(partner_reservations).where(this))) is None:
            return
        if reservation.status is Status.ACTIVE:
            await tx.execute(update(partner_reservations).where(this).values(reservation=reservation.id))
            await self._open(tx, row, reservation)
        elif reservation.status is Status.USED:
            await self._used(tx, row, await self._sessions.read(tx, reservation.session_id or 0))
        else:
            await self._close(tx, row)
            if reservation.status in (Status.CANCELLED, Status.REMOVED) and reservation.ended_by != sender_name(
                row.partner
            ):
                about = {"url": row.response_url, "until": row.expires_at}
                about |= {"why": reservation.reason.text} if reservation.reason else {}
                await self._pushes.add_composed(
                    tx, row.partner, f"reservation {row.session}", _CANCELLED, about, replace=True
                )

    async def _session_changed(self, tx: Tx, event: SessionChanged) -> None:
        session = event.session
        if session.reserved_at and (event.paid or event.ended):
            its = select(partner_reservations).filter_by(station_id=session.station_id, reservation=session.reservation)
            if row := await tx.one(its):
                await self._used(tx, row, session)

    async def _open(self, tx: Tx, row: Row[Any], reservation: Reservation) -> None:
        station = await self._stations.read(tx, reservation.station_id)
        if station and reservation.payer:
            fields = common_fields(
                reservation.payer,
                await self._snapshots.current(tx, station),
                station.id,
                reservation.evse,
            )
            state = {"status": SessionStatus.RESERVATION, "start_date_time": reservation.created_at}
            await self._ocpi_sessions.write(tx, row.partner, row.session, lambda _: fields and fields | state)

    async def _used(self, tx: Tx, row: Row[Any], session: Session | None) -> None:
        """The reservation's Session goes on as the charge, unless somebody else pays for that."""
        if partner_session_key(session) == (row.partner, row.session):
            await tx.execute(delete(partner_reservations).where(_c.session == row.session))
        elif session and (session.payer or not session.active):
            await self._close(tx, row)

    async def _close(self, tx: Tx, row: Row[Any]) -> None:
        def edit(old: SessionBody | None) -> SessionBody | None:
            ending = {"status": SessionStatus.COMPLETED, "end_date_time": min(clock.now(), row.expires_at)}
            return old | ending if old and old["status"] == SessionStatus.RESERVATION else None

        await tx.execute(delete(partner_reservations).where(_c.session == row.session))
        await self._ocpi_sessions.write(tx, row.partner, row.session, edit)


async def _tell_cancelled(partner: Partner, message: Message) -> None:
    url = partner.own_url(message.body["url"])
    if url and clock.now() < parse_time(message.body["until"]):
        why = [{"language": "en", "text": message.body["why"]}] if "why" in message.body else None
        await partner.post_result(url, CommandResult.parse({"result": ResultType.CANCELED_RESERVATION, "message": why}))
