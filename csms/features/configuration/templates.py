"""The settings that we want stations to have: applied on connecting, and checked daily."""

from collections.abc import Mapping
from datetime import datetime, timedelta
from enum import IntEnum
from typing import Any

import orjson
from sqlalchemy import ColumnElement, Select, Text, and_, cast, exists, func, or_, select, tuple_

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.masking import mask
from csms.commands import variables
from csms.commands.models import MAX_SETTINGS, Command, GetSettings, SetSettings
from csms.commands.outcome import InvalidCommandError, NoAnswerError, Outcome, StationError
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job, StationJobs
from csms.core.errors import InvalidFieldError
from csms.core.events import StationChanged, StationsConnected
from csms.core.stations import Station
from csms.features.configuration import checks
from csms.features.configuration.tables import attempts, settings, templates
from csms.features.configuration.values import same
from csms.store.stations import Stations
from csms.store.tables import stations

APPLY = "settings"
# Stored in place of a station's answer.
NO_ANSWER, UNSENDABLE = "NoAnswer", "NotSent"
_BY = "template"
_CHECK_EVERY = timedelta(days=1)
# Each holds up the station's other requests until the timeout.
_MOST_UNANSWERED = 3
# As many as fit a statement.
_MOST_SPELLINGS = 5000


class Scope(IntEnum):
    """Whom a template is for. For each setting, the highest that names it counts."""

    ALL = 0
    GROUP = 1
    STATION = 2


def covers(template: Any) -> ColumnElement[bool]:
    return or_(
        template.c.rank == Scope.ALL.value,
        and_(template.c.rank == Scope.GROUP.value, template.c.target == stations.c.group),
        and_(template.c.rank == Scope.STATION.value, template.c.target == stations.c.id),
    )


def wanted() -> Select[Any]:
    """Select each admitted station's wanted settings, beside what it is known to have."""
    t, s, higher = templates.c, settings.c, templates.alias("higher")
    overruled = exists().where(higher.c.key == t.key, higher.c.rank > t.rank, covers(higher))
    columns = stations.c.id, t.key, t.name, t.rank, t.value.label("wanted"), s.value, s.last_change, s.at
    joined = stations.join(templates, covers(templates)).outerjoin(
        settings, and_(s.station_id == stations.c.id, s.key == t.key)
    )
    return select(*columns).select_from(joined).where(stations.c.admitted, ~overruled)


async def differing(reader: Reader, *which: ColumnElement[bool]) -> ColumnElement[bool]:
    """Return the condition on `wanted` that a station is not known to have a value with the wanted meaning."""
    t, s = templates.c, settings.c
    # Some stations give no value at all for one that is empty.
    value = func.coalesce(s.value, "")
    unknown = and_(s.value.is_(None), func.coalesce(s.last_change, "") != "Accepted")
    # A fleet has few spellings, so they are compared here, and the database still filters and pages.
    spelling = t.key, t.value, value, func.coalesce(cast(s.details, Text), "{}")
    found = await reader.all(wanted().with_only_columns(*spelling).where(*which, ~unknown, value != t.value).distinct())
    alike = [row for row in map(tuple, found) if same(row[0], row[1], row[2], orjson.loads(row[3]))]
    return or_(unknown, and_(value != t.value, tuple_(*spelling).not_in(alike[:_MOST_SPELLINGS])))


def _stations_of(scope: Scope, target: str) -> list[ColumnElement[bool]]:
    return {Scope.ALL: [], Scope.GROUP: [stations.c.group == target], Scope.STATION: [stations.c.id == target]}[scope]


async def values_of(reader: Reader, scope: Scope, target: str) -> dict[str, str]:
    rows = await reader.all(select(templates).filter_by(rank=scope.value, target=target).order_by(templates.c.key))
    return {row.name: row.value for row in rows}


async def count_covered(reader: Reader, scope: Scope, target: str) -> int:
    count: int = await reader.scalar(select(func.count()).where(stations.c.admitted, *_stations_of(scope, target)))
    return count


