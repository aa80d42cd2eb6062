"""Chooses the page of a payment that the visitor has agreed to, and reads what that page shows."""

from chassis.database import Database
from csms.features.payments import views
from csms.features.payments.payment import Payment, State
from csms.features.payments.views import PageContent
from csms.store.cdrs import Cdrs
from csms.store.sessions import Sessions
from csms.store.settlement import Settlement
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots


class Progress:
    def __init__(
        self,
        db: Database,
        stations: Stations,
        sessions: Sessions,
        settlement: Settlement,
        snapshots: TariffSnapshots,
        cdrs: Cdrs,
    ) -> None:
        self._db, self._stations, self._sessions = db, stations, sessions
        self._settlement, self._snapshots, self._cdrs = settlement, snapshots, cdrs

    async def of(self, payment: Payment) -> PageContent:
        station = await self._stations.get(payment.station_id)
        online = bool(station and station.online)
        session = await self._sessions.get(payment.session_id or 0)
        if session is None:
            return views.before_session(payment, online)
        if payment.state is State.CHARGING:
            return views.charging(payment, session, await self._settlement.bill_so_far(session), online)
        if not payment.state.final:
            return views.awaiting_receipt(payment, session)
        cdr = await self._cdrs.get(session.cdr_id) if session.cdr_id else None
        return views.final_receipt(payment, session, station, await self._snapshots.of(self._db, session), cdr)
