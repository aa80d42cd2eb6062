"""Autocharge bindings: tells the eMSP that paid for a session which vehicle was in it."""

import contextlib
from collections.abc import Mapping
from typing import Any

import structlog

from chassis import clock
from chassis.outbox import Message
from csms.core.autocharge.providers import Listing
from csms.core.customers import VehicleStatus
from csms.features.ocpi.sessions import BINDING, SessionsModule, find_partner_session
from csms.features.ocpi.tokens import has_token
from csms.features.ocpi.vehicles import VehiclesModule
from roaming import vids
from roaming.ocpi.client import RejectedError
from roaming.ocpi.models import Interface, SessionStatus, Vehicle
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.status import MalformedError, Status

log = structlog.get_logger()


class BindingSender:
    def __init__(self, partners: Partners, pushes: Pushes, sessions: SessionsModule, vehicles: VehiclesModule) -> None:
        self._db = partners.db
        self._sessions = sessions
        self._vehicles = vehicles
        pushes.compose(BINDING, self._send)

    async def _send(self, partner: Partner, message: Message) -> None:
        vid = message.body["vid"]
        # The driver may have decided while this waited.
        listing = await self._vehicles.find(partner.id, vid)
        if listing and listing.status is VehicleStatus.GRANTED:
            return
        if listing and await self._is_declined(partner, listing, message.body["session"]):
            return
        # The eMSP checks a binding against its session, whose own push may have been replaced by a later one.
        session = await self._sessions.send(partner, message.body["session"])
        if session is None or session["status"] == SessionStatus.INVALID:
            return
        token: Mapping[str, Any] = session["cdr_token"]
        spelt = listing.vid if listing else await self._vehicles.spell(partner.id, vid)
        binding = {"vehicle_id": spelt, "token_uid": token["uid"], "session_id": session["id"]}
        to = f"{token['country_code']}-{token['party_id']}"
        try:
            answer = await partner.call("POST", "vehicles", Interface.SENDER, body=binding, to=to)
        except RejectedError as error:
            # An eMSP declines at every charge of a car model that it does not list. Kept, that would bury real faults.
            if (error.http, error.status) != (200, Status.CLIENT_ERROR):
                raise
            log.info("an eMSP declined a binding", partner=partner.id, session=session["id"], why=str(error))
            return
        # The binding is made whatever the answer holds, and its push or our poll brings the record as well.
        with contextlib.suppress(MalformedError):
            vehicle = Vehicle.parse(answer)
            if vids.same(vehicle.vehicle_id, vid) and partner.owns(vehicle.party):
                await self._db.write(
                    lambda tx: self._vehicles.store(tx, partner.id, [vehicle], clock.now(), polled=False)
                )

    async def _is_declined(self, partner: Partner, listing: Listing, session_id: str) -> bool:
        """Whether the record says "do not ask", and that may be the word of this session's driver."""
        if listing.status is not VehicleStatus.DO_NOT_ASK:
            return False
        session = await find_partner_session(self._db, partner.id, session_id)
        if not (listing.contract and session and session.body):
            return True
        if session.body["cdr_token"]["contract_id"].upper() == listing.contract.upper():
            return True
        # Some eMSPs give each vehicle a contract id of its own. Only one that has a token is known to be a driver's.
        return not await has_token(self._db, partner.id, listing.contract)
