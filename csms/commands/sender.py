"""Sends commands to stations on any node, and keeps each with its sender and its outcome."""

import contextlib
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from chassis.clock import now
from chassis.database import StorageError
from chassis.masking import mask, mask_payload, mask_value
from chassis.ocppj import Payload, Version
from csms.commands import models as c
from csms.commands import remote_start, settings, tables
from csms.commands.context import CommandContext
from csms.commands.outcome import CommandError, InvalidCommandError, OfflineError, Outcome
from csms.core.authorization import Payer
from csms.features.configuration.inventory import hide
from csms.features.firmware import commands
from csms.features.local_list import send as local_list
from csms.features.reservations import reserve
from csms.services import Services

T = TypeVar("T")

# The history shows what was done, and is no copy of a whole list or configuration.
_MOST_ITEMS = 100


class Sender:
    """`by` names who asks: a user, a key, a partner or a part of the server. Each method raises CommandError."""

    def __init__(self, services: Services) -> None:
        self._services = services

    async def send(self, station_id: str, command: c.Command, *, by: str, payer: Payer | None = None) -> Outcome:
        """With a `payer`, the token of a start or a reservation is taken as authorised, and that payer is billed."""

        async def run(context: CommandContext) -> Outcome:
            return (await _run(context, command, payer)).model_copy(update={"command": context.command_id})

        return await self._kept(station_id, command.name, _described(command), by, run, _described)

    async def call(self, station_id: str, action: str, payload: Payload, *, by: str) -> Payload:
        """Send any OCPP request as it is, and return the answer with vehicles' MACs masked."""

        async def run(context: CommandContext) -> Payload:
            answer = await context.call(action, payload)
            if action == "ReserveNow" and answer["status"] == "Accepted":
                await reserve.track_raw(context, payload)
            # A certificate's serial number can look like a MAC, and is needed to delete the certificate.
            return answer if action == "GetInstalledCertificateIds" else mask_value(answer)

        return await self._kept(station_id, mask(action), _abridged(payload), by, run, _abridged)

    async def _kept(
        self,
        station_id: str,
        name: str,
        request: Payload,
        by: str,
        run: Callable[[CommandContext], Awaitable[T]],
        describe: Callable[[T], Payload],
    ) -> T:
        services, table = self._services, tables.commands
        if (station := await services.stations.get(station_id)) is None:
            raise OfflineError("There is no such station.")
        row = {"station_id": station_id, "name": name, "by": by, "request": request, "state": "sent", "at": now()}
        id = await services.db.write(lambda tx: tx.scalar(table.insert().returning(table.c.id), row))
        try:
            if not station.online or station.protocol is None:
                raise OfflineError("The station is offline.")
            result = await run(CommandContext(services, station, Version(station.protocol), id, by))
        except CommandError as error:
            await self._end(id, state=error.state, error=mask(str(error)))
            raise
        answer = describe(result)
        await self._end(id, state="answered", status=answer.get("status"), answer=answer)
        return result

    async def _end(self, id: int, **values: Any) -> None:
        ending = tables.commands.update().where(tables.commands.c.id == id).values(ended_at=now(), **values)
        # The station has acted, and the caller must learn that even if the history does not.
        with contextlib.suppress(StorageError):
            await self._services.db.write(lambda tx: tx.execute(ending))


async def _run(context: CommandContext, command: c.Command, payer: Payer | None) -> Outcome:
    if isinstance(command, c.Start | c.Stop | c.Reserve | c.SendLocalList) and not context.station.admitted:
        raise OfflineError("The station has not been admitted yet.")
    match command:
        case c.Start():
            return await remote_start.start(context, command, payer)
        case c.Reserve():
            return await reserve.reserve(context, command, payer)
        case c.CancelReservation():
            return await reserve.cancel(context, command)
        case c.GetSettings():
            return await settings.read(context, command)
        case c.SetSettings():
            return await settings.write(context, command)
        case c.SendLocalList():
            return await local_list.send(context, command)
        case c.UpdateFirmware():
            return await commands.update_firmware(context, command)
        case c.GetLog():
            return await commands.get_log(context, command)
        case c.DataTransfer():
            outcome = await context.ask(command)
            return outcome.model_copy(update={"data": mask_value(outcome.data)})
        case c.Stop() | c.SetProfile() | c.SetMessage() if command.session:
            session = await context.services.sessions.get(command.session)
            if session is None or session.station_id != context.station.id:
                raise InvalidCommandError("The station has no such session.")
            # One that was closed for want of a stop may still be running.
            if not session.active and session.closing is None:
                raise InvalidCommandError("The session has ended.")
            return await context.ask(command, transaction=session.transaction, evse=session.evse)
    return await context.ask(command)


def _described(model: c.Command | Outcome) -> Payload:
    fields = model.model_dump(mode="json", exclude_none=True, exclude={"command"})
    by_name = {name: fields.pop(name) for name in ("values", "results") if name in fields}
    if isinstance(model, c.DataTransfer):
        # Under its OCPP name, the message tells the masking whether the data is a secret.
        fields["data"] = mask_payload({"messageId": model.message, "data": model.data})["data"]
    if "values" in by_name:
        by_name["values"] = {name: hide(name, value) for name, value in by_name["values"].items()}
    return _abridged(fields) | {name: mask_value(value) for name, value in by_name.items()}


def _abridged(payload: Payload) -> Payload:
    short = {name: value[:_MOST_ITEMS] if isinstance(value, list) else value for name, value in payload.items()}
    masked: Payload = mask_payload(short)
    return masked
