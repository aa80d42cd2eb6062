"""Sends commands to stations on any node, and keeps each with its sender and its outcome."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable
from dataclasses import replace
from typing import Any, TypeVar

from chassis import workers
from chassis.clock import now
from chassis.database import Database, StorageError
from chassis.masking import mask, mask_payload, mask_value
from chassis.ocppj import Payload, Priority, Version
from csms.commands import models as c
from csms.commands import tables
from csms.commands.context import CommandContext
from csms.commands.outcome import CommandError, OfflineError, Outcome
from csms.commands.priority import priority_of
from csms.commands.variables import mask_setting
from csms.core.authorization import Payer
from csms.core.stations import Station
from csms.gateway.links import Links
from csms.store.events import Events
from csms.store.stations import Stations

C = TypeVar("C", bound=c.Command)
T = TypeVar("T")
Handler = Callable[[CommandContext, C], Awaitable[Outcome]]

BY_PARTNER = "partner:"
"""With its id, how a partner is named as a sender."""

# The history shows what was done, and is no copy of a whole list or configuration.
_MOST_ITEMS = 100
_NEEDS_ADMISSION = (c.Start, c.Stop, c.Reserve, c.SendLocalList)
_NOT_ADMITTED = "The station has not been admitted yet."


class Sender:
    """`by` names who asks: a user, a key, a partner or a part of the server. Each method raises CommandError."""

    def __init__(self, db: Database, events: Events, links: Links, stations: Stations) -> None:
        self._db, self._events, self._links, self._stations = db, events, links, stations
        self._handlers: dict[type[c.Command], Handler[Any]] = {c.DataTransfer: _data_transfer}

    def handle(self, kind: type[C], handler: Handler[C]) -> None:
        """Take over a kind of command. One with no handler is translated to one request, and sent."""
        if kind in self._handlers:
            raise ValueError(f"The command {kind.name} has a handler already.")
        self._handlers[kind] = handler

    async def send(
        self, station_id: str, command: c.Command, *, by: str, payer: Payer | None = None, admitting: bool = False
    ) -> Outcome:
        """With a `payer`, the token of a start or a reservation is taken as authorised, and that payer is billed.

        A station that has proved nothing is only sent what is part of `admitting` it.
        """

        async def run(context: CommandContext) -> Outcome:
            station = context.station
            if (station.waiting and not admitting) or (isinstance(command, _NEEDS_ADMISSION) and not station.admitted):
                raise OfflineError(_NOT_ADMITTED)
            handler: Handler[c.Command] = self._handlers.get(type(command), CommandContext.ask)
            outcome = await handler(replace(context, payer=payer), command)
            return outcome.model_copy(update={"command": context.command_id}).explained(command.name)

        return await self._recorded(station_id, command.name, await _described(command), by, run, _described)

    async def call(self, station_id: str, action: str, payload: Payload, *, by: str) -> Payload:
        """Send any OCPP request as it is, and return the answer with vehicles' MACs masked."""

        async def run(context: CommandContext) -> Payload:
            if context.station.waiting:
                raise OfflineError(_NOT_ADMITTED)
            answer: Payload = await workers.run_if_heavy(mask_value, await context.call(action, payload, raw=True))
            return answer

        return await self._recorded(station_id, mask(action), await _abridged(payload), by, run, _abridged)

    async def station(self, id: str) -> Station | None:
        """Read a station as a command would find it: one that has only just shaken hands is online."""
        return await self._links.station(id)

    async def _recorded(
        self,
        station_id: str,
        name: str,
        request: Payload,
        by: str,
        run: Callable[[CommandContext], Awaitable[T]],
        describe: Callable[[T], Awaitable[Payload]],
    ) -> T:
        table, priority = tables.commands, priority_of(name)
        station = await (self._stations.get if priority is Priority.BACKGROUND else self.station)(station_id)
        if station is None:
            raise OfflineError("There is no such station.")
        row = {"station_id": station_id, "name": name, "by": by, "request": request, "state": "sent", "at": now()}
        id = await self._db.write(lambda tx: tx.scalar(table.insert().returning(table.c.id), row))
        try:
            if not station.online or station.protocol is None:
                raise OfflineError("The station is offline.")
            version = Version(station.protocol)
            context = CommandContext(self._db, self._events, self._links, station, version, id, by, priority=priority)
            result = await run(context)
        except CommandError as error:
            await self._end(id, state=error.state, error=mask(str(error)))
            raise
        answer = await describe(result)
        await self._end(id, state="answered", status=answer.get("status"), answer=answer)
        return result

    async def _end(self, id: int, **values: Any) -> None:
        ending = tables.commands.update().where(tables.commands.c.id == id).values(ended_at=now(), **values)
        # The station has acted, and the caller must learn that even if the history does not.
        with contextlib.suppress(StorageError):
            await self._db.write(lambda tx: tx.execute(ending))


async def _data_transfer(context: CommandContext, command: c.DataTransfer) -> Outcome:
    outcome = await context.ask(command)
    return outcome.model_copy(update={"data": await workers.run_if_heavy(mask_value, outcome.data)})


async def _described(model: c.Command | Outcome) -> Payload:
    fields = model.model_dump(mode="json", exclude_none=True, exclude={"command", "explanation"})
    by_name: Payload = {name: fields.pop(name) for name in ("values", "results") if name in fields}
    if isinstance(model, c.DataTransfer):
        # Under its OCPP name, the message tells the masking whether the data is a secret.
        named = {"messageId": model.message, "data": model.data}
        fields["data"] = (await workers.run_if_heavy(mask_payload, named))["data"]
    # There may be thousands, but each is short, so the thread lets go of the GIL.
    return await _abridged(fields) | (await asyncio.to_thread(_masked_settings, by_name) if by_name else {})


def _masked_settings(by_name: Payload) -> Payload:
    if "values" in by_name:
        by_name["values"] = {name: mask_setting(name, value) for name, value in by_name["values"].items()}
    return {name: mask_value(value) for name, value in by_name.items()}


async def _abridged(payload: Payload) -> Payload:
    short = {name: value[:_MOST_ITEMS] if isinstance(value, list) else value for name, value in payload.items()}
    masked: Payload = await workers.run_if_heavy(mask_payload, short)
    return masked
