"""Tariffs from a table or from OCPI's JSON. Each takes the place of the whole tariff, as in a PUT."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import time
from typing import Any

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.sheets.documents import Document
from chassis.sheets.problems import Mistake, quoted
from chassis.sheets.reading import Sheet
from csms.api.tariffs import to_tariff
from csms.api.values import NewId
from csms.core.errors import InvalidError
from csms.core.pricing import Tariff, describe
from csms.core.pricing.tariff import WEEKDAYS, Dimension, Restrictions
from csms.features.imports import cells
from csms.features.imports.records import Entry, Records, once_each
from csms.features.imports.report import Report, row_note
from csms.store.tariffs import Tariffs

_read_id = cells.checked(NewId)


def document_entries(sheet: Sheet, documents: Sequence[Document]) -> list[Entry]:
    entries = []
    for number, document in enumerate(documents, 1):
        try:
            if not isinstance(id := document.get("id"), str | int):
                raise ValueError("is missing; add it, or use `csms tariffs set ID FILE`")
            entries.append(Entry(number, _read_id(str(id)), dict(document)))
        except ValueError as error:
            sheet.mistakes.append(Mistake(number, f"id {error}"))
    return entries


def parsed(sheet: Sheet, entries: Sequence[Entry]) -> list[Entry]:
    """Return entries whose one field is the `tariff`, each tariff's versions in the order of their starts."""
    found = []
    for entry in entries:
        try:
            tariff = to_tariff(entry.id, entry.fields)
            if sheet.headings:
                _check_bands(tariff)
            found.append(replace(entry, fields={"tariff": tariff}))
        except (InvalidError, ValueError) as error:
            sheet.mistakes.append(Mistake(entry.number, f"in the tariff {quoted(entry.id)}, {error}"))
    found = once_each(sheet, found, "tariff", lambda entry: (entry.id, entry.fields["tariff"].valid_from))
    found.sort(key=lambda entry: (entry.id, str(entry.fields["tariff"].valid_from or "")))
    at = now()
    current = {entry.id: entry for entry in found if (entry.fields["tariff"].valid_from or at) <= at}
    past = {e.number for e in found if (e.fields["tariff"].valid_from or at) <= at and current[e.id] is not e}
    if past:
        sheet.notes.append(row_note("Left out, since a later version has begun", sorted(past)))
    return [entry for entry in found if entry.number not in past]


def _check_bands(tariff: Tariff) -> None:
    """OCPI gives energy away where no element holds, and passes over one that an earlier one covers."""
    clocks = [time(*divmod(seconds // 60, 60)) for seconds in sorted({0, *tariff.clock_marks})]
    for dimension in Dimension:
        rules = [e.restrictions for e in tariff.elements if any(c.dimension is dimension for c in e.components)]
        used: set[int] = set()
        for day, clock in ((day, clock) for day in range(7) for clock in clocks if rules):
            holding = [at for at, rule in enumerate(rules) if rule.covers(clock) and day in (rule.days or (day,))]
            if not holding and dimension is Dimension.ENERGY:
                when = f"{WEEKDAYS[day].title()} at {clock:%H:%M}"
                raise ValueError(f"no row has a price per kWh on {when}; add one, with 0 if it is free")
            last = next((at for at in holding if not _has_bounds(rules[at])), len(rules))
            used |= {at for at in holding if at <= last}
        if len(used) < len(rules):
            raise ValueError(f"a price for {dimension} never applies, since an earlier row covers its hours")


def _has_bounds(rule: Restrictions) -> bool:
    return bool(rule.kwh or rule.duration or rule.power)


class TariffRecords(Records[Tariff]):
    name = "tariffs"
    most_changes = 1000

    def __init__(self, store: Tariffs, entries: Sequence[Entry]) -> None:
        super().__init__(entries, unblock=False)
        self._store = store

    async def stored(self, reader: Reader, entries: Sequence[Entry]) -> Mapping[str, Tariff]:
        self._same = {entry.number for entry in entries if await self._store.is_stored(reader, entry.fields["tariff"])}
        found = {id: await self._store.read(reader, id) for id in {entry.id for entry in entries}}
        return {id: tariff for id, tariff in found.items() if tariff}

    def applied(self, entry: Entry, before: Tariff | None, report: Report) -> Tariff | None:
        tariff: Tariff = entry.fields["tariff"]
        if entry.number in self._same:
            return None
        # An end does not stop a tariff from pricing, so last year's prices would come back.
        if tariff.valid_until and tariff.valid_until <= now():
            raise ValueError(f"the tariff {quoted(entry.id)} has ended; remove it, or its end")
        return tariff

    def shown(self, record: Any) -> Mapping[str, object]:
        document = record.to_json()
        shown = {"what drivers pay": " ".join(f"{line.rstrip('.')}." for line in describe(record))}
        shown |= {f"element {number}": _line(each) for number, each in enumerate(document.pop("elements"), 1)}
        return shown | {name: _line(value) for name, value in document.items() if name != "id"}

    async def save(self, tx: Tx, changes: Sequence[tuple[Entry, Tariff | None, Tariff]]) -> None:
        for _, _, tariff in changes:
            await self._store.put(tx, tariff)


def _line(value: object) -> str:
    if isinstance(value, dict):
        bare = ("price_components", "restrictions", "type")
        return " ".join(_line(each) if key in bare else f"{key}={_line(each)}" for key, each in value.items())
    return ", ".join(map(_line, value)) if isinstance(value, list) else str(value)
