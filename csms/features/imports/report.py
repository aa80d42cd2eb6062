"""What an import did, or would do."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import datetime
from decimal import Decimal
from typing import Literal

from pydantic import BaseModel, Field

from chassis.clock import timestamp
from chassis.masking import mask
from chassis.sheets.columns import meaning_of
from chassis.sheets.problems import Mistake
from chassis.sheets.reading import Sheet

MAX_LISTED = 1000
_ROWS_IN_A_NOTE = 20
_SECRET = "password_hash"

Action = Literal["create", "update", "keep"]


class Tally(BaseModel):
    created: int = 0
    updated: int = 0
    unchanged: int = 0


class Change(BaseModel):
    row: int
    id: str = Field(description="As it is stored: for a vehicle, or a card that may be one, its VID")
    action: Action = Field(description="`keep`: the field stays `old`, since `new` needs `unblock`")
    field: str | None = Field(description="None if a new record has nothing but its id")
    old: str | None
    new: str | None


class Column(BaseModel):
    heading: str
    meaning: str


class Imported(BaseModel):
    dry_run: bool = Field(description="If true, nothing was changed")
    counts: dict[str, Tally] = Field(description="Of cards and vehicles, or of what else was imported")
    notes: list[str] = Field(description="What was assumed or left out")
    columns: list[Column] = Field(description="What each column that was used was taken for")
    changes: list[Change] = Field(description=f"At most {MAX_LISTED}. New records are the first to be left out")
    more_changes: int = Field(description="How many are not listed")


class Report:
    """Collects what one pass over a table finds."""

    def __init__(self, sheet: Sheet) -> None:
        self.mistakes: list[Mistake] = list(sheet.mistakes)
        self.counts: dict[str, Tally] = {}
        self._sheet = sheet
        self._noted: dict[str, list[int]] = defaultdict(list)
        self._changes: dict[Action, list[Change]] = {"keep": [], "update": [], "create": []}
        self._total = 0

    def note(self, what: str, row: int) -> None:
        if self._noted[what][-1:] != [row]:
            self._noted[what].append(row)

    def list_changes(
        self, action: Action, row: int, id: str, before: Mapping[str, object], after: Mapping[str, object]
    ) -> None:
        names = [name for name in {**after, **before} if before.get(name) != after.get(name)]
        self._total += len(names) or 1
        if len(listed := self._changes[action]) >= MAX_LISTED:
            return
        for name in names:
            old, new = _text(before.get(name)), _text(after.get(name))
            if name == _SECRET:
                name, old, new = "password", old and "(hidden)", "(hidden)"
            listed.append(Change(row=row, id=id, action=action, field=name, old=old, new=new))
        if not names:
            listed.append(Change(row=row, id=id, action=action, field=None, old=None, new=None))

    def outcome(self, dry_run: bool) -> Imported:
        changes = [change for listed in self._changes.values() for change in listed][:MAX_LISTED]
        headings = self._sheet.headings.items()
        return Imported(
            dry_run=dry_run,
            counts=self.counts,
            notes=[*self._sheet.notes, *(row_note(what, rows) for what, rows in self._noted.items())],
            columns=[Column(heading=mask(heading[:100]), meaning=meaning_of(key)) for key, heading in headings],
            changes=sorted(changes, key=lambda change: change.row),
            more_changes=self._total - len(changes),
        )


def row_note(what: str, rows: list[int]) -> str:
    more = f" and {len(rows) - _ROWS_IN_A_NOTE:,} more" if len(rows) > _ROWS_IN_A_NOTE else ""
    return f"{what}: row {', '.join(map(str, rows[:_ROWS_IN_A_NOTE]))}{more}."


def _text(value: object) -> str | None:
    match value:
        case None | ():
            return None
        case bool():
            return "yes" if value else "no"
        case datetime():
            return timestamp(value)
        case Decimal():
            return f"{value.normalize():f}"
        case tuple():
            return ", ".join(map(str, value))
    return str(value)
