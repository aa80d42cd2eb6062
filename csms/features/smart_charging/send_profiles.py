"""Sends one limit to one station as a charging profile, in a form that the station accepts."""

from dataclasses import dataclass, replace
from decimal import Decimal

from sqlalchemy import select

from chassis.database import Reader
from csms.commands.events.profiles import Purpose
from csms.commands.models import ClearProfile, GetSettings, SetProfile
from csms.commands.outcome import CommandError, InvalidCommandError, NoAnswerError, OfflineError, StationError
from csms.commands.sender import Sender
from csms.commands.values import Profile, Step, Unit
from csms.commands.variables import folded
from csms.core.stations import MAX_EVSES
from csms.features.smart_charging.rules.plan import DEFAULT
from csms.features.smart_charging.rules.wiring import Wiring
from csms.features.smart_charging.shares import REJECTED, ProfileForm, Share
from csms.features.smart_charging.tables import profiles

BY = "load sharing"
# The id of a profile of ours is this plus its EVSE. Some stations keep ids in 16 bits.
FIRST_PROFILE_ID = 30_000
OUR_IDS = range(FIRST_PROFILE_ID, FIRST_PROFILE_ID + MAX_EVSES + 1)
# The purposes that can raise a limit of ours. The others can only lower what a station draws.
OVERRIDING = (Purpose.TX, Purpose.TX_DEFAULT, Purpose.PRIORITY, Purpose.LOCAL_GENERATION)
# For a station that does not say how high its stack goes: room for others' profiles below ours, else the bottom.
ASSUMED_LEVELS = (3, 0)
_HIGHEST_LEVEL = 99
_UNITS, _LEVELS = "SmartChargingCtrlr.RateUnit", "SmartChargingCtrlr.ProfileStackLevel"


@dataclass(frozen=True, slots=True)
class LimitRequest:
    """`share` is as it was before the request. With no `amps`, the profile is to be removed."""

    id: str
    share: Share
    amps: int | None
    wiring: Wiring | None = None
    form: ProfileForm | None = None


@dataclass(frozen=True, slots=True)
class LimitResult:
    """With no `problem` it was obeyed. With one, `maybe` says that it may have been all the same."""

    problem: str | None = None
    maybe: bool = False
    form: ProfileForm | None = None


_UNSUPPORTED = LimitResult("It does not support charging profiles.")
_ERROR = LimitResult("It answered with an error.", maybe=True)


async def send_limit(sender: Sender, reader: Reader, request: LimitRequest) -> LimitResult:
    try:
        if request.amps is None or request.wiring is None:
            await sender.send(request.share.station_id, ClearProfile(id=FIRST_PROFILE_ID + request.share.evse), by=BY)
            return LimitResult()
        return await _set(sender, reader, request, request.amps, request.wiring)
    except NoAnswerError:
        return LimitResult("It did not answer.", maybe=True)
    except OfflineError:
        return LimitResult("It was offline.")
    except InvalidCommandError as error:
        return LimitResult(str(error))
    except StationError as error:
        if error.unsupported:
            return LimitResult() if request.amps is None else _UNSUPPORTED
        return _ERROR


async def _set(sender: Sender, reader: Reader, request: LimitRequest, amps: int, wiring: Wiring) -> LimitResult:
    share, refusal = request.share, LimitResult(REJECTED)
    for form in [request.form] if request.form else await _forms_to_try(sender, share.station_id, wiring):
        if share.amps is None:
            for id in await _overriding(reader, share, form):
                await sender.send(share.station_id, ClearProfile(id=id), by=BY)
        profile = Profile(
            id=FIRST_PROFILE_ID + share.evse,
            purpose="default" if share.evse == DEFAULT else "session",
            stack_level=form.stack_level,
            unit=form.unit,
            steps=(_step(amps, form.unit, wiring),),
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
            return LimitResult(form=replace(form, watts_per_amp=wiring.watts_per_amp))
        if outcome.status == "NotSupported":
            return replace(_UNSUPPORTED, maybe=refusal.maybe)
    return refusal


async def _overriding(reader: Reader, share: Share, form: ProfileForm) -> list[int]:
    """Return the profiles from before the limit that would count in place of this one of ours."""
    c = profiles.c
    if share.evse == DEFAULT:
        which = [c.purpose.in_(OVERRIDING), c.purpose != Purpose.TX]
    else:
        which = [c.purpose == Purpose.TX, c.evse == share.evse, c.stack_level >= form.stack_level]
    rows = await reader.all(select(c.id).where(c.station_id == share.station_id, c.id >= 0, *which))
    return [row.id for row in rows if row.id not in OUR_IDS]


def _step(amps: int, unit: Unit, wiring: Wiring) -> Step:
    if unit == "A":
        return Step(start=0, limit=Decimal(amps), phases=None)
    return Step(start=0, limit=Decimal(wiring.watts(amps)), phases=None if wiring.dc else wiring.phases)


async def _forms_to_try(sender: Sender, station_id: str, wiring: Wiring) -> list[ProfileForm]:
    """Ask the station what it takes, and return what is worth trying."""
    try:
        read = await sender.send(station_id, GetSettings(keys=(_UNITS, _LEVELS)), by=BY)
        values = {folded(name): value or "" for name, value in (read.values or {}).items()}
    except OfflineError:
        raise
    except CommandError:
        values = {}
    named = {word.strip().lower() for word in values.get(folded(_UNITS), "").split(",")}
    spellings: dict[Unit, set[str]] = {"A": {"a", "current"}, "W": {"w", "power"}}
    units = [unit for unit, words in spellings.items() if words & named] or list(spellings)
    if wiring.dc:
        # Amps would be the battery's, at a voltage that we do not know.
        units = ["W"]
    level = values.get(folded(_LEVELS), "").strip()
    levels = ASSUMED_LEVELS
    if level.isdecimal():
        # Some stations give the number of levels, of which the highest is one less.
        top = min(int(level), _HIGHEST_LEVEL)
        levels = top, max(top - 1, 0)
    return [ProfileForm(unit, level) for level in dict.fromkeys(levels) for unit in units]
