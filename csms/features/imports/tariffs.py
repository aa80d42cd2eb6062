"""Tariffs from a table or from OCPI's JSON. Each takes the place of the whole tariff, as in a PUT."""

import asyncio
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
from csms.core.errors import InvalidError, InvalidFieldError
from csms.core.names import new_id, same_name
from csms.core.pricing import Tariff, describe
from csms.core.pricing.tariff import WEEKDAYS, Dimension, Restrictions
from csms.features.imports.names import is_id, read_id
from csms.features.imports.records import Entry, Records, once_each
from csms.features.imports.report import Report, row_note
from csms.store.tariffs import NamedTariff, Tariffs

_COLUMNS = {"max_duration": "until_minutes", "end_date_time": "valid_until"}


def document_entries(sheet: Sheet, documents: Sequence[Document]) -> list[Entry]:
    entries = []
    for number, document in enumerate(documents, 1):
        try:
            if isinstance(id := document.get("id"), str | int):
                entries.append(Entry(number, read_id(str(id)), dict(document)))
            elif id is None and isinstance(document.get("name"), str):
                entries.append(Entry(number, "", dict(document)))
            else:
                raise ValueError("is missing; add it, or use `csms tariffs set ID FILE`")
        except ValueError as error:
            sheet.mistakes.append(Mistake(number, f"id {error}"))
    return entries


def parsed(sheet: Sheet, entries: Sequence[Entry]) -> list[Entry]:
    """Return entries whose fields are `tariff` and `name`, each tariff's versions in the order of their starts."""
    found = []
    for entry in entries:
        try:
            named = to_tariff(entry.id or "new", entry.fields)
            if sheet.headings:
                _check_bands(named.tariff)
            found.append(replace(entry, fields={"tariff": named.tariff, "name": named.name}))
        except (InvalidError, ValueError) as error:
            why = _as_in_a_table(error) if sheet.headings and isinstance(error, InvalidFieldError) else error
            sheet.mistakes.append(Mistake(entry.number, f"in the tariff {quoted(_called(entry))}, {why}"))
    found = once_each(sheet, found, "tariff", lambda entry: (_called(entry), entry.fields["tariff"].valid_from))
    found.sort(key=lambda entry: (_called(entry), str(entry.fields["tariff"].valid_from or "")))
    at = now()
    current = {_called(entry): entry for entry in found if (entry.fields["tariff"].valid_from or at) <= at}
    past = {e.number for e in found if (e.fields["tariff"].valid_from or at) <= at and current[_called(e)] is not e}
    if past:
        sheet.notes.append(row_note("Left out, since a later version has begun", sorted(past)))
    return [entry for entry in found if entry.number not in past]


def _as_in_a_table(error: InvalidFieldError) -> str:
    """Name the column, since a table has no paths."""
    first, *rest = error.field.split(".")
    key = rest[-1] if first == "elements" and rest else first
    return f"{_COLUMNS.get(key, key)}: {error.detail}"


def _called(entry: Entry) -> str:
    """The id of an entry that has only a name is empty, until it is looked up."""
    return entry.id or str(entry.fields["name"])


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


class TariffRecords(Records[NamedTariff]):
    name = "tariffs"
    most_changes = 1000

    def __init__(self, store: Tariffs, entries: Sequence[Entry]) -> None:
        super().__init__(entries, unblock=False)
        self._store, self._given = store, entries

    async def compare(self, reader: Reader, report: Report) -> list[tuple[Entry, NamedTariff | None, NamedTariff]]:
        self._names = await self._store.names(reader)
        self._entries = await asyncio.to_thread(_with_ids, self._given, self._names)
        return await super().compare(reader, report)

    async def stored(self, reader: Reader, entries: Sequence[Entry]) -> Mapping[str, NamedTariff]:
        self._same = {entry.number for entry in entries if await self._store.is_stored(reader, entry.fields["tariff"])}
        found = {id: await self._store.named(reader, id) for id in {entry.id for entry in entries}}
        return {id: tariff for id, tariff in found.items() if tariff}

    def applied(self, entry: Entry, before: NamedTariff | None, report: Report) -> NamedTariff | None:
        tariff: Tariff = entry.fields["tariff"]
        name = entry.fields["name"]
        old_name = self._names.setdefault(entry.id, entry.id)
        if name and not same_name(name, old_name) and any(same_name(name, each) for each in self._names.values()):
            raise ValueError(f"another tariff has the name {quoted(name)}; give each its own")
        self._names[entry.id] = name or old_name
        if entry.number in self._same:
            return NamedTariff(tariff, name) if name not in (None, old_name) else None
        # An end does not stop a tariff from pricing, so last year's prices would come back.
        if tariff.valid_until and tariff.valid_until <= now():
            raise ValueError(f"the tariff {quoted(entry.id)} has ended; remove it, or its end")
        return NamedTariff(tariff, name or (before.name if before else None))

    def shown(self, record: Any) -> Mapping[str, object]:
        document = record.to_json()
        shown = {"what drivers pay": " ".join(f"{line.rstrip('.')}." for line in describe(record.tariff))}
        shown |= {f"element {number}": _line(each) for number, each in enumerate(document.pop("elements"), 1)}
        return shown | {name: _line(value) for name, value in document.items() if name != "id"}

    async def save(self, tx: Tx, changes: Sequence[tuple[Entry, NamedTariff | None, NamedTariff]]) -> None:
        for entry, _, named in changes:
            await self._store.put(tx, named.tariff, entry.fields["name"])


def _with_ids(entries: Sequence[Entry], stored: Mapping[str, str]) -> list[Entry]:
    """An entry with only a name is the tariff that is called so, or else a new one."""
    names = {entry.id: entry.fields["name"] or entry.id for entry in entries if entry.id} | dict(stored)

    def identified(entry: Entry) -> Entry:
        name = entry.fields["name"]
        called = (id for id, each in names.items() if same_name(each, name))
        # A table may list ids under the heading "name", and a table of stations then gives them in that spelling.
        id = name if stored.get(name) == name else next(called, None)
        if id is None:
            free = is_id(name) and name.casefold() not in map(str.casefold, names)
            names[id := name if free else new_id("tariff", name, names)] = name
        fields = {"tariff": replace(entry.fields["tariff"], id=id), "name": None if name == id else name}
        return Entry(entry.number, id, fields)

    return [entry if entry.id else identified(entry) for entry in entries]


def _line(value: object) -> str:
    if isinstance(value, dict):
        bare = ("price_components", "restrictions", "type")
        return " ".join(_line(each) if key in bare else f"{key}={_line(each)}" for key, each in value.items())
    return ", ".join(map(_line, value)) if isinstance(value, list) else str(value)
