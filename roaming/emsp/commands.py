"""Commands and charging profiles that we send to CPOs, and the results that they send back."""

import asyncio
import uuid
from collections.abc import Awaitable, Callable, Sequence
from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import Row, func, select, update

from chassis import clock
from chassis.database import Database, Reader, Tx
from chassis.masking import mask
from chassis.web import ProblemError
from roaming.emsp.authorization import Authorizer
from roaming.emsp.contracts import find_contract
from roaming.emsp.errors import ConflictError, UnknownError
from roaming.emsp.tables import commands, sessions
from roaming.emsp.tokens import require_token
from roaming.emsp.verification import Place
from roaming.ocpi.client import TIMEOUT, PartnerError, RejectedError
from roaming.ocpi.models import (
    ActiveChargingProfile,
    Allowed,
    CancelReservation,
    ChargingProfile,
    Command,
    CommandResponse,
    DisplayText,
    Interface,
    ReserveNow,
    ResponseType,
    ResultType,
    SetChargingProfile,
    StartSession,
    StopSession,
    UnlockConnector,
)
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.status import MalformedError, NotFoundError

# Beyond the CPO's own timeout, for its result to reach us.
_GRACE = timedelta(seconds=5)
_LONGEST_WAIT = 3600
_POLL_SECONDS = 0.1


class Name(StrEnum):
    START_SESSION = "START_SESSION"
    STOP_SESSION = "STOP_SESSION"
    RESERVE_NOW = "RESERVE_NOW"
    CANCEL_RESERVATION = "CANCEL_RESERVATION"
    UNLOCK_CONNECTOR = "UNLOCK_CONNECTOR"
    SET_PROFILE = "SET_PROFILE"
    GET_PROFILE = "GET_PROFILE"
    CLEAR_PROFILE = "CLEAR_PROFILE"


def outcome(command: Row[Any]) -> str:
    """The charger's result, or the CPO's refusal, or PENDING until the time that the CPO asked for is up."""
    if command.result:
        return str(command.result)
    if command.response not in (None, ResponseType.ACCEPTED):
        return str(command.response)
    return "PENDING" if clock.now() < command.deadline else ResultType.TIMEOUT


async def require_session(reader: Reader, cpo: str, session_id: str) -> Row[Any]:
    session = await reader.one(select(sessions).filter_by(cpo=cpo.upper(), id=session_id.upper()))
    if session is None:
        raise UnknownError("session")
    return session


