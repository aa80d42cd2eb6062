"""Clears the authorization cache of each station that may remember a revoked token as good.

A station with no cache is never told to: MicroOcpp, for one, deletes its stored transactions instead.
"""

from datetime import datetime, timedelta

from sqlalchemy import or_, select, union

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.ocppj import Version
from csms.commands import tables, variables
from csms.commands.events.settings import SettingsChangeAnswered
from csms.commands.models import ClearCache, GetSettings
from csms.commands.outcome import NoAnswerError, StationError
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job, StationJobs
from csms.core.authorization import Outcome
from csms.core.events import TokensRevoked
from csms.features.configuration import inventory
from csms.features.configuration.values import truth
from csms.store.stations import Stations
from csms.store.tables import decisions, sessions

CLEAR_CACHE = "clear cache"
_BY = "revocation"
_ENABLED, _AVAILABLE = "AuthCacheCtrlr.Enabled", "AuthCacheCtrlr.Available"
_ASK_TIMES = 3
_QUIET = timedelta(minutes=1)
_WHILE_OFF = timedelta(days=1)


class Caches:
    def __init__(self, db: Reader, stations: Stations, sender: Sender, station_jobs: StationJobs) -> None:
        self._db, self._stations, self._sender, self._jobs = db, stations, sender, station_jobs

    async def tokens_revoked(self, tx: Tx, event: TokensRevoked) -> None:
        d, s = decisions.c, sessions.c
        told = select(d.station_id).where(d.token.in_(event.tokens), d.outcome == Outcome.ACCEPTED)
        served = select(s.station_id).where(s.token.in_(event.tokens), s.payer.is_not(None))
        await self._jobs.add(tx, [row.station_id for row in await tx.all(union(told, served))], CLEAR_CACHE)

    async def settings_changed(self, tx: Tx, event: SettingsChangeAnswered) -> None:
        """A cache that is switched on again may still hold a token that was revoked while it was off."""
        if any(each.accepted and variables.folded(each.name) == _ENABLED.lower() for each in event.changes):
            waiting = select(tables.station_jobs).filter_by(station_id=event.station_id, kind=CLEAR_CACHE)
            if await tx.one(waiting):
                await self._jobs.add(tx, [event.station_id], CLEAR_CACHE)

    async def clear(self, job: Job) -> datetime | None:
        if (station := await self._stations.get(job.station_id)) is None:
            return None
        v16 = station.protocol == Version.V16
        try:
            enabled = await self._read(station.id, _ENABLED)
            available = None if v16 else truth(await self._read(station.id, _AVAILABLE, optional=enabled is not None))
        except (StationError, NoAnswerError):
            # It may have a cache though it will not say, so it is told once it has no session to lose.
            if job.failures + 1 < _ASK_TIMES:
                raise
            if await self._has_recent_session(station.id):
                return now() + _QUIET
        else:
            # On 1.6, the key's being there means that there is a cache.
            has_switch = enabled is not None if v16 else truth(enabled) is not None
            if available is False or not (available or has_switch):
                return None
            if truth(enabled) is False:
                return now() + _WHILE_OFF
        try:
            await self._sender.send(station.id, ClearCache(), by=_BY)
        except StationError as error:
            if not error.unsupported:
                raise
        return None

    async def _read(self, station_id: str, name: str, *, optional: bool = False) -> str | None:
        """Return a setting's value, or None if there is none such. What was last heard stands in for an answer."""
        try:
            read = await self._sender.send(station_id, GetSettings(keys=(name,)), by=_BY)
            if read.accepted:
                return (read.values or {})[name] or ""
            if read.status in variables.UNKNOWN:
                return None
            raise StationError("The station does not say whether it has a cache.", read.status)
        except (StationError, NoAnswerError):
            heard = (await inventory.known(self._db, station_id, [name])).get(name)
            if heard is None and not optional:
                raise
            return heard.value if heard else None

    async def _has_recent_session(self, station_id: str) -> bool:
        c = sessions.c
        recent = or_(c.ended_at.is_(None), c.heard_at > now() - _QUIET)
        return bool(await self._db.one(select(c.id).where(c.station_id == station_id, recent).limit(1)))