class Templates:
    def __init__(self, db: Database, stations: Stations, sender: Sender, station_jobs: StationJobs) -> None:
        self._db, self._stations, self._sender, self._jobs = db, stations, sender, station_jobs

    async def put(self, tx: Tx, scope: Scope, target: str, values: Mapping[str, str]) -> None:
        """Replace a template, and have it applied. One with no values is removed. The caller holds the lock."""
        rows: dict[str, dict[str, Any]] = {}
        for name, value in values.items():
            if variables.mask_setting(name, value) != value or mask(name) != name:
                raise InvalidFieldError(
                    "values",
                    f"{mask(name)} holds a secret or a MAC, which a template would store. Set it on each station.",
                )
            if (key := variables.folded(name)) in rows:
                raise InvalidFieldError("values", f"{name} and {rows[key]['name']} are the same setting.")
            rows[key] = {"rank": scope.value, "target": target, "key": key, "name": name, "value": value}
        this = templates.c.rank == scope.value, templates.c.target == target
        await tx.execute(templates.delete().where(*this))
        await tx.execute(templates.insert(), list(rows.values()))
        await self.queue(tx, *_stations_of(scope, target))

    async def stations_connected(self, tx: Tx, event: StationsConnected) -> None:
        await self.queue(tx, stations.c.id.in_(event.ids))

    async def station_changed(self, tx: Tx, event: StationChanged) -> None:
        before, after = event.before, event.after
        if after is None:
            own = templates.c.rank == Scope.STATION.value, templates.c.target == event.id
            await tx.execute(templates.delete().where(*own))
        elif before and (before.admitted, before.setup.group) != (after.admitted, after.setup.group):
            await self.queue(tx, stations.c.id == event.id)

    async def apply(self, job: Job) -> datetime | None:
        station = await self._stations.get(job.station_id)
        return now() + _CHECK_EVERY if station and await self.check(station, by=_BY) else None

    async def check(self, station: Station, *, by: str) -> bool:
        """Read a station's wanted settings, and set those that differ. Return whether it has any.

        Raises NoAnswerError, once all is recorded, if it ignored a request.
        """
        db, this = self._db, stations.c.id == station.id
        silence: list[NoAnswerError] = []

        async def send(command: Command) -> Outcome:
            if len(silence) >= _MOST_UNANSWERED:
                return Outcome(status=NO_ANSWER)
            try:
                return await self._sender.send(station.id, command, by=by)
            except NoAnswerError as error:
                silence.append(error)
                return Outcome(status=NO_ANSWER)
            except StationError as error:
                return Outcome(status=NO_ANSWER if error.maybe_obeyed else error.code.replace("\0", ""))
            except InvalidCommandError:
                return Outcome(status=UNSENDABLE)

        if not (rows := await db.all(wanted().where(this))):
            return False
        names = tuple(row.name for row in rows)
        # A station that will not tell is still told.
        reads = [
            await send(GetSettings(keys=names[at : at + MAX_SETTINGS])) for at in range(0, len(names), MAX_SETTINGS)
        ]
        tried = {row.key: {"value": row.wanted, "answer": None} for row in rows}
        for row in await db.all(wanted().where(this, await differing(db, this))):
            # One at a time, so that a setting that the station cannot take costs no other.
            outcome = await send(SetSettings(values={row.name: row.wanted}))
            tried[row.key] = {"value": row.wanted, "answer": outcome.status}
        answered = not silence and all(read.results is not None or read.status == UNSENDABLE for read in reads)

        async def record(tx: Tx) -> None:
            if await checks.record(tx, station, APPLY, succeeded=answered):
                await tx.execute(attempts.delete().where(attempts.c.station_id == station.id))
                await tx.execute(
                    attempts.insert(), [{"station_id": station.id, "key": key} | tried[key] for key in tried]
                )

        await db.write(record)
        if silence:
            raise silence[0]
        return True

    async def queue(self, tx: Tx, *which: ColumnElement[bool]) -> None:
        """Have these stations checked now, or when they connect."""
        templated = select(stations.c.id).where(*which, stations.c.admitted, exists().where(covers(templates)))
        await self._jobs.add(tx, [row.id for row in await tx.all(templated)], APPLY)
