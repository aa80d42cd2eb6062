"""The vehicles module of the Autocharge extension: our copy of each eMSP's vehicles."""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, bindparam, delete, select

from chassis import clock
from chassis.database import Database, Reader, Tx
from chassis.outbox import Message
from csms.core.autocharge.providers import Listing
from csms.core.customers import VehicleStatus
from csms.core.events import TokensRevoked
from csms.features.ocpi.list_limits import Stored, list_full, list_quota
from csms.features.ocpi.tables import partner_vehicles
from csms.features.ocpi.vehicle_records import Record, as_vehicle, lost_consent, may_be_second_grant, updated
from csms.store.events import Events
from roaming import vids
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import Interface, Vehicle, format_time, parse_time
from roaming.ocpi.partner import Partner
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import MalformedError, NotFoundError, Status

_CHECK_GRANT = "check grant"
# An eMSP may filter its list by whole seconds.
_AROUND = timedelta(seconds=2)
# Enough to tell the two Base64 alphabets apart, which a quarter of all VIDs do not.
_EXAMPLES = 20
# A list of this size is cheap to read at every poll.
_SHORT_LIST = 5000
_c = partner_vehicles.c
_BY_PREFIX = select(partner_vehicles).where(_c.prefix.in_(bindparam("prefixes", expanding=True)))


