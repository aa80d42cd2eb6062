"""Changes a station's password in a way that cannot lock it out.

A new password is stored before it is sent, and is good beside the old one until the station has signed in with it.
So it does not matter whether the station takes it at once, at its next restart or never, nor which message is lost.
"""

import contextlib
import secrets
import string
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import ColumnElement, select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.ocppj import Version
from csms.commands import variables
from csms.commands.events.settings import SettingChange, SettingsChangeAnswered, SettingsChanging
from csms.commands.models import SetSettings
from csms.commands.outcome import InvalidCommandError, Outcome
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job, StationJobs
from csms.core.stations import Station
from csms.store import tables
from csms.store.credentials import Credentials, CredentialStore, SentPassword
from csms.store.rows import builder
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations

ROTATE = "rotate password"
MAX_UNCONFIRMED = 8
RETRY_AFTER = timedelta(days=1)
# The longest that OCPP 1.6 takes, and printable, since some stations can keep nothing else.
LENGTH = 20
_V16_KEY, _V2_VARIABLE = "AuthorizationKey", "SecurityCtrlr.BasicAuthPassword"


def new_password(station: Station) -> SetSettings:
    password = "".join(secrets.choice(string.ascii_letters + string.digits) for _ in range(LENGTH))
    values = {_V16_KEY: password.encode().hex()} if station.protocol == Version.V16 else {_V2_VARIABLE: password}
    return SetSettings(values=values)


class PasswordRotation:
    """With no `max_days`, a password changes only when the operator asks."""

    def __init__(
        self,
        db: Database,
        stations: Stations,
        sender: Sender,
        station_jobs: StationJobs,
        max_days: int | None,
    ) -> None:
        self._db, self._stations = db, stations
        self._sender, self._station_jobs, self._max_days = sender, station_jobs, max_days

    async def rotate(self, station: Station, by: str) -> Outcome:
        return await self._sender.send(station.id, new_password(station), by=by)

    async def queue_rotations(self) -> None:
        if station_ids := await self._due():
            await self._db.write(lambda tx: self._station_jobs.add(tx, station_ids, ROTATE))

    async def rotate_if_due(self, job: Job) -> None:
        station = await self._stations.get(job.station_id)
        if station and await self._due(tables.stations.c.id == station.id):
            await self.rotate(station, "password rotation")

    async def _due(self, *only: ColumnElement[bool]) -> list[str]:
        """Return the stations that sign in with a password which is too old, and can be sent another."""
        if self._max_days is None:
            return []
        c, s = tables.station_credentials.c, tables.stations.c
        old = c.password_changed_at < now() - timedelta(days=self._max_days)
        query = select(tables.station_credentials).join(tables.stations, s.id == c.station_id)
        rows = await self._db.all(query.where(s.password_hash.is_not(None), c.reached < 3, old, *only))
        return [row.station_id for row in rows if _may_send_another(builder(Credentials)(row).sent_passwords)]


class SentPasswords:
    """Sees every change of a setting, so a password sent by a template or a raw call is as safe as a rotated one."""

    def __init__(self, credentials: CredentialStore, hasher: StationPasswords) -> None:
        self._credentials, self._hasher = credentials, hasher

    async def keep(self, tx: Tx, event: SettingsChanging) -> None:
        if not (changes := _password_changes(event)):
            return
        if len(changes) > 1:
            raise InvalidCommandError("Set one password at a time.")
        password = changes[0].value

        def add(old: Credentials) -> Credentials:
            others = tuple(each for each in old.sent_passwords if not self._matches(each, password))
            if len(others) >= MAX_UNCONFIRMED:
                raise InvalidCommandError(
                    f"The station has not signed in with any of the last {MAX_UNCONFIRMED} passwords sent to it. "
                    "Restart it, or discard them."
                )
            hashes = tuple(map(self._hasher.hash, _forms(password, event.version)))
            sent = SentPassword(hashes, now(), resent=others != old.sent_passwords)
            return replace(old, sent_passwords=(*others, sent))

        await self._credentials.change(tx, event.station_id, add)

    async def note_answer(self, tx: Tx, event: SettingsChangeAnswered) -> None:
        """Runs in the answer's transaction, so that a refused password is void by the time that its sender hears."""
        if not (changes := _password_changes(event)):
            return
        password, accepted = changes[0].value, any(change.accepted for change in changes)

        def answered(old: Credentials) -> Credentials:
            kept = []
            for sent in old.sent_passwords:
                if not self._matches(sent, password):
                    kept.append(sent)
                elif accepted or sent.resent:
                    kept.append(replace(sent, accepted=accepted))
            return replace(old, sent_passwords=tuple(kept))

        await self._credentials.change(tx, event.station_id, answered)

    def _matches(self, sent: SentPassword, password: str) -> bool:
        return self._hasher.verify(sent.hashes[0], password.encode())


def _may_send_another(sent: tuple[SentPassword, ...]) -> bool:
    """A station that has accepted a password, and has yet to use it, is left alone.

    A request that was lost must not end rotation for good, nor may repeats use up the operator's tries.
    """
    return len(sent) < MAX_UNCONFIRMED // 2 and all(
        not each.accepted and each.sent_at < now() - RETRY_AFTER for each in sent
    )


def _password_changes(event: SettingsChanging | SettingsChangeAnswered) -> list[SettingChange]:
    return [change for change in event.changes if _is_password(change.name, event.version)]


def _is_password(name: str, version: Version) -> bool:
    if version is Version.V16:
        return name.strip().lower() == _V16_KEY.lower()
    # Whatever instance, EVSE or attribute it names.
    found = variables.address(name)
    return bool(found and f"{found['component']['name']}.{found['variable']['name']}".lower() == _V2_VARIABLE.lower())


def _forms(password: str, version: Version) -> list[bytes]:
    """Return the forms in which a station may send a password that it was given."""
    forms = [password.encode()]
    if version is Version.V16:
        with contextlib.suppress(ValueError):
            forms.append(bytes.fromhex(password))
    return forms
