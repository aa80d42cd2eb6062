"""Puts one limit into one station, in the form that it takes."""

from dataclasses import dataclass, replace
from decimal import Decimal

from sqlalchemy import select

from chassis.database import Reader
from csms.commands.models import ClearProfile, GetSettings, SetProfile
from csms.commands.outcome import CommandError, InvalidCommandError, NoAnswerError, OfflineError, StationError
from csms.commands.sender import Sender
from csms.commands.values import Profile, Step, Unit
from csms.commands.variables import folded
from csms.core.stations import MAX_EVSES
from csms.features.smart_charging.rules.plan import DEFAULT
from csms.features.smart_charging.rules.wiring import Wiring
from csms.features.smart_charging.shares import REJECTED, Dialect, Share
from csms.features.smart_charging.tables import profiles

BY = "load sharing"
# The id of a profile of ours is this plus its EVSE. Some stations keep ids in 16 bits.
FIRST_PROFILE_ID = 30_000
OUR_IDS = range(FIRST_PROFILE_ID, FIRST_PROFILE_ID + MAX_EVSES + 1)
# The purposes that can raise a limit of ours. The others can only lower what a station draws.
RIVALS = ("TxProfile", "TxDefaultProfile", "PriorityCharging", "LocalGeneration")
# For a station that does not say how high its stack goes: room for others' profiles below ours, else the bottom.
ASSUMED_LEVELS = (3, 0)
_HIGHEST_LEVEL = 99
_UNITS, _LEVELS = "SmartChargingCtrlr.RateUnit", "SmartChargingCtrlr.ProfileStackLevel"


@dataclass(frozen=True, slots=True)
class Order:
    """`share` is as it was before the order. With no `amps`, the profile is to be removed."""

    id: str
    share: Share
    amps: int | None
    wiring: Wiring | None = None
    dialect: Dialect | None = None


@dataclass(frozen=True, slots=True)
class Result:
    """With no `problem` it was obeyed. With one, `maybe` says that it may have been all the same."""

    problem: str | None = None
    maybe: bool = False
    dialect: Dialect | None = None


_UNSUPPORTED = Result("It does not support charging profiles.")
_ERROR = Result("It answered with an error.", maybe=True)


async def deliver(sender: Sender, reader: Reader, order: Order) -> Result:
    try:
        if order.amps is None or order.wiring is None:
            await sender.send(order.share.station_id, ClearProfile(id=FIRST_PROFILE_ID + order.share.evse), by=BY)
            return Result()
        return await _set(sender, reader, order, order.amps, order.wiring)
    except NoAnswerError:
        return Result("It did not answer.", maybe=True)
    except OfflineError:
        return Result("It was offline.")
    except InvalidCommandError as error:
        return Result(str(error))
    except StationError as error:
        if error.unsupported:
            return Result() if order.amps is None else _UNSUPPORTED
        return _ERROR


async def _set(sender: Sender, reader: Reader, order: Order, amps: int, wiring: Wiring) -> Result:
    share, refusal = order.share, Result(REJECTED)
    for dialect in [order.dialect] if order.dialect else await _dialects(sender, share.station_id, wiring):
        if share.amps is None:
            for id in await _rivals(reader, share, dialect):
                await sender.send(share.station_id, ClearProfile(id=id), by=BY)
        profile = Profile(
            id=FIRST_PROFILE_ID + share.evse,
            purpose="default" if share.evse == DEFAULT else "session",
            stack_level=dialect.stack_level,
            unit=dialect.unit,
            steps=(_step(amps, dialect.unit, wiring),),
        )
        try:
            outcome = await sender.send(share.station_id, SetProfile(profile=profile, session=share.session_id), by=BY)
        except StationError as error:
            if error.unsupported:
                return replace(_UNSUPPORTED, maybe=refusal.maybe)
            # Some stations refuse a unit or a level with a CALLERROR.
            refusal = _ERROR
            continue
        if outcome.accepted:
            return Result(dialect=replace(dialect, watts_per_amp=wiring.watts_per_amp))
        if outcome.status == "NotSupported":
            return replace(_UNSUPPORTED, maybe=refusal.maybe)
    return refusal


async def _rivals(reader: Reader, share: Share, dialect: Dialect) -> list[int]:
    """Return the profiles from before the limit that would count in place of this one of ours."""
    c = profiles.c
    if share.evse == DEFAULT:
        which = [c.purpose.in_(RIVALS), c.purpose != "TxProfile"]
    else:
        which = [c.purpose == "TxProfile", c.evse == share.evse, c.stack_level >= dialect.stack_level]
    rows = await reader.all(select(c.id).where(c.station_id == share.station_id, c.id >= 0, *which))
    return [row.id for row in rows if row.id not in OUR_IDS]


def _step(amps: int, unit: Unit, wiring: Wiring) -> Step:
    if unit == "A":
        return Step(start=0, limit=Decimal(amps), phases=None)
    return Step(start=0, limit=Decimal(wiring.watts(amps)), phases=None if wiring.dc else wiring.phases)


async def _dialects(sender: Sender, station_id: str, wiring: Wiring) -> list[Dialect]:
    """Ask the station what it takes, and return what is worth trying."""
    try:
        read = await sender.send(station_id, GetSettings(keys=(_UNITS, _LEVELS)), by=BY)
        said = {folded(name): value or "" for name, value in (read.values or {}).items()}
    except OfflineError:
        raise
    except CommandError:
        said = {}
    named = {word.strip().lower() for word in said.get(folded(_UNITS), "").split(",")}
    spellings: dict[Unit, set[str]] = {"A": {"a", "current"}, "W": {"w", "power"}}
    units = [unit for unit, words in spellings.items() if words & named] or list(spellings)
    if wiring.dc:
        # Amps would be the battery's, at a voltage that we do not know.
        units = ["W"]
    level = said.get(folded(_LEVELS), "").strip()
    levels = ASSUMED_LEVELS
    if level.isdecimal():
        # Some stations give the number of levels, of which the highest is one less.
        top = min(int(level), _HIGHEST_LEVEL)
        levels = top, max(top - 1, 0)
    return [Dialect(unit, level) for level in dict.fromkeys(levels) for unit in units]
