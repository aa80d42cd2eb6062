"""What commands and charging profiles share: an answer at once, and the station's result later."""

import asyncio
import math
from collections.abc import Awaitable, Callable
from typing import Any

import structlog
from sqlalchemy import Row
from yarl import URL

from chassis.masking import mask
from chassis.ratelimit import RateLimit
from csms.commands.models import Command
from csms.commands.outcome import Outcome
from csms.core.authorization import Payer
from csms.core.ledger.session import Session
from csms.features.ocpi.sessions import Sessions
from csms.services import Services
from roaming.ocpi.client import PartnerError, RejectedError
from roaming.ocpi.exchange import Call
from roaming.ocpi.models import CommandResponse, DisplayText, Model, ResponseType
from roaming.ocpi.partner import Partner
from roaming.ocpi.status import MalformedError, OcpiError, Status

log = structlog.get_logger()
RATE = "600/minute"
_WAITS = (0, 1, 3)


class DeclinedError(Exception):
    """The command goes to no station, and no result follows."""

    def __init__(self, why: str, response: ResponseType = ResponseType.REJECTED) -> None:
        super().__init__(why)
        self.response = response


def words(text: str) -> list[DisplayText]:
    return [DisplayText(text=mask(text))]


def author(partner_id: str) -> str:
    """How a partner is named in a station's history."""
    return f"partner:{partner_id}"


Work = Callable[[], Awaitable[Model]]


class Orders:
    def __init__(self, services: Services, sessions: Sessions) -> None:
        self._services = services
        self._sessions = sessions
        self._sender = services.sender
        self._rate = RateLimit(RATE)
        self._under_way: set[tuple[str, URL, str]] = set()
        # One request may be ahead of ours at the station.
        self._timeout = math.ceil(2 * services.settings.ocpp.call_timeout) + 5

    async def take(self, call: Call, response_url: str, prepare: Callable[[], Awaitable[Work]]) -> CommandResponse:
        """`prepare` raises `DeclinedError`, or returns the work whose result goes to `response_url`."""
        partner = call.partner
        if not self._rate.allow(partner.id):
            headers = {"Retry-After": str(self._rate.retry_after(partner.id))}
            raise OcpiError(Status.CLIENT_ERROR, f"More commands than {RATE}", http=429, headers=headers)
        if (url := partner.own_url(response_url)) is None:
            raise MalformedError("response_url: it is not on a host that your endpoints are on")
        key = partner.id, url, f"{call.url} {call.query} {call.body}"
        # A command that is repeated because our answer was lost is carried out once.
        if key not in self._under_way:
            self._under_way.add(key)
            try:
                work = await prepare()
            except BaseException as error:
                self._under_way.discard(key)
                if not isinstance(error, DeclinedError):
                    raise
                return CommandResponse(result=error.response, message=words(str(error)))
            task = self._services.tasks.spawn(self._carry_out(partner, url, work), name=f"command of {partner.id}")
            task.add_done_callback(lambda _: self._under_way.discard(key))
        return CommandResponse(result=ResponseType.ACCEPTED, timeout=self._timeout)

    async def send(self, partner: Partner, station_id: str, command: Command, payer: Payer | None = None) -> Outcome:
        return await self._sender.send(station_id, command, by=author(partner.id), payer=payer)

    async def require_online(self, station_id: str) -> None:
        station = await self._services.stations.get(station_id)
        if not (station and station.online):
            raise DeclinedError("The charger is offline.")

    async def running_session(self, partner: Partner, id: str) -> tuple[Row[Any], Session]:
        """Another eMSP's session is as unknown as one that does not exist."""
        row = await self._sessions.find(self._services.db, partner.id, id)
        session = await self._services.sessions.get(row.session_id) if row and row.session_id else None
        if not (row and session):
            raise DeclinedError("You have no such session.", ResponseType.UNKNOWN_SESSION)
        # One that was closed for want of a stop may still be running.
        if not session.active and session.closing is None:
            raise DeclinedError("The session has ended.")
        await self.require_online(session.station_id)
        return row, session

    async def _carry_out(self, partner: Partner, url: URL, work: Work) -> None:
        result = await work()
        for seconds in _WAITS:
            await asyncio.sleep(seconds)
            try:
                await partner.send("POST", url, result)
                return
            except PartnerError as error:
                if isinstance(error, RejectedError) or seconds == _WAITS[-1]:
                    log.warning("a command's result was not delivered", partner=partner.id, why=str(error))
                    return
