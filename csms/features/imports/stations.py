"""Stations from a table."""

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from chassis.database import Reader, Tx
from csms.core.stations import AmbiguousIdError, Evse, Setup, Station, fold_id, match_id
from csms.features.imports.names import Names
from csms.features.imports.records import Entry, Records, filled
from csms.features.imports.report import Report
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations
from csms.store.tables import locations, tariffs

_DEFAULTS = filled(Setup())


class StationRecords(Records[Station]):
    name = "stations"
    removal = "DELETE /stations/{id}"

    def __init__(self, store: Stations, passwords: StationPasswords, entries: Sequence[Entry], unblock: bool) -> None:
        super().__init__(entries, unblock)
        self._store, self._passwords = store, passwords
        self._first: dict[str, Entry] = {}

    async def stored(self, reader: Reader, entries: Sequence[Entry]) -> Mapping[str, Station]:
        self._known = {
            "location_id": await Names.read(reader, "location", locations),
            "tariff_id": await Names.read(reader, "tariff", tariffs),
        }
        self._alike = await self._store.by_folded_id(reader, [fold_id(entry.id) for entry in entries])
        found = {}
        for entry in entries:
            with contextlib.suppress(KeyError, ValueError):
                found[entry.id] = self._alike[fold_id(entry.id)][self._stored_id(entry)]
        return found

    def applied(self, entry: Entry, before: Station | None, report: Report) -> Station | None:
        id = self._stored_id(entry)
        # They may be two stations of a system in which case counted, so they are not merged.
        if (first := self._first.setdefault(id if before else fold_id(id), entry)) is not entry:
            raise ValueError(
                f"id differs only by letter case from that in row {first.number}; spell one station one way"
            )
        entry.fields.update(
            {key: known.id_of(entry.fields[key]) for key, known in self._known.items() if key in entry.fields}
        )
        if not (before and before.added) and self.stays_removed(report, entry):
            return None
        setup = self._setup(entry, before.setup if before else Setup())
        if entry.fields.get("has_password") and not setup.password_hash:
            raise ValueError("this station has a password, which the table lacks; add a column password")
        return (before or Station(id, admitted=True)).with_setup(setup, admit=True)

    def shown(self, record: Any) -> Mapping[str, object]:
        setup = filled(replace(record.setup, evses=()))
        shown = {name: value for name, value in setup.items() if value != _DEFAULTS.get(name)}
        for evse in record.setup.evses:
            shown[f"evse {evse.id}"] = evse.evse_id or "without evse_id"
            shown |= {f"evse {evse.id} connector {each.id}": tuple(filled(each).values()) for each in evse.connectors}
        waits = record.waiting and record.added
        return {"admitted": "once it has a password or a trusted network" if waits else record.admitted} | shown

    async def save(self, tx: Tx, changes: Sequence[tuple[Entry, Station | None, Station]]) -> None:
        for entry, _, _ in sorted(changes, key=lambda change: change[0].id):
            await self._store.set_up(tx, entry.id, partial(self._setup, entry))

    def _stored_id(self, entry: Entry) -> str:
        try:
            return match_id(entry.id, self._alike.get(fold_id(entry.id), {}))
        except AmbiguousIdError as error:
            raise ValueError(str(error)) from None

    def _setup(self, entry: Entry, setup: Setup) -> Setup:
        changes = {name: value for name, value in entry.fields.items() if name != "has_password"}
        if password := changes.pop("password", None):
            changes["password_hash"] = self._passwords.rehash(setup.password_hash, password)
        evses = {evse.id: evse for evse in setup.evses}
        for id, new in changes.pop("evses").items():
            old = evses.get(id, new)
            connectors = {connector.id: connector for connector in (*old.connectors, *new.connectors)}
            evses[id] = Evse(id, new.evse_id or old.evse_id, tuple(connectors.values()))
        return replace(setup, evses=tuple(evses.values()), **changes)
