"""Compares a table of tokens with what is stored, and saves the difference."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

from sqlalchemy import select

from chassis.database import Reader, Tx
from chassis.sheets.problems import Mistake, quoted
from csms.core.autocharge.authorizer import Autocharge
from csms.core.customers import Card, CardStatus, Vehicle, VehicleStatus
from csms.core.tokens import Mac
from csms.features.imports.outcome import Tally
from csms.features.imports.token_rows import TokenRow
from csms.store.account_ids import retired_ids, why_retired
from csms.store.cards import CardStore
from csms.store.tables import locations, vehicles
from csms.store.vehicles import VEHICLES, Vehicles, vehicle_from

_AT_ONCE = 500


@dataclass(slots=True)
class TokenImport:
    """Holds no address: vehicles are known by their VIDs."""

    card_store: CardStore
    vehicle_store: Vehicles
    cards: dict[str, TokenRow] = field(default_factory=dict)
    vehicles: dict[str, TokenRow] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        rows: Sequence[TokenRow],
        mistakes: list[Mistake],
        card_store: CardStore,
        vehicle_store: Vehicles,
        autocharge: Autocharge,
    ) -> Self:
        """Slow, since it evaluates the OPRF for each vehicle."""
        table = cls(card_store, vehicle_store)
        for row in rows:
            if not isinstance(row.token, Mac):
                table.cards[row.token] = row
            elif autocharge.admits(row.token):
                vid = vehicle_store.vid(row.token)
                table.vehicles[vid] = replace(row, token=vid)
            else:
                mistakes.append(Mistake(row.number, "autocharge.deny or autocharge.allow excludes this vehicle"))
        return table

    async def run(self, reader: Reader, tx: Tx | None, mistakes: list[Mistake], notes: list[str]) -> dict[str, Tally]:
        """Save with `tx`, unless there are mistakes."""
        counts = {"cards": Tally(), "vehicles": Tally()}
        cards = await self._changed_cards(reader, counts["cards"], mistakes)
        cars = await self._changed_vehicles(reader, counts["vehicles"], mistakes, notes)
        counts["vehicles"].check_size("vehicles")
        for rows in _parts([*self.cards.values(), *self.vehicles.values()]):
            retired = await retired_ids(reader, {row.fields.get("account") for row in rows})
            named = ((row.number, row.fields.get("account")) for row in rows)
            mistakes += [Mistake(number, why_retired(id)) for number, id in named if id in retired]
        if tx and not mistakes:
            for part in _parts(cards):
                await self.card_store.put(tx, *part)
            for before, car in cars:
                if before is None:
                    await self.vehicle_store.enrol(tx, car.id, car.account, car.label)
                if before or car.status is not VehicleStatus.GRANTED:
                    await self.vehicle_store.decide(tx, car.id, car.status, car.account, car.label)
        return counts

    async def _changed_cards(self, reader: Reader, tally: Tally, mistakes: list[Mistake]) -> list[Card]:
        sites, changed = {row.id for row in await reader.all(select(locations.c.id))}, []
        for uids in _parts(list(self.cards)):
            stored = await self.card_store.read(reader, uids)
            for uid in uids:
                row, before = self.cards[uid], stored.get(uid)
                if unknown := [id for id in row.fields.get("locations", ()) if id not in sites]:
                    mistakes.append(Mistake(row.number, f"there is no location {quoted(unknown[0])}; create it first"))
                if tally.count(before, after := replace(before or Card(uid), **row.fields)):
                    changed.append(after)
        return changed

    async def _changed_vehicles(
        self, reader: Reader, tally: Tally, mistakes: list[Mistake], notes: list[str]
    ) -> list[tuple[Vehicle | None, Vehicle]]:
        changed, withdrawn, unowned = [], [], []
        for vids in _parts(list(self.vehicles)):
            stored = {row.id: vehicle_from(row) for row in await reader.all(VEHICLES.where(vehicles.c.id.in_(vids)))}
            for vid in vids:
                row, before = self.vehicles[vid], stored.get(vid)
                status = (
                    VehicleStatus.REVOKED if row.fields.get("status") is CardStatus.BLOCKED else VehicleStatus.GRANTED
                )
                after = replace(before or Vehicle(vid, status), **{**row.fields, "status": status})
                if before and before.status is VehicleStatus.GRANTED and before.account not in (None, after.account):
                    detail = f"this vehicle is granted to the account {quoted(before.account)}; revoke it there first"
                    mistakes.append(Mistake(row.number, detail))
                # Whoever once paid for it has not agreed to pay again.
                seen = before and before.status is VehicleStatus.SEEN and (before.account or before.mark)
                if seen and status is VehicleStatus.GRANTED and "account" not in row.fields:
                    mistakes.append(Mistake(row.number, "this vehicle was seen with a card; name the account to bill"))
                # Importing last month's file again must not undo what a driver has decided since.
                if before and before.status in (VehicleStatus.REVOKED, VehicleStatus.DO_NOT_ASK):
                    withdrawn += [row.number] if status is VehicleStatus.GRANTED else []
                    after = before
                if tally.count(before, after):
                    changed.append((before, after))
                    unowned += [row.number] if after.account is None and status is VehicleStatus.GRANTED else []
        if unowned:
            notes.append(f"Vehicles that charge with no account to bill: row {', '.join(map(str, unowned[:20]))}.")
        if withdrawn:
            notes.append(f"Vehicles whose consent was withdrawn stay so: row {', '.join(map(str, withdrawn[:20]))}.")
        return changed


def _parts(items: list[Any]) -> list[list[Any]]:
    return [items[start : start + _AT_ONCE] for start in range(0, len(items), _AT_ONCE)]