class Commands:
    """Each sender returns the command's id once the CPO has answered. The charger's result comes later."""

    def __init__(self, db: Database, partners: Partners, authorizer: Authorizer, url: Callable[..., str]) -> None:
        self._db = db
        self._partners = partners
        self._authorizer = authorizer
        self._url = url

    async def start(self, cpo: str, uid: str, location_id: str, evse_uid: str | None, connector_id: str | None) -> str:
        fields = await self._authorized(cpo, uid, location_id)
        fields |= {"evse_uid": evse_uid, "connector_id": connector_id}
        return await self._post(cpo, Name.START_SESSION, StartSession, fields, fields["token"].contract_id)

    async def stop(self, cpo: str, session_id: str) -> str:
        session = await require_session(self._db, cpo, session_id)
        return await self._post(
            cpo, Name.STOP_SESSION, StopSession, {"session_id": session.body["id"]}, session.contract_id
        )

    async def reserve(
        self, cpo: str, uid: str, location_id: str, evse_uid: str | None, until: datetime, reservation_id: str | None
    ) -> str:
        fields = await self._authorized(cpo, uid, location_id)
        fields |= {"evse_uid": evse_uid, "expiry_date": until, "reservation_id": reservation_id or str(uuid.uuid4())}
        return await self._post(cpo, Name.RESERVE_NOW, ReserveNow, fields, fields["token"].contract_id)

    async def cancel_reservation(self, cpo: str, reservation_id: str) -> str:
        fields = {"reservation_id": reservation_id}
        reserved = select(commands.c.contract_id).filter_by(cpo=cpo.upper(), name=Name.RESERVE_NOW, **fields)
        contract_id = await self._db.scalar(reserved.order_by(commands.c.created_at.desc()).limit(1))
        return await self._post(cpo, Name.CANCEL_RESERVATION, CancelReservation, fields, contract_id)

    async def unlock(self, cpo: str, location_id: str, evse_uid: str, connector_id: str) -> str:
        fields = {"location_id": location_id, "evse_uid": evse_uid, "connector_id": connector_id}
        return await self._post(cpo, Name.UNLOCK_CONNECTOR, UnlockConnector, fields, None)

    async def set_profile(self, cpo: str, session_id: str, profile: ChargingProfile) -> str:
        def request(url: str) -> dict[str, Any]:
            return {"body": SetChargingProfile(response_url=url, charging_profile=profile)}

        return await self._profile(cpo, session_id, Name.SET_PROFILE, "PUT", request)

    async def get_profile(self, cpo: str, session_id: str, duration: int) -> str:
        def request(url: str) -> dict[str, Any]:
            return {"query": {"duration": str(duration), "response_url": url}}

        return await self._profile(cpo, session_id, Name.GET_PROFILE, "GET", request)

    async def clear_profile(self, cpo: str, session_id: str) -> str:
        return await self._profile(
            cpo, session_id, Name.CLEAR_PROFILE, "DELETE", lambda url: {"query": {"response_url": url}}
        )

    async def set_preferences(self, cpo: str, session_id: str, preferences: dict[str, Any]) -> str:
        """Unlike the commands, this is answered at once: return the CPO's word."""
        as_written = (await require_session(self._db, cpo, session_id)).body["id"]
        partner, path = self._partner(cpo), (as_written, "charging_preferences")
        try:
            answer = await partner.call("PUT", "sessions", Interface.SENDER, *path, body=preferences, to=cpo.upper())
        except RejectedError:
            return "NOT_POSSIBLE"
        except PartnerError as error:
            raise ProblemError(502, f"{partner.id} did not answer: {error}") from None
        return mask(str(answer)[:64])

    async def get(self, command_id: str, wait: float = 0) -> Row[Any]:
        """Return the command, after waiting up to `wait` seconds for its result."""
        give_up = clock.now() + timedelta(seconds=wait)
        # The result may arrive at another node, so it is the database that we watch.
        while command := await self._db.one(select(commands).where(commands.c.id == command_id)):
            if outcome(command) != "PENDING" or clock.now() >= give_up:
                return command
            await asyncio.sleep(_POLL_SECONDS)
        raise UnknownError("command")

    async def take_result(
        self,
        partner: Partner,
        command_id: str,
        result: ResultType,
        message: Sequence[DisplayText] | None = None,
        profile: ActiveChargingProfile | None = None,
    ) -> None:
        async def work(tx: Tx) -> None:
            theirs = (commands.c.id == command_id.lower()) & commands.c.cpo.in_(partner.parties)
            if (command := await tx.one(select(commands).where(theirs))) is None:
                raise NotFoundError("command")
            # The first result stands, except that a CPO may cancel a reservation that it had accepted.
            if command.result and result is not ResultType.CANCELED_RESERVATION:
                return
            told = {"message": _text(message) or command.message, "profile": profile.to_json() if profile else None}
            await tx.execute(update(commands).where(theirs).values(result=result, **told))
            if profile:
                session = update(sessions).filter_by(cpo=command.cpo, id=(command.session_id or "").upper())
                await tx.execute(session.values(active_profile=profile.to_json()))

        await self._db.write(work)

    def _partner(self, cpo: str) -> Partner:
        if partner := next((partner for partner in self._partners.all() if partner.owns(cpo)), None):
            return partner
        raise UnknownError("connected CPO")

    async def _authorized(self, cpo: str, uid: str, location_id: str) -> dict[str, Any]:
        """A CPO takes the token in a command as authorized, so the check is ours to make now."""
        self._partner(cpo)
        here = Place(cpo.upper(), location_id.upper())
        token = await require_token(self._db, uid)
        info = await self._db.write(lambda tx: self._authorizer.card(tx, token.uid, here))
        if info is None:
            raise UnknownError("token")
        if info.allowed is not Allowed.ALLOWED:
            raise ConflictError(f"The token may not charge: {info.allowed}.")
        return {
            "token": info.token,
            "authorization_reference": info.authorization_reference,
            "location_id": location_id,
        }

    async def _post(
        self, cpo: str, name: Name, model: type[Command], fields: dict[str, Any], contract_id: str | None
    ) -> str:
        def call(partner: Partner, command_id: str) -> Awaitable[Any]:
            body = model.parse(fields | {"response_url": self._url("commands", name, command_id)})
            return partner.call("POST", "commands", Interface.RECEIVER, name, body=body, to=cpo.upper())

        return await self._send(
            cpo,
            name,
            call,
            contract_id,
            session_id=fields.get("session_id"),
            reservation_id=fields.get("reservation_id"),
        )

    async def _profile(
        self, cpo: str, session_id: str, name: Name, method: str, request: Callable[[str], dict[str, Any]]
    ) -> str:
        session = await require_session(self._db, cpo, session_id)
        as_written = session.body["id"]

        def call(partner: Partner, command_id: str) -> Awaitable[Any]:
            parts = request(self._url("chargingprofiles", name, command_id))
            return partner.call(method, "chargingprofiles", Interface.RECEIVER, as_written, to=cpo.upper(), **parts)

        return await self._send(cpo, name, call, session.contract_id, session_id=as_written)

    async def _send(
        self,
        cpo: str,
        name: Name,
        call: Callable[[Partner, str], Awaitable[Any]],
        contract_id: str | None,
        **about: Any,
    ) -> str:
        partner, command_id, now = self._partner(cpo), str(uuid.uuid4()), clock.now()
        row = {"id": command_id, "created_at": now, "cpo": cpo.upper(), "name": name} | about

        async def store(tx: Tx) -> None:
            # An erased contract's session can still be stopped, which leaves no new trace of it.
            contract = await find_contract(tx, contract_id)
            more = {"contract_id": contract and contract.id, "deadline": now + timedelta(seconds=TIMEOUT)}
            await tx.execute(commands.insert(), row | more)

        # Stored first, since the result may overtake the response.
        await self._db.write(store)

        async def note(message: str | None, **columns: Any) -> None:
            change = update(commands).where(commands.c.id == command_id)
            change = change.values(message=func.coalesce(commands.c.message, message), **columns)
            await self._db.write(lambda tx: tx.execute(change))

        try:
            response = CommandResponse.parse(await call(partner, command_id))
        except RejectedError as error:
            await note(str(error), response=ResponseType.REJECTED)
        except (PartnerError, MalformedError) as error:
            await note(str(error), response=ResultType.FAILED)
            raise ProblemError(502, f"{partner.id} did not answer the command: {error}") from None
        else:
            deadline = clock.now() + timedelta(seconds=min(response.timeout, _LONGEST_WAIT)) + _GRACE
            await note(_text(response.message), response=response.result, deadline=deadline)
        return command_id


def _text(message: Sequence[DisplayText] | None) -> str | None:
    return mask(message[0].text) if message else None
