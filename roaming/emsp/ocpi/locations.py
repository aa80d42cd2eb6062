"""The receiving side of the modules locations and tariffs."""

from collections.abc import Callable
from typing import TypeVar

from sqlalchemy import delete

from chassis.database import Database, Reader, Tx
from roaming.emsp.list_limits import ListLimits
from roaming.emsp.locations import connector_of, evse_of, put_location, put_tariff, stored, with_connector, with_evse
from roaming.emsp.tables import locations, tariffs
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import Connector, Evse, Interface, Location, Model, Tariff
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import MalformedError, NotFoundError, Status

_LOCATION = "{country_code}/{party_id}/{id}"
_EVSE = _LOCATION + "/{uid}"
_CONNECTOR = _EVSE + "/{connector_id}"
_M = TypeVar("_M", bound=Model)


def serve_locations(server: OcpiServer, db: Database, limits: ListLimits) -> None:
    route = server.route

    async def get(call: Call) -> Model:
        location = _found(await _location(db, call), "location")
        if "uid" not in call.path:
            return location
        evse = _found(evse_of(location, call.path["uid"]), "EVSE")
        if "connector_id" not in call.path:
            return evse
        return _found(connector_of(evse, call.path["connector_id"]), "connector")

    async def change(call: Call, revise: "_Revise") -> Reply:
        async def work(tx: Tx) -> bool:
            await tx.lock("locations")
            location, new = _revised(call, await _location(tx, call), revise)
            await limits.admit(tx, call.partner, location)
            await put_location(tx, location)
            return new

        return Reply(http=201 if await limits.write(call.partner, Location, work) else 200)

    async def put(call: Call) -> Reply:
        return await change(call, lambda model, _: call.parse(model))

    async def patch(call: Call) -> Reply:
        return await change(call, lambda model, known: _found(known, model.__name__.lower()).patched(call.body))

    for path in (_LOCATION, _EVSE, _CONNECTOR):
        for method, handler in (("GET", get), ("PUT", put), ("PATCH", patch)):
            route(method, "locations", Interface.RECEIVER, path)(handler)


_Revise = Callable[[type[Model], Model | None], Model]


def _revised(call: Call, location: Location | None, revise: _Revise) -> tuple[Location, bool]:
    """Return the location with the part that the URL names revised, and whether that part is new."""

    def part(model: type[_M], known: _M | None) -> _M:
        revised = revise(model, known)
        assert isinstance(revised, model)
        return revised

    if "uid" not in call.path:
        whole = part(Location, location)
        call.require_same("id", whole.id)
        if whole.party != call.owner():
            raise MalformedError("country_code and party_id cannot change")
        return whole, location is None
    location = _found(location, "location")
    evse = evse_of(location, call.path["uid"])
    if "connector_id" not in call.path:
        new_evse = part(Evse, evse)
        call.require_same("uid", new_evse.uid)
        return with_evse(location, new_evse), evse is None
    evse = _found(evse, "EVSE")
    connector = connector_of(evse, call.path["connector_id"])
    new_connector = part(Connector, connector)
    call.require_same("connector_id", new_connector.id)
    return with_evse(location, with_connector(evse, new_connector)), connector is None


async def _location(reader: Reader, call: Call) -> Location | None:
    return await stored(reader, locations, Location, call.owner(), call.path["id"])


def _found(known: _M | None, what: str) -> _M:
    if known is None:
        raise NotFoundError(what, Status.UNKNOWN_LOCATION)
    return known


def serve_tariffs(server: OcpiServer, db: Database, limits: ListLimits) -> None:
    route, path = server.route, "{country_code}/{party_id}/{id}"

    @route("GET", "tariffs", Interface.RECEIVER, path)
    async def get(call: Call) -> Tariff:
        if tariff := await stored(db, tariffs, Tariff, call.owner(), call.path["id"]):
            return tariff
        raise NotFoundError("tariff")

    @route("PUT", "tariffs", Interface.RECEIVER, path)
    async def put(call: Call) -> Reply:
        tariff = call.parse(Tariff)
        call.require_same("id", tariff.id)

        async def work(tx: Tx) -> bool:
            known = await stored(tx, tariffs, Tariff, tariff.party, tariff.id)
            await put_tariff(tx, tariff)
            return known is None

        return Reply(http=201 if await limits.put(call.partner, tariff, work) else 200)

    @route("DELETE", "tariffs", Interface.RECEIVER, path)
    async def remove(call: Call) -> None:
        # One that is already gone is no fault: the CPO may be repeating itself.
        gone = delete(tariffs).filter_by(cpo=call.owner(), id=call.path["id"].upper())
        await db.write(lambda tx: tx.execute(gone))
