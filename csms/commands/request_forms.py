"""Which form of a request a station accepts: the order in which forms are tried, and what worked or was set.

An aspect is one way in which a request can vary, such as a profile's unit. A form gives some aspects a value each.
"""

import contextlib
import math
import time
from collections.abc import Awaitable, Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import func, select

from chassis.clock import now
from chassis.database import Database, Reader, StorageError, Tx
from csms.commands.outcome import NoAnswerError, Outcome, StationError
from csms.commands.tables import request_forms
from csms.core.errors import InvalidFieldError
from csms.core.stations import Station
from csms.store.tables import stations

MOST_TRIES = 32
UNLEARNT = dict.fromkeys(("learnt", "learnt_at", "firmware", "protocol"))

c = request_forms.c


@dataclass(frozen=True, slots=True)
class Aspect:
    """`name` is stored, so changing it takes a migration. `values` are those that an operator may set."""

    name: str
    description: str
    values: tuple[str, ...] | range
    lasts: timedelta | None = None
    """For a limit, which a station that was only busy can teach too low: how long until it is put to the test again."""

    def has_lapsed(self, learnt_at: datetime) -> bool:
        return self.lasts is not None and learnt_at + self.lasts < now()

    def parse(self, value: str | int) -> str | int:
        """Return the value that an operator means, in whatever case or as a number in quotes."""
        text = str(value).strip().lower()
        if isinstance(self.values, range):
            if text.isascii() and text.isdecimal() and int(text) in self.values:
                return int(text)
            takes = f"a whole number from {self.values[0]} to {self.values[-1]}"
        elif found := next((each for each in self.values if each.lower() == text), None):
            return found
        else:
            takes = f"one of: {', '.join(self.values)}"
        raise InvalidFieldError("setting", f"Write {takes}", f"{self.name} takes {takes}.")


Form = Mapping[Aspect, Any]


class Aspects(dict[str, Aspect]):
    """The aspects that are shown and can be set, by name."""

    def add(self, *aspects: Aspect) -> None:
        for aspect in aspects:
            if self.setdefault(aspect.name, aspect) is not aspect:
                raise ValueError(f"The aspect {aspect.name} is added twice.")


