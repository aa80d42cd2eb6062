"""Puts one limit into one station, in the form that it takes."""

from dataclasses import dataclass
from decimal import Decimal

from csms.control.commands import ClearProfile, GetSettings, SetProfile
from csms.control.names import folded
from csms.control.outcome import CommandError, InvalidCommandError, NoAnswerError, OfflineError, StationError
from csms.control.sender import Sender
from csms.control.values import Profile, Step, Unit
from csms.core.sharing.plan import DEFAULT
from csms.core.sharing.wiring import Wiring
from csms.sharing.shares import Dialect, Share

BY = "load sharing"
# The id of a profile of ours is this plus its EVSE. Some stations keep ids in 16 bits.
FIRST_PROFILE_ID = 30_000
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
    wirings: tuple[Wiring, ...] = ()
    dialect: Dialect | None = None


@dataclass(frozen=True, slots=True)
class Result:
    """With no `problem` it was obeyed. With one, `maybe` says that it may have been all the same."""

    problem: str | None = None
    maybe: bool = False
    dialect: Dialect | None = None


async def deliver(sender: Sender, order: Order) -> Result:
    try:
        return await (_remove(sender, order) if order.amps is None else _set(sender, order, order.amps))
    except NoAnswerError:
        return Result("It did not answer.", maybe=True)
    except OfflineError:
        return Result("It was offline.")
    except InvalidCommandError as error:
        return Result(str(error))
    except StationError as error:
        if error.unsupported:
            return Result() if order.amps is None else Result("It does not support charging profiles.")
        return Result("It answered with an error.", maybe=True)


async def _remove(sender: Sender, order: Order) -> Result:
    await sender.send(order.share.station_id, ClearProfile(id=FIRST_PROFILE_ID + order.share.evse), by=BY)
    return Result()


async def _set(sender: Sender, order: Order, amps: int) -> Result:
    share = order.share
    for dialect in [order.dialect] if order.dialect else await _dialects(sender, order):
        profile = Profile(
            id=FIRST_PROFILE_ID + share.evse,
            purpose="default" if share.evse == DEFAULT else "session",
            stack_level=dialect.stack_level,
            unit=dialect.unit,
            steps=(_step(amps, dialect.unit, order.wirings),),
        )
        session = share.session_id
        outcome = await sender.send(share.station_id, SetProfile(profile=profile, session=session), by=BY)
        if outcome.accepted:
            return Result(dialect=dialect)
        if outcome.status == "NotSupported":
            return Result("It does not support charging profiles.")
    return Result("It rejected the profile.")


def _step(amps: int, unit: Unit, wirings: tuple[Wiring, ...]) -> Step:
    """One default serves all of a station's EVSEs, so it suits the one on which a watt weighs most."""
    wiring = min(wirings, key=lambda each: each.watts_per_amp)
    if unit == "A":
        return Step(start=0, limit=Decimal(amps), phases=None)
    return Step(start=0, limit=Decimal(wiring.watts(amps)), phases=None if wiring.dc else wiring.phases)


async def _dialects(sender: Sender, order: Order) -> list[Dialect]:
    """Ask the station what it takes, and return what is worth trying."""
    try:
        read = await sender.send(order.share.station_id, GetSettings(keys=(_UNITS, _LEVELS)), by=BY)
        said = {folded(name): value or "" for name, value in (read.values or {}).items()}
    except OfflineError:
        raise
    except CommandError:
        said = {}
    named = {word.strip().lower() for word in said.get(folded(_UNITS), "").split(",")}
    spellings: dict[Unit, set[str]] = {"A": {"a", "current"}, "W": {"w", "power"}}
    units = [unit for unit, words in spellings.items() if words & named] or list(spellings)
    if any(wiring.dc for wiring in order.wirings):
        # Amps would be the battery's, at a voltage that we do not know.
        units = ["W"]
    level = said.get(folded(_LEVELS), "").strip()
    levels = ASSUMED_LEVELS
    if level.isdecimal():
        # Some stations give the number of levels, of which the highest is one less.
        top = min(int(level), _HIGHEST_LEVEL)
        levels = top, max(top - 1, 0)
    return [Dialect(unit, level) for level in dict.fromkeys(levels) for unit in units]
