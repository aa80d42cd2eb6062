"""Sends commands to stations in an eMSP's name, and finds what they are about."""

from chassis.database import Database
from csms.commands.models import Command
from csms.commands.outcome import Outcome
from csms.commands.sender import BY_PARTNER, Sender
from csms.core.authorization import Payer
from csms.core.ledger.session import Session
from csms.features.ocpi.async_results import DeclinedError
from csms.features.ocpi.sessions import find_partner_session
from csms.store.sessions import Sessions
from roaming.ocpi.models import ResponseType
from roaming.ocpi.partner import Partner


def sender_name(partner_id: str) -> str:
    """How a partner is named in a station's history."""
    return BY_PARTNER + partner_id


class RemoteControl:
    def __init__(self, db: Database, sender: Sender, sessions: Sessions) -> None:
        self._db, self._sender, self._sessions = db, sender, sessions

    async def send(self, partner: Partner, station_id: str, command: Command, payer: Payer | None = None) -> Outcome:
        return await self._sender.send(station_id, command, by=sender_name(partner.id), payer=payer)

    async def require_online(self, station_id: str) -> None:
        station = await self._sender.station(station_id)
        if not (station and station.online):
            raise DeclinedError("The charger is offline.")

    async def running_session(self, partner: Partner, id: str) -> Session:
        """Another eMSP's session is as unknown as one that does not exist."""
        row = await find_partner_session(self._db, partner.id, id)
        session = await self._sessions.get(row.session_id) if row and row.session_id else None
        if session is None:
            raise DeclinedError("You have no such session.", ResponseType.UNKNOWN_SESSION)
        # One that we closed because no stop came may still be running.
        if not session.active and session.closing is None:
            raise DeclinedError("The session has ended.")
        await self.require_online(session.station_id)
        return session

    async def payers_at(self, station_id: str, evse: int) -> list[Payer]:
        """Return the payers of the EVSE's active sessions."""
        active = await self._sessions.active_at(station_id) or ()
        return [session.payer for session in active if session.evse == evse and session.payer]