class StationForms:
    """What was set for one station, and what was learnt of its present firmware. It is read for each request."""

    def __init__(self, db: Database, station: Station, rows: Iterable[Any]) -> None:
        self._db, self._station = db, station
        self._set: dict[str, Any] = {}
        self._learnt: dict[str, Any] = {}
        self._learnt_at: dict[str, datetime] = {}
        for row in rows:
            if row.setting is not None:
                self._set[row.aspect] = row.setting
            if is_current(row, station):
                self._learnt[row.aspect], self._learnt_at[row.aspect] = row.learnt, row.learnt_at

    @classmethod
    async def read(cls, db: Database, station: Station) -> "StationForms":
        return cls(db, station, await rows_of(db, station.id))

    def setting(self, aspect: Aspect) -> Any:
        """Return the value that the operator set, or None."""
        return self._set.get(aspect.name)

    def learnt(self, aspect: Aspect) -> Any:
        """Return the value that last worked on this firmware and OCPP version, or None."""
        at = self._learnt_at.get(aspect.name)
        return None if at and aspect.has_lapsed(at) else self._learnt.get(aspect.name)

    def in_order(self, forms: Iterable[Form]) -> list[Form]:
        """Return the forms to try: with the operator's settings in force, and those most like the learnt one first.

        A learnt value that none of `forms` has is not tried, since the caller knows what this request allows.
        """
        allowed = [{aspect: self._set.get(aspect.name, value) for aspect, value in form.items()} for form in forms]
        distinct: list[Form] = list({frozenset(form.items()): form for form in allowed}.values())
        return sorted(distinct, key=lambda form: len(self._news(form, form)))[:MOST_TRIES]

    async def remember(self, form: Form, default: Form | None = None) -> None:
        """Store that `form` worked, unless that is known, or it is the `default` and nothing else was learnt."""
        if not self._news(form, default or {}):
            return
        station = self._station
        values = {aspect.name: value for aspect, value in form.items() if aspect.name not in self._set}
        when = {"firmware": station.nameplate.firmware, "protocol": station.protocol, "learnt_at": now()}
        rows = [{"aspect": name, "learnt": value} | when for name, value in values.items()]
        # The station has obeyed, and the caller must learn that even if we have to find the form again.
        with contextlib.suppress(StorageError):
            await self._db.write(lambda tx: change(tx, station.id, rows))
        self._learnt |= values
        self._learnt_at |= dict.fromkeys(values, now())

    async def forget(self, aspect: Aspect) -> None:
        if self._learnt.pop(aspect.name, None) is not None:
            await self._db.write(lambda tx: change(tx, self._station.id, [{"aspect": aspect.name} | UNLEARNT]))

    async def try_in_order(
        self,
        forms: Iterable[Form],
        attempt: Callable[[Form], Awaitable[Outcome | None]],
        *,
        harmless: bool = False,
        within: float = math.inf,
    ) -> Outcome:
        """Call `attempt` with each form until one is accepted, and remember that one. The first form is the default.

        `attempt` returns None to pass a form over, which it may not do with all. If none is accepted, the first
        refusal is returned or raised. No form follows one that the station may have obeyed, unless obeying twice
        is `harmless`, or a request that it does not support at all. None is begun after `within` seconds.
        """
        forms, deadline = list(forms), time.monotonic() + within
        refusals: list[Outcome | StationError | NoAnswerError] = []
        for form in self.in_order(forms):
            if refusals and time.monotonic() > deadline:
                break
            try:
                outcome = await attempt(form)
            except (StationError, NoAnswerError) as error:
                unsupported = isinstance(error, StationError) and error.code == "NotImplemented"
                if unsupported or (error.maybe_obeyed and not harmless):
                    raise
                refusals.append(error)
                continue
            if outcome and outcome.accepted:
                await self.remember(form, forms[0])
                return outcome
            if outcome:
                refusals.append(outcome)
        # A doubt outranks a refusal, since the caller must allow for it.
        first = next((each for each in refusals if not isinstance(each, Outcome) and each.maybe_obeyed), refusals[0])
        if isinstance(first, Outcome):
            return first
        raise first

    def _news(self, form: Form, default: Form) -> list[Aspect]:
        """Return the aspects in which a form differs from what was learnt, or else from the default."""
        learnt = {aspect: self.learnt(aspect) for aspect in form if aspect.name not in self._set}
        return [each for each, value in learnt.items() if form[each] != (default.get(each) if value is None else value)]


async def rows_of(reader: Reader, station_id: str) -> Sequence[Any]:
    return await reader.all(select(request_forms).where(c.station_id == station_id))


def is_current(row: Any, station: Station) -> bool:
    """Tell whether a row's learnt value counts: other firmware, or another version of OCPP, may take other forms."""
    return row.learnt is not None and (row.firmware, row.protocol) == (station.nameplate.firmware, station.protocol)


async def change(tx: Tx, station_id: str, rows: Sequence[Mapping[str, Any]]) -> None:
    """Set some columns of each row's `aspect`, unless the station is gone. A row that says nothing is deleted."""
    await tx.lock(f"station:{station_id}")
    if await tx.scalar(select(stations.c.id).where(stations.c.id == station_id)):
        await tx.upsert(request_forms, [{"station_id": station_id, **row} for row in rows])
        empty = c.station_id == station_id, c.setting.is_(None), c.learnt.is_(None)
        await tx.execute(request_forms.delete().where(*empty))


async def counts(reader: Reader) -> Sequence[Any]:
    """Return each aspect's name, and for how many stations it is set, and was learnt on any firmware."""
    return await reader.all(select(c.aspect, func.count(c.setting), func.count(c.learnt)).group_by(c.aspect))
