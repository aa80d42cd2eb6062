"""The commands module: an eMSP starts, stops, reserves and unlocks for its drivers."""

from collections.abc import Awaitable, Callable
from datetime import timedelta
from functools import partial
from typing import Any

from sqlalchemy import Row

from chassis import clock
from csms.commands import models
from csms.commands.outcome import CommandError, NoAnswerError, Outcome, StationError
from csms.features.ocpi.async_results import AsyncResults, DeclinedError, Work, display_texts
from csms.features.ocpi.locations import LocationsModule
from csms.features.ocpi.payers import payer_for, paying_partner
from csms.features.ocpi.remote_control import RemoteControl
from csms.features.ocpi.reservations import PartnerReservations
from csms.features.ocpi.tokens import refuse_mac
from csms.features.reservations.reservation import LONGEST
from roaming.ocpi.exchange import Call
from roaming.ocpi.models import (
    AuthMethod,
    CancelReservation,
    Command,
    CommandResponse,
    CommandResult,
    EvseStatus,
    Interface,
    ReserveNow,
    ResponseType,
    ResultType,
    StartSession,
    StopSession,
    Token,
    TokenType,
    UnlockConnector,
)
from roaming.ocpi.partner import Partner
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import MalformedError

_REFUSALS = {
    "Occupied": ResultType.EVSE_OCCUPIED,
    "Faulted": ResultType.EVSE_INOPERATIVE,
    "Unavailable": ResultType.EVSE_INOPERATIVE,
    "NotSupported": ResultType.NOT_SUPPORTED,
    "UnlockFailed": ResultType.FAILED,
}
_OUT_OF_SERVICE = dict.fromkeys((EvseStatus.INOPERATIVE, EvseStatus.OUTOFORDER), ResultType.EVSE_INOPERATIVE)
_WHY_NO_START = _OUT_OF_SERVICE | dict.fromkeys((EvseStatus.CHARGING, EvseStatus.RESERVED), ResultType.EVSE_OCCUPIED)


