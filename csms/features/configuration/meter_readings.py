"""Has 2.x stations send the meter's reading with each start and stop. Some, such as MicroOcpp, do not until told to."""

from collections.abc import Coroutine
from datetime import timedelta

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.ocppj import Version
from csms.commands import variables
from csms.commands.models import GetSettings, SetSettings
from csms.commands.outcome import InvalidCommandError, NoAnswerError, StationError
from csms.commands.sender import Sender
from csms.commands.station_jobs import Job, StationJobs
from csms.core.events import SessionChanged, StationReady
from csms.core.ledger.session import Flag
from csms.core.stations import Station
from csms.features.configuration import checks, tables
from csms.features.configuration.templates import wanted
from csms.features.configuration.values import members
from csms.store.stations import Stations
from csms.store.tables import stations

SET_UP_READINGS = "meter readings"
_SETTINGS = ("SampledDataCtrlr.TxStartedMeasurands", "SampledDataCtrlr.TxEndedMeasurands")
_REGISTER = "Energy.Active.Import.Register"
_READING_MISSING = frozenset({Flag.START_READING_GUESSED, Flag.END_READING_GUESSED, Flag.ENERGY_UNKNOWN})
_MESSAGE_MISSING = frozenset({Flag.START_MISSING, Flag.STOP_MISSING})
_REST_AFTER_FAILURE = timedelta(days=1)


class MeterReadings:
    """A station is checked once for each firmware, and again when one of its sessions lacks a reading."""

    def __init__(self, db: Database, stations: Stations, sender: Sender, station_jobs: StationJobs) -> None:
        self._db, self._stations, self._sender, self._jobs = db, stations, sender, station_jobs
        self._queue_in_batch = db.batched(self._queue_unchecked)

    async def station_ready(self, event: StationReady) -> None:
        if event.booted and _is_2x(event.station):
            await self._queue_in_batch(event.station)

    def session_changed(self, event: SessionChanged) -> Coroutine[None, None, None] | None:
        flags = event.session.flags
        lacking = event.ended and _READING_MISSING.intersection(flags) and _MESSAGE_MISSING.isdisjoint(flags)
        return self._queue_again(event.session.station_id) if lacking else None

    async def set_up(self, job: Job) -> None:
        station = await self._stations.get(job.station_id)
        if not (station and _is_2x(station)):
            return
        try:
            done = [await self._add_register(station.id, name) for name in _SETTINGS]
        except (StationError, InvalidCommandError):
            done = [False]
        except NoAnswerError as error:
            if error.interrupted and not job.failures:
                raise
            done = [False]
        await self._db.write(lambda tx: checks.record(tx, station, SET_UP_READINGS, succeeded=all(done)))

    async def _add_register(self, station_id: str, name: str) -> bool:
        """Return False if the station cannot be set so. What a template names is the operator's to decide."""
        this = stations.c.id == station_id, tables.templates.c.key == variables.folded(name)
        if await self._db.one(wanted().where(*this)):
            return True
        # One at a time, which no limit of a station's forbids.
        read = await self._sender.send(station_id, GetSettings(keys=(name,)), by=SET_UP_READINGS)
        if not read.accepted:
            return False
        measurands = members((read.values or {})[name])
        if _REGISTER.lower() in map(str.lower, measurands):
            return True
        change = SetSettings.model_construct(values={name: ",".join([*measurands, _REGISTER])})
        return (await self._sender.send(station_id, change, by=SET_UP_READINGS)).accepted

    async def _queue_unchecked(self, tx: Tx, booted: list[Station]) -> None:
        c = tables.checks.c
        ours = c.subject == SET_UP_READINGS, c.station_id.in_({station.id for station in booted})
        checked = {tuple(row) for row in await tx.all(select(c.station_id, c.firmware).where(*ours))}
        new = [station.id for station in booted if (station.id, station.nameplate.firmware) not in checked]
        await self._jobs.add(tx, new, SET_UP_READINGS)

    async def _queue_again(self, station_id: str) -> None:
        station, last = await self._stations.get(station_id), await checks.last(self._db, station_id, SET_UP_READINGS)
        resting = last and not last.succeeded and now() < last.at + _REST_AFTER_FAILURE
        if station and _is_2x(station) and not resting:
            await self._db.write(lambda tx: self._jobs.add(tx, [station_id], SET_UP_READINGS))


def _is_2x(station: Station) -> bool:
    return station.protocol not in (None, Version.V16)
