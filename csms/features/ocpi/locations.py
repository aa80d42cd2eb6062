"""The locations module: what an eMSP can read of our locations, and is sent."""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable, Sequence
from datetime import datetime
from functools import partial
from typing import Any

from sqlalchemy import Row, case, func, literal, select

from chassis.database import Tx
from chassis.outbox import Message
from csms.features.ocpi.ids import public_id
from csms.features.ocpi.location_objects import capabilities
from csms.features.ocpi.tables import published_evses, published_locations
from csms.features.ocpi.tariffs import FIRST_SYNC, LOCATION, TARIFF, tariff_topic
from roaming.ocpi.client import PartnerError, RejectedError
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import Connector, Evse, EvseStatus, Interface, Location, format_time
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import Pushes
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import NotFoundError, OcpiError, Status

_BATCH = 50
_evse, _location = published_evses.c, published_locations.c


class LocationsModule:
    def __init__(self, partners: Partners, pushes: Pushes) -> None:
        self._partners = partners
        self._db = partners.db
        self._us = partners.identity
        self._pushes = pushes
        pushes.compose(LOCATION, self._send)
        pushes.compose("status", self._send_status)

    def serve(self, server: OcpiServer, flush: Callable[[], Awaitable[None]]) -> None:
        """Add the routes. `flush` waits until the latest changes are published."""

        @server.route("GET", "locations", Interface.SENDER)
        async def page(call: Call) -> Reply:
            page = call.page_request()
            await flush()
            updated, since = _location.last_updated, call.partner.extension_changed_at
            dated = page.filters(
                case((updated < since, literal(since, updated.type)), else_=updated) if since else updated
            )
            total = await self._db.scalar(select(func.count()).select_from(published_locations).where(*dated))
            query = select(published_locations).where(*dated).order_by(_location.number)
            rows = await self._db.all(query.offset(page.offset).limit(page.limit))
            return call.page(await self._read(rows, call.partner), total)

        async def one(call: Call) -> Location | Evse | Connector:
            await flush()
            [found] = await self._read([await self._named(call.path["location"])], call.partner)
            if "evse" not in call.path:
                return found
            evse = next((each for each in found.evses if each.uid == call.path["evse"].upper()), None)
            if evse and "connector" not in call.path:
                return evse
            for connector in evse.connectors if evse else ():
                if connector.id == call.path["connector"]:
                    return connector
            raise NotFoundError("connector" if evse else "EVSE", Status.UNKNOWN_LOCATION)

        for path in ("{location}", "{location}/{evse}", "{location}/{evse}/{connector}"):
            server.route("GET", "locations", Interface.SENDER, path)(one)

    async def evses(self, ocpi_id: str, uid: str | None) -> list[Row[Any]]:
        """Return the published EVSE with this `uid`, or else all those of the location."""
        location = await self._named(ocpi_id)
        query = (
            select(published_evses)
            .filter_by(location_id=location.location_id)
            .where(_evse.status != EvseStatus.REMOVED)
        )
        query = query.where(_evse.uid == uid.upper()) if uid else query
        if not (rows := await self._db.all(query.order_by(_evse.station_id, _evse.evse))):
            raise OcpiError(Status.UNKNOWN_LOCATION, "The location has no such EVSE")
        return list(rows)

    async def queue(self, tx: Tx, location_id: str, partners: Iterable[Partner]) -> None:
        for partner in partners:
            if partner.may_offer("locations", Interface.RECEIVER):
                about = {"location": location_id}
                await self._pushes.add_composed(tx, partner.id, _topic(location_id), LOCATION, about, replace=True)

    async def queue_status(self, tx: Tx, location_id: str, uid: str, status: str, at: datetime) -> None:
        about = {"location": location_id, "evse": uid, "patch": {"status": status, "last_updated": format_time(at)}}
        for partner in self._partners.receivers():
            if partner.may_offer("locations", Interface.RECEIVER):
                await self._pushes.add_composed(
                    tx, partner.id, _topic(location_id), f"status:{uid}", about, replace=True
                )

    async def resend(self, partner: Partner) -> None:
        async def work(batch: Sequence[Row[Any]], tx: Tx) -> None:
            for row in batch:
                await self.queue(tx, row.location_id, [partner])

        rows = await self._db.all(select(_location.location_id).order_by(_location.number))
        for start in range(0, len(rows), _BATCH):
            await self._db.write(partial(work, rows[start : start + _BATCH]))

    async def _named(self, ocpi_id: str) -> Row[Any]:
        rows = await self._db.all(select(published_locations).where(_location.key == ocpi_id.upper()))
        if not rows:
            raise NotFoundError("location", Status.UNKNOWN_LOCATION)
        return max(rows, key=lambda row: (row.body["publish"], row.body["id"] == ocpi_id))

    async def _send(self, partner: Partner, message: Message) -> None:
        if partner.may_offer("locations", Interface.RECEIVER):
            rows = await self._db.all(select(published_locations).filter_by(location_id=message.body["location"]))
            for location in await self._read(rows, partner):
                named = {id for evse in location.evses for each in evse.connectors for id in each.tariff_ids or ()}
                if named:
                    topics = [FIRST_SYNC, *map(tariff_topic, named)]
                    await self._pushes.wait_for(message, "its tariffs", topics=topics, kinds=[FIRST_SYNC, TARIFF])
                path = location.country_code, location.party_id, location.id
                await partner.call("PUT", "locations", Interface.RECEIVER, *path, body=location)

    async def _send_status(self, partner: Partner, message: Message) -> None:
        about = message.body
        path = self._us.country_code, self._us.party_id, public_id(about["location"]), about["evse"]
        try:
            await partner.call("PATCH", "locations", Interface.RECEIVER, *path, body=about["patch"])
        except PartnerError as error:
            if not (isinstance(error, RejectedError) or error.http in (404, 405)):
                raise
            # It does not have the EVSE, or takes no PATCH.
            await self._send(partner, message)

    async def _read(self, rows: Sequence[Row[Any]], partner: Partner) -> list[Location]:
        announced = capabilities(partner.has_extension and partner.switches.get("announce_autocharge", True))

        def dated(row: Row[Any]) -> dict[str, datetime]:
            """To a partner that gains or loses the extension, every EVSE changes."""
            return {"last_updated": max(row.last_updated, partner.extension_changed_at or row.last_updated)}

        theirs = select(published_evses).where(_evse.location_id.in_([row.location_id for row in rows]))
        evses: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
        for row in await self._db.all(theirs.order_by(_evse.station_id, _evse.evse)):
            connectors = [connector | {"last_updated": row.described_at} for connector in row.body["connectors"]]
            live = {"uid": row.uid, "status": row.status} | dated(row)
            evses[row.location_id].append(row.body | live | {"connectors": connectors, "capabilities": announced})
        ours = {
            "country_code": self._us.country_code,
            "party_id": self._us.party_id,
            "operator": {"name": self._us.name},
        }
        return [Location.parse(row.body | ours | dated(row) | {"evses": evses[row.location_id]}) for row in rows]


def _topic(location_id: str) -> str:
    return f"location {location_id}"
