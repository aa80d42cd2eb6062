"""Sends the requests of one command to its station."""

import contextlib
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import structlog

from chassis.database import Database, StorageError
from chassis.masking import mask
from chassis.ocppj import (
    CallError,
    CallTimeoutError,
    DisconnectedError,
    HungUpError,
    Payload,
    Priority,
    RemoteError,
    Version,
    schemas,
)
from csms.commands import translate
from csms.commands.events import OutgoingCall, of_answer, of_failure, of_request
from csms.commands.explanations import explain_misfit
from csms.commands.models import Command
from csms.commands.outcome import CommandError, InvalidCommandError, NoAnswerError, OfflineError, Outcome, StationError
from csms.commands.request_forms import StationForms
from csms.commands.translate import Facts, Request
from csms.commands.values import MAX_NUMBER
from csms.core.authorization import Payer
from csms.core.ledger.id_cipher import ENCRYPTED
from csms.core.stations import Station
from csms.gateway.links import Links, NodeUnreachableError
from csms.gateway.transaction_ids import replace_ids
from csms.store.events import Events

log = structlog.get_logger()


@dataclass(frozen=True, slots=True)
class CommandContext:
    """`by` names who asked. With a `payer`, the command's token is taken as authorised, and that payer is billed."""

    db: Database
    events: Events
    links: Links
    station: Station
    version: Version
    command_id: int
    by: str
    payer: Payer | None = None
    priority: Priority = Priority.COMMAND

    async def forms(self) -> StationForms:
        return await StationForms.read(self.db, self.station)

    def prepare(self, command: Command, **facts: Any) -> Request:
        """Translate and check a command. `facts` are the fields of `Facts` that it needs."""
        request = translate.request(command, replace(Facts(self.version, self.command_id & MAX_NUMBER), **facts))
        self._check(*request)
        return request

    async def ask(self, command: Command, **facts: Any) -> Outcome:
        action, payload = self.prepare(command, **facts)
        return translate.outcome(self.version, action, await self.call(action, payload))

    async def call(self, action: str, payload: Payload, *, raw: bool = False) -> Payload:
        self._check(action, payload, raw=raw)
        call = OutgoingCall(self.station.id, self.version, action, payload, self.by, raw)
        await self._emit(of_request(call))
        try:
            answer = await self._exchange(action, payload)
        except CommandError as error:
            with contextlib.suppress(StorageError):
                await self._emit(of_failure(call, error))
            raise
        try:
            await self._emit(of_answer(call, answer))
        except StorageError:
            log.warning("a station's answer could not be stored", station=self.station.id, action=action)
        return answer

    async def _exchange(self, action: str, payload: Payload) -> Payload:
        try:
            return await self.links.call(self.station.id, action, payload, priority=self.priority)
        except RemoteError as error:
            code = mask(error.code)[:50]
            raise StationError(f"The station answered {action} with {mask(str(error))[:300]}", code) from None
        except CallError as error:
            message = f"The station's answer to {action} is unusable: {error}"
            raise StationError(message, error.fault.value, maybe_obeyed=True) from None
        except (CallTimeoutError, HungUpError) as error:
            raise NoAnswerError(f"{error}.", interrupted=type(error) is not CallTimeoutError) from None
        except NodeUnreachableError as error:
            raise OfflineError(f"{error}.") from None
        except DisconnectedError:
            raise OfflineError("The station is offline.") from None

    async def _emit(self, events: list[object]) -> None:
        # A commit for each, since a long answer comes as many.
        for event in events:
            await self.db.write(partial(self.events.emit, event=event))

    def _check(self, action: str, payload: Payload, *, raw: bool = False) -> None:
        if action not in schemas.to_station(self.version):
            raise InvalidCommandError(f"{self.version} has no such request to a station.")
        try:
            # The station's link decrypts a transaction id, and checks its length then.
            checked = replace_ids(payload, lambda id: ENCRYPTED if id.startswith(ENCRYPTED) else id)
            schemas.request(self.version, action).check(checked)
        except CallError as error:
            message = f"{action} on {self.version}: {error}."
            raise InvalidCommandError(message, explanation=None if raw else explain_misfit(str(error))) from None
