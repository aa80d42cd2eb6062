"""Changes a station's password in a way that cannot lock it out.

A new password is stored before it is sent, and is good beside the old one until the station has signed in with it.
So it does not matter whether the station takes it at once, at its next restart or never, nor which message is lost.
"""

import secrets
import string
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Tx
from chassis.ocppj import Payload, Version
from csms.commands.events import CallComing, CallEnded
from csms.commands.models import SetSettings
from csms.commands.outcome import CommandError, InvalidCommandError, Outcome
from csms.core.stations import Station
from csms.services import Services
from csms.store.credentials import Credentials, SentPassword
from csms.store.tables import station_credentials, stations

MAX_UNCONFIRMED = 8
RETRY_AFTER = timedelta(days=1)
# The longest that OCPP 1.6 takes, and printable, since some stations can keep nothing else.
LENGTH = 20
_V16_KEY, _V2_VARIABLE = "AuthorizationKey", "SecurityCtrlr.BasicAuthPassword"
_TAKEN = ("Accepted", "RebootRequired")


class Rotation:
    def __init__(self, services: Services) -> None:
        self._services, self._credentials = services, services.admission.credentials
        # Every request passes here, so a password sent by a template or a raw call is as safe as one of ours.
        services.events.during(CallComing, self._keep)
        services.events.during(CallEnded, self._settle)

    async def rotate(self, station: Station, by: str) -> Outcome:
        password = "".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(LENGTH))
        values = {_V16_KEY: password.encode().hex()} if station.protocol == Version.V16 else {_V2_VARIABLE: password}
        return await self._services.sender.send(station.id, SetSettings(values=values), by=by)

    async def rotate_old(self, age: timedelta) -> None:
        """A station that has accepted a password, and has yet to use it, is left alone."""
        c = station_credentials.c
        old = select(c.station_id).join(stations, stations.c.id == c.station_id)
        old = old.where(stations.c.password_hash.is_not(None), stations.c.node.is_not(None), c.reached < 3)
        for (id,) in await self._services.db.all(old.where(c.password_changed_at < now() - age)):
            station, credentials = await self._services.stations.get(id), await self._credentials.get(id)
            if station and credentials and _may_send_another(credentials.sent_passwords):
                with suppress(CommandError):
                    await self.rotate(station, "password rotation")

    async def _keep(self, tx: Tx, call: CallComing) -> None:
        if not (found := _passwords_in(call)):
            return
        if len(found) > 1:
            raise InvalidCommandError("Set one password at a time.")
        [forms] = found

        def add(old: Credentials) -> Credentials:
            others = tuple(each for each in old.sent_passwords if not self._is(each, forms))
            if len(others) >= MAX_UNCONFIRMED:
                raise InvalidCommandError(
                    f"The station has not signed in with any of the last {MAX_UNCONFIRMED} passwords sent to it. "
                    "Restart it, or discard them."
                )
            hashes = tuple(map(self._services.passwords.hash, forms))
            sent = SentPassword(hashes, now(), resent=others != old.sent_passwords)
            return replace(old, sent_passwords=(*others, sent))

        await self._credentials.change(tx, call.station_id, add)

    async def _settle(self, tx: Tx, event: CallEnded) -> None:
        if not (event.answer and (found := _passwords_in(event.call)) and (statuses := _statuses_in(event.answer))):
            return
        taken = any(status in _TAKEN for status in statuses)

        def settled(old: Credentials) -> Credentials:
            marked = [replace(s, accepted=taken) if self._is(s, found[0]) else s for s in old.sent_passwords]
            kept = (each for each in marked if taken or each.resent or not self._is(each, found[0]))
            return replace(old, sent_passwords=tuple(kept))

        await self._credentials.change(tx, event.call.station_id, settled)

    def _is(self, sent: SentPassword, forms: list[bytes]) -> bool:
        return self._services.passwords.verify(sent.hashes[0], forms[0])


def _may_send_another(sent: tuple[SentPassword, ...]) -> bool:
    """A request that was lost must not end rotation for good, nor may repeats use up the operator's tries."""
    return len(sent) < MAX_UNCONFIRMED // 2 and all(
        not each.accepted and each.sent_at < now() - RETRY_AFTER for each in sent
    )


def _passwords_in(call: CallComing) -> list[list[bytes]]:
    """Return each password that the request sets, in the forms in which a station may then send it."""
    if call.action == "SetVariables":
        return [[each["attributeValue"].encode()] for each in call.payload["setVariableData"] if _is_password(each)]
    if call.action != "ChangeConfiguration" or call.payload["key"].strip().lower() != _V16_KEY.lower():
        return []
    value: str = call.payload["value"]
    try:
        return [[value.encode(), bytes.fromhex(value)]]
    except ValueError:
        return [[value.encode()]]


def _statuses_in(answer: Payload) -> list[str]:
    if "status" in answer:
        return [answer["status"]]
    return [each["attributeStatus"] for each in answer.get("setVariableResult", ()) if _is_password(each)]


def _is_password(item: Payload) -> bool:
    return f"{item['component']['name']}.{item['variable']['name']}".lower() == _V2_VARIABLE.lower()