class VehiclesModule:
    module, model, key = "vehicles", Vehicle, _c.vid

    def __init__(self, db: Database, events: Events, pushes: Pushes, server: OcpiServer, most: int) -> None:
        self.quota = list_quota(db, partner_vehicles, most)
        self._db = db
        self._events = events
        self._pushes = pushes
        # The VIDs of a decision, and of all others under way, share one query.
        self._lookup = db.lookup(self._find)
        pushes.compose(_CHECK_GRANT, self._check_grant)
        for method, handler in (("PUT", self._put), ("PATCH", self._patch)):
            server.route(method, "vehicles", Interface.RECEIVER, "{vehicle_id...}")(handler)

    async def find(self, partner_id: str, vid: str) -> Listing | None:
        """Take a VID in any spelling. The listing has the eMSP's."""
        for row in await self._lookup(vids.prefix(vid)) or ():
            if row.partner == partner_id and vids.same(row.vid, vid):
                return Listing(row.vid, VehicleStatus(row.status), row.granted_at, row.contract, {"party": row.party})
        return None

    async def spell(self, partner_id: str, vid: str) -> str:
        """Write a VID that the eMSP does not list as it writes those that it does."""
        listed = await self._db.all(select(_c.vid).where(_c.partner == partner_id).limit(_EXAMPLES))
        return vids.spell_like(vid, [row.vid for row in listed])

    async def store(
        self, tx: Tx, partner_id: str, items: Sequence[Vehicle], received: datetime, *, polled: bool = True
    ) -> Stored:
        """Keep each record unless we hold a newer one."""
        await tx.lock(f"vehicles of {partner_id}")
        before = await _records(tx, partner_id, [item.vehicle_id for item in items])
        after, revoked, refused = dict(before), [], 0
        for item in items:
            prefix = vids.prefix(item.vehicle_id)
            held = [vid for vid, each in after.items() if each["prefix"] == prefix and vids.same(vid, item.vehicle_id)]
            if not held and not self.quota.take(partner_id):
                refused += 1
                continue
            known = after.pop(held[0]) if held else None
            record = updated(known, item, received, polled=polled) | {"partner": partner_id}
            after[record["vid"]] = record
            if known and lost_consent(known, record):
                revoked += [known["vid"], record["vid"]]
        if respelt := before.keys() - after.keys():
            await tx.execute(delete(partner_vehicles).where(_c.partner == partner_id, _c.vid.in_(respelt)))
        await tx.upsert(partner_vehicles, list(after.values()))
        await self._revoked(tx, revoked)
        return Stored(len(after) - len(before), refused)

    async def poll_from(self, partner_id: str, since: datetime) -> datetime:
        """A second grant may be listed under the date of the first, so a poll of a short list reaches back to that."""
        theirs = select(_c.status, _c.authorized_at).where(_c.partner == partner_id)
        if len(rows := await self._db.all(theirs.limit(_SHORT_LIST + 1))) > _SHORT_LIST:
            return since
        dates = (row.authorized_at for row in rows if row.authorized_at and row.status != VehicleStatus.GRANTED)
        return min([since, *(date - _AROUND for date in dates)])

    async def drop(self, tx: Tx, which: Sequence[ColumnElement[bool]]) -> None:
        """Forget the grants that the eMSP no longer lists. A revocation stays, to outrank a late grant."""
        unseen = *which, _c.status == VehicleStatus.GRANTED
        gone = await tx.all(delete(partner_vehicles).where(*unseen).returning(_c.vid))
        await self._revoked(tx, [row.vid for row in gone])

    async def forget(self, tx: Tx, partner_id: str) -> None:
        await tx.execute(delete(partner_vehicles).where(_c.partner == partner_id))

    async def _put(self, call: Call) -> Reply:
        vehicle, received = call.parse(Vehicle), clock.now()
        if not _is_in_url(call, vehicle.vehicle_id):
            raise MalformedError("vehicle_id differs between the URL and the body")
        await self.quota.refresh(call.partner.id)
        new, refused = await self._db.write(lambda tx: self._take(tx, call.partner.id, vehicle, received))
        if refused:
            raise list_full(self.module, self.quota)
        return Reply(http=201 if new else 200)

    async def _patch(self, call: Call) -> None:
        """The extension has no PATCH, but OCPI's platforms use one for every other object."""

        async def work(tx: Tx) -> None:
            await tx.lock(f"vehicles of {call.partner.id}")
            if not (record := await _record(tx, call.partner.id, call.path["vehicle_id"])):
                raise NotFoundError("vehicle", Status.UNKNOWN_TOKEN)
            known = as_vehicle(record)
            vehicle = known.patched(call.body)
            if vehicle.party != known.party or not vids.same(vehicle.vehicle_id, known.vehicle_id):
                raise MalformedError("country_code, party_id and vehicle_id cannot be changed")
            await self._take(tx, call.partner.id, vehicle, clock.now())

        await self._db.write(work)

    async def _take(self, tx: Tx, partner_id: str, pushed: Vehicle, received: datetime) -> Stored:
        stored = await self.store(tx, partner_id, [pushed], received, polled=False)
        record = None if stored.new else await _record(tx, partner_id, pushed.vehicle_id)
        if record and may_be_second_grant(record, pushed):
            about = {"vid": pushed.vehicle_id, "dated": format_time(pushed.changed_at)}
            await self._pushes.add_composed(
                tx, partner_id, f"vehicle {pushed.vehicle_id}", _CHECK_GRANT, about, replace=True
            )
        return stored

    async def _check_grant(self, partner: Partner, message: Message) -> None:
        """Only the eMSP's list tells a second grant that keeps its first date from a late copy of the first."""
        if not partner.may_offer(self.module, Interface.SENDER):
            return
        dated, asked = parse_time(message.body["dated"]), clock.now()
        async for page in partner.pages(self.module, Vehicle, since=dated - _AROUND, until=dated + _AROUND):
            if listed := [item for item in page if item.vehicle_id == message.body["vid"]]:
                break
        else:
            return
        await self._db.write(lambda tx: self.store(tx, partner.id, listed, asked))

    async def _revoked(self, tx: Tx, revoked: list[str]) -> None:
        if revoked:
            # A station may have been told yes while the eMSP still used another spelling.
            spelt = {each for vid in revoked for each in vids.spellings(vid)}
            await self._events.emit(tx, TokensRevoked(tuple(sorted(spelt))))

    async def _find(self, prefixes: list[str]) -> Mapping[str, Sequence[Any]]:
        found: dict[str, list[Any]] = {}
        for row in await self._db.all(_BY_PREFIX, {"prefixes": prefixes}):
            found.setdefault(row.prefix, []).append(row)
        return found


async def _records(reader: Reader, partner_id: str, wanted: Sequence[str]) -> dict[str, Record]:
    rows = await reader.all(_BY_PREFIX, {"prefixes": [vids.prefix(vid) for vid in wanted]})
    return {row.vid: row._asdict() for row in rows if row.partner == partner_id}


async def _record(reader: Reader, partner_id: str, vid: str) -> Record | None:
    records = await _records(reader, partner_id, [vid])
    return next((record for held, record in records.items() if vids.same(held, vid)), None)


def _is_in_url(call: Call, vid: str) -> bool:
    # Plain Base64 has slashes. Of those that are not escaped, a path loses the ones that make an empty segment.
    named = call.path["vehicle_id"]
    return vids.same(named, vid) or named.replace("/", "") == vid.replace("/", "")
