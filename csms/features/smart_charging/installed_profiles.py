"""The charging profiles that each station is known to hold."""

import contextlib
from dataclasses import replace

from sqlalchemy import func, select

from chassis.clock import now
from chassis.database import Database, StorageError, Tx
from chassis.masking import mask_value
from csms.commands.events.profiles import (
    ChargingProfile,
    NoProfilesReported,
    ProfileClearAnswered,
    ProfileFilter,
    ProfileSet,
    ProfilesReported,
    Purpose,
)
from csms.commands.values import MAX_NUMBER
from csms.core.events import SessionChanged
from csms.core.ledger.session import Session
from csms.features.smart_charging.tables import profiles
from csms.store.events import Events
from csms.store.sessions import ACTIVE
from csms.store.tables import sessions

MAX_PROFILES_KEPT = 1000

c = profiles.c


def subscribe(db: Database, events: Events) -> None:
    # A profile is stored before its sender hears the answer, and a report before it is acknowledged.
    events.during(ProfileSet, _set)
    events.during(ProfileClearAnswered, lambda tx, event: _forget(tx, event.station_id, event.which))
    events.during(ProfilesReported, _reported)
    events.during(NoProfilesReported, lambda tx, event: _forget(tx, event.station_id, ProfileFilter(evse=event.evse)))
    events.after(SessionChanged, lambda event: _forget_ended(db, event.session) if event.ended else None)


async def _set(tx: Tx, event: ProfileSet) -> None:
    if event.replaces:
        await _forget(tx, event.station_id, event.replaces)
    masked = replace(event.profile, document=mask_value(event.profile.document))
    await _keep(tx, event.station_id, masked, by=event.by, local_start=None)


async def _reported(tx: Tx, event: ProfilesReported) -> None:
    """A report has been masked already."""
    held = await tx.scalar(select(func.count()).where(c.station_id == event.station_id))
    for profile in event.profiles[: max(MAX_PROFILES_KEPT - held, 0)]:
        await _keep(tx, event.station_id, profile)


async def _forget_ended(db: Database, session: Session) -> None:
    """A TxProfile ends with its session. One that a crash leaves listed goes when the EVSE's next session ends."""
    station_id = session.station_id

    async def forget(tx: Tx) -> None:
        listed = select(profiles).where(c.station_id == station_id, c.evse == session.evse, c.purpose == Purpose.TX)
        for row in await tx.all(listed):
            # A stop may arrive after the EVSE's next session has begun.
            its = sessions.c.station_id == station_id, sessions.c.transaction == str(row.profile.get("transactionId"))
            if not await tx.one(select(sessions.c.id).where(*its, sessions.c.status == ACTIVE).limit(1)):
                await _forget(tx, station_id, ProfileFilter(row.id))

    if session.evse:
        with contextlib.suppress(StorageError):
            await db.write(forget)


async def _forget(tx: Tx, station_id: str, which: ProfileFilter) -> None:
    numbers = (c.id, which.id), (c.evse, which.evse), (c.stack_level, which.stack_level)
    matching = [column == _bounded(number) for column, number in numbers if number is not None]
    if which.purpose:
        matching.append(c.purpose == which.purpose)
    await tx.execute(profiles.delete().where(c.station_id == station_id, *matching))


async def _keep(tx: Tx, station_id: str, profile: ChargingProfile, **known: str | None) -> None:
    """A profile that the station reports keeps the name of whoever set it, if that is known."""
    row = {
        "station_id": station_id,
        "id": _bounded(profile.id),
        "evse": _bounded(profile.evse),
        "purpose": profile.purpose,
        "stack_level": _bounded(profile.stack_level),
        "profile": profile.document,
        "at": now(),
    }
    changes = row | known
    adding = tx.insert(profiles).values({"by": "station"} | changes)
    await tx.execute(adding.on_conflict_do_update(index_elements=["station_id", "id"], set_=changes))


def _bounded(number: int) -> int:
    return max(-MAX_NUMBER, min(number, MAX_NUMBER))
