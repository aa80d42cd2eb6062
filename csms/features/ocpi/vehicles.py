"""The vehicles module of the Autocharge extension: our copy of each eMSP's vehicles."""

from collections.abc import Sequence
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, delete, select

from chassis import clock
from chassis.database import Database, Tx
from csms.core.autocharge.providers import Listing
from csms.core.customers import VehicleStatus
from csms.core.events import TokensRevoked
from csms.features.ocpi.polling import as_received
from csms.features.ocpi.tables import partner_vehicles
from csms.store.events import Events
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import AutoChargeStatus, Interface, Vehicle
from roaming.ocpi.server import OcpiServer

_STATUSES = {
    AutoChargeStatus.GRANTED: VehicleStatus.GRANTED,
    AutoChargeStatus.REVOKED: VehicleStatus.REVOKED,
    AutoChargeStatus.DO_NOT_ASK: VehicleStatus.DO_NOT_ASK,
}
_c = partner_vehicles.c
_BY_VID = select(partner_vehicles).where(_c.vid.in_(bindparam("vids", expanding=True)))


class VehiclesModule:
    module, model = "vehicles", Vehicle

    def __init__(self, db: Database, events: Events, server: OcpiServer) -> None:
        self._db = db
        self._events = events
        # The VIDs of a decision, and of all others under way, share one query on the primary key.
        self._lookup = db.lookup(self._find)
        server.route("PUT", "vehicles", Interface.RECEIVER, "{vehicle_id}")(self._put)

    async def find(self, partner_id: str, vid: str) -> Listing | None:
        return await self._lookup((partner_id, vid))

    async def store(self, tx: Tx, partner_id: str, items: Sequence[Vehicle], received: datetime) -> int:
        """Keep each record unless we hold a newer one. Return how many vehicles are new."""
        await tx.lock(f"vehicles of {partner_id}")
        stored = await tx.all(_BY_VID, {"vids": [item.vehicle_id for item in items]})
        before = {row.vid: row._asdict() for row in stored if row.partner == partner_id}
        after = dict(before)
        for item in items:
            row, known = _row(partner_id, item, received), after.get(item.vehicle_id)
            if known and known["changed_at"] > min(item.changed_at, received):
                row = known
            elif known and known["status"] == row["status"] and (item.date_authorized or item.changed_at) > received:
                # A grant that is dated in the future must not become the newest each time we read it.
                row["granted_at"] = known["granted_at"]
            after[item.vehicle_id] = row | {"seen_at": clock.now()}
        await tx.upsert(partner_vehicles, list(after.values()))
        await self._revoked(tx, [vid for vid, row in before.items() if _lost_consent(row, after[vid])])
        return len(after) - len(before)

    async def drop_unseen(self, tx: Tx, partner_id: str, since: datetime) -> None:
        """Forget the grants that the eMSP no longer lists. A revocation stays, to outrank a late grant."""
        unseen = _c.partner == partner_id, _c.seen_at < since, _c.status == VehicleStatus.GRANTED
        gone = await tx.all(delete(partner_vehicles).where(*unseen).returning(_c.vid))
        await self._revoked(tx, [row.vid for row in gone])

    async def forget(self, tx: Tx, partner_id: str) -> None:
        await tx.execute(delete(partner_vehicles).where(_c.partner == partner_id))

    async def _put(self, call: Call) -> Reply:
        vehicle, received = call.parse(Vehicle), clock.now()
        call.require_same("vehicle_id", vehicle.vehicle_id)
        new = await self._db.write(lambda tx: self.store(tx, call.partner.id, [vehicle], received))
        return Reply(http=201 if new else 200)

    async def _revoked(self, tx: Tx, vids: list[str]) -> None:
        if vids:
            await self._events.emit(tx, TokensRevoked(tuple(vids)))

    async def _find(self, keys: list[tuple[str, str]]) -> dict[tuple[str, str], Listing]:
        return {
            (row.partner, row.vid): Listing(
                row.vid, VehicleStatus(row.status), row.granted_at, row.contract, {"party": row.party}
            )
            for row in await self._db.all(_BY_VID, {"vids": [vid for _, vid in keys]})
        }


def _row(partner_id: str, vehicle: Vehicle, received: datetime) -> dict[str, Any]:
    status = _STATUSES[vehicle.auto_charge_status]
    granted_at = vehicle.date_authorized or vehicle.changed_at
    return {
        "vid": vehicle.vehicle_id,
        "partner": partner_id,
        "party": vehicle.party,
        "contract": vehicle.contract_id,
        "status": status,
        "granted_at": as_received(granted_at, received) if status is VehicleStatus.GRANTED else None,
        "changed_at": as_received(vehicle.changed_at, received),
    }


def _lost_consent(before: dict[str, Any], after: dict[str, Any]) -> bool:
    kept = after["status"] == VehicleStatus.GRANTED and after["contract"] == before["contract"]
    return before["status"] == VehicleStatus.GRANTED and not kept