class CommandsModule:
    def __init__(
        self,
        results: AsyncResults,
        remote: RemoteControl,
        reservations: PartnerReservations,
        locations: LocationsModule,
        flush: Callable[[], Awaitable[None]],
    ) -> None:
        self._results = results
        self._remote = remote
        self._reservations = reservations
        self._locations = locations
        self._flush = flush
        self._kinds: dict[str, tuple[type[Command], Callable[[Partner, Any], Awaitable[Work]]]] = {
            "START_SESSION": (StartSession, self._start),
            "STOP_SESSION": (StopSession, self._stop),
            "RESERVE_NOW": (ReserveNow, self._reserve),
            "CANCEL_RESERVATION": (CancelReservation, self._cancel),
            "UNLOCK_CONNECTOR": (UnlockConnector, self._unlock),
        }

    def serve(self, server: OcpiServer) -> None:
        @server.route("POST", "commands", Interface.RECEIVER, "{name}")
        async def receive(call: Call) -> CommandResponse:
            if (kind := self._kinds.get(call.path["name"].upper())) is None:
                return CommandResponse(result=ResponseType.NOT_SUPPORTED)
            command = call.parse(kind[0])
            return await self._results.respond(call, command.response_url, partial(kind[1], call.partner, command))

    async def _start(self, partner: Partner, command: StartSession) -> Work:
        token, evses = _own(partner, command.token), await self._evses(command.location_id, command.evse_uid)
        reservations = await self._reservations.for_token(partner.id, token.uid, evses[0].location_id)
        reserved = next(
            ((e, r) for e in evses for r in reservations if (e.station_id, e.evse) == (r.station_id, r.evse)), None
        )
        # Of several EVSEs we never pick one where a car is plugged in: it may be a stranger's.
        evse = reserved[0] if reserved else evses[0] if len(evses) == 1 else _first_free(evses)
        _connector(evse, command.connector_id)
        await self._remote.require_online(evse.station_id)
        name = reserved[1].session if reserved else None
        payer = payer_for(partner.id, token, AuthMethod.COMMAND, command.authorization_reference, name)
        send = partial(
            self._remote.send, partner, evse.station_id, models.Start(token=token.uid, evse=evse.evse), payer
        )
        # A car that is plugged in and waiting makes the EVSE look occupied, and is no reason for a refusal.
        busy = reserved is None and (
            evse.status == EvseStatus.RESERVED or await self._remote.payers_at(evse.station_id, evse.evse)
        )
        return partial(_result, send, (_WHY_NO_START if busy else _OUT_OF_SERVICE).get(evse.status))

    async def _stop(self, partner: Partner, command: StopSession) -> Work:
        session = await self._remote.running_session(partner, command.session_id)
        return partial(
            _result, partial(self._remote.send, partner, session.station_id, models.Stop(session=session.id))
        )

    async def _reserve(self, partner: Partner, command: ReserveNow) -> Work:
        token, evses = _own(partner, command.token), await self._evses(command.location_id, command.evse_uid)
        if not timedelta(0) < command.expiry_date - clock.now() <= LONGEST:
            raise DeclinedError(f"expiry_date must be within the next {LONGEST.days} days.")
        earlier = await self._reservations.named(partner.id, command.reservation_id)
        if earlier and earlier.location_id != evses[0].location_id:
            raise DeclinedError("This reservation_id is in use at another location.")
        kept = [
            each for each in evses if earlier and (each.station_id, each.evse) == (earlier.station_id, earlier.evse)
        ]
        evse = evses[0] if command.evse_uid else kept[0] if kept else _first_free(evses)
        await self._remote.require_online(evse.station_id)
        return partial(_result, partial(self._reservations.make, partner, command, token, evse, earlier))

    async def _cancel(self, partner: Partner, command: CancelReservation) -> Work:
        if (reservation := await self._reservations.named(partner.id, command.reservation_id)) is None:
            return _unknown_reservation
        await self._remote.require_online(reservation.station_id)
        return partial(
            _result, partial(self._reservations.cancel, partner, reservation), ResultType.UNKNOWN_RESERVATION
        )

    async def _unlock(self, partner: Partner, command: UnlockConnector) -> Work:
        [evse] = await self._evses(command.location_id, command.evse_uid)
        unlock = models.Unlock(evse=evse.evse, connector=_connector(evse, command.connector_id))
        # Unlocking ends a charge.
        if any(
            paying_partner(payer) != partner.id for payer in await self._remote.payers_at(evse.station_id, evse.evse)
        ):
            raise DeclinedError("Somebody else's driver is charging there.")
        await self._remote.require_online(evse.station_id)
        return partial(_result, partial(self._remote.send, partner, evse.station_id, unlock))

    async def _evses(self, location_id: str, uid: str | None) -> list[Row[Any]]:
        await self._flush()
        return await self._locations.evses(location_id, uid)


def _own(partner: Partner, token: Token) -> Token:
    if not partner.owns(token.party):
        raise DeclinedError("The token is not one of yours.")
    if token.type is TokenType.VEHICLE:
        raise DeclinedError("A vehicle starts by being plugged in. Use one of the driver's tokens.")
    return refuse_mac(token)


def _first_free(evses: list[Row[Any]]) -> Row[Any]:
    for evse in evses:
        if evse.status == EvseStatus.AVAILABLE:
            return evse
    raise DeclinedError("No EVSE is available at this location. Name one with evse_uid.")


def _connector(evse: Row[Any], id: str | None) -> int:
    ids = [connector["id"] for connector in evse.body["connectors"]]
    if id is not None and id not in ids:
        raise MalformedError("connector_id: the EVSE has no such connector")
    return int(id or ids[0])


async def _unknown_reservation() -> CommandResult:
    return CommandResult(result=ResultType.UNKNOWN_RESERVATION)


async def _result(send: Callable[[], Awaitable[Outcome]], if_rejected: ResultType | None = None) -> CommandResult:
    try:
        outcome = await send()
    except CommandError as error:
        unsupported = isinstance(error, StationError) and error.unsupported
        failure = ResultType.TIMEOUT if isinstance(error, NoAnswerError) else ResultType.FAILED
        return CommandResult(
            result=ResultType.NOT_SUPPORTED if unsupported else failure, message=display_texts(str(error))
        )
    if outcome.accepted:
        return CommandResult(result=ResultType.ACCEPTED)
    result = _REFUSALS.get(outcome.status) or if_rejected or ResultType.REJECTED
    return CommandResult(result=result, message=display_texts(f"The charger answered {outcome.status}."))
