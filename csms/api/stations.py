"""Stations."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from pydantic import AfterValidator, ConfigDict, Field, SecretStr, field_validator

from chassis.database import Database, Tx
from chassis.masking import mask_typed
from chassis.web import Page, Paging, RequestModel, create_router, matching
from chassis.web.conditions import Conditional
from csms.api.new_names import NewGroup
from csms.api.sessions import SampleView
from csms.api.stored_ids import GroupFilter, Ids, LocationFilter
from csms.api.values import Filter, Id, Priority, TextPath, View, found, shown, text, without_address, without_vid
from csms.core.stations import MAX_EVSES, Connector, ConnectorStatus, Evse, Setup, Station, Status
from csms.core.stored_ids import StoredIds
from csms.gateway.links import Links
from csms.store.connections import Connection, Connections
from csms.store.known_names import require_station_group
from csms.store.sessions import Sessions
from csms.store.station_passwords import StationPasswords
from csms.store.stations import StationFilter, Stations
from csms.store.traces import Message, Repair, Traces

_ARRIVAL_SECONDS = 2
_PLUG = matching(r"^([A-Z0-9_]{2,32}|IEC_60309_2_(single|three)_[0-9]{2})$", "Expected a plug type of OCPI's")
_EVSE_ID = matching(r"^[!-~]{1,48}$", "Write up to 48 characters with no spaces or accents, such as NL*CPO*E1*1")


class ConnectorBody(RequestModel):
    """In OCPI's words."""

    model_config = ConfigDict(from_attributes=True)

    id: int = Field(ge=1, le=16)
    standard: Annotated[str, _PLUG] = Field(examples=["IEC_62196_T2"])
    format: Literal["SOCKET", "CABLE"]
    power_type: Literal["AC_1_PHASE", "AC_2_PHASE", "AC_2_PHASE_SPLIT", "AC_3_PHASE", "DC"]
    max_voltage: int = Field(ge=1, le=5000)
    max_amperage: int = Field(ge=1, le=5000)
    max_electric_power: int | None = Field(default=None, ge=1, le=10**7)


class EvseBody(RequestModel):
    model_config = ConfigDict(from_attributes=True)

    id: int = Field(ge=1, le=MAX_EVSES)
    evse_id: Annotated[str, _EVSE_ID, AfterValidator(without_vid)] | None = Field(
        default=None, examples=["NL*CPO*E1*1"]
    )
    connectors: list[ConnectorBody] = Field(default_factory=list, max_length=16)

    @field_validator("connectors")
    @classmethod
    def _numbered_apart(cls, connectors: list[ConnectorBody]) -> list[ConnectorBody]:
        return _apart(connectors)


class StationBody(RequestModel):
    """`password` and `security_profile` stay as they are unless they are given; null removes them."""

    name: Annotated[str, text(255)] | None = None
    password: SecretStr | None = Field(default=None, min_length=1, max_length=128)
    security_profile: int | None = Field(default=None, ge=1, le=3)
    location_id: Id | None = None
    tariff_id: Id | None = None
    group: Annotated[str, text(64), AfterValidator(without_address)] | None = None
    free_vend: bool = False
    web_payment: bool = False
    priority: Priority = 0
    evses: list[EvseBody] = Field(default_factory=list, max_length=MAX_EVSES)

    @field_validator("evses")
    @classmethod
    def _numbered_apart(cls, evses: list[EvseBody]) -> list[EvseBody]:
        return _apart(evses)

    def applied(self, setup: Setup, id: str, ids: StoredIds, passwords: StationPasswords, *, whole: bool) -> Setup:
        """Return `setup` with the fields that were given or, if `whole`, with the defaults of the others too."""
        names = self.model_fields_set | (
            type(self).model_fields.keys() - {"password", "security_profile"} if whole else set()
        )
        changes: dict[str, Any] = {name: getattr(self, name) for name in names - {"password", "evses"}}
        if self.group:
            changes["group"] = ids.name(self.group)
        if self.name:
            changes["name"] = mask_typed(self.name, but=id)
        if "password" in names:
            password = self.password and self.password.get_secret_value()
            changes["password_hash"] = passwords.rehash(setup.password_hash, password) if password else None
        if "evses" in names:
            changes["evses"] = tuple(
                Evse(evse.id, evse.evse_id, tuple(Connector(**each.model_dump()) for each in evse.connectors))
                for evse in self.evses
            )
        return replace(setup, **changes)


class StatusView(View):
    evse: int
    connector: int
    status: Status
    error: str | None
    info: str | None
    at: datetime


class StationView(View):
    id: str
    admitted: bool
    pending_address: str | None = Field(description="Where it waits, if it has no password and is not trusted there")
    online: bool
    protocol: str | None
    name: str | None
    has_password: bool
    security_profile: int | None
    location_id: str | None
    tariff_id: str | None
    group: str | None
    free_vend: bool
    web_payment: bool
    priority: int
    evses: list[EvseBody]
    vendor: str | None
    model: str | None
    serial_number: str | None
    firmware: str | None
    iccid: str | None
    imsi: str | None
    meter_serial_number: str | None
    booted_at: datetime | None
    clock_offset_seconds: int = Field(description="How far ahead its clock was known to be at its latest transaction")
    last_seen_at: datetime | None
    connectors: list[StatusView]


class StationDetail(StationView):
    twins: list[str] = Field(description="Other stations whose ids differ from its own only by letter case")
    uptime: float | None = Field(description="The share of the last 30 days in which it was online")
    repairs: list[Repair] = Field(description="What was wrong with its messages, and how often")


class ReadingView(View):
    evse: int
    samples: list[SampleView]


def _apart(things: list[Any]) -> list[Any]:
    if len({thing.id for thing in things}) < len(things):
        raise ValueError("Two have the same number")
    return things


def _fields(station: Station, statuses: Sequence[ConnectorStatus]) -> dict[str, Any]:
    own = {
        name: getattr(station, name) for name in ("id", "admitted", "online", "protocol", "booted_at", "last_seen_at")
    }
    more = {"has_password": station.setup.password_hash is not None, "connectors": statuses}
    own["pending_address"] = station.waiting and station.waiting.address
    own["clock_offset_seconds"] = round(station.clock_offset.total_seconds())
    return own | asdict(station.setup) | asdict(station.nameplate) | more


class StationDetails:
    def __init__(self, db: Database, stations: Stations, connections: Connections, traces: Traces) -> None:
        self._db, self._stations, self._connections, self._traces = db, stations, connections, traces

    async def of(self, station: Station) -> StationDetail:
        id = station.id
        statuses = (await self._stations.statuses(self._db, [id])).get(id, [])
        more: dict[str, Any] = {"uptime": await self._connections.uptime(id), "repairs": await self._traces.repairs(id)}
        more["twins"] = sorted((await self._stations.alike(id)).keys() - {id})
        return StationDetail.model_validate(_fields(station, statuses) | more)


def routes(
    db: Database,
    stations: Stations,
    connections: Connections,
    traces: Traces,
    links: Links,
    passwords: StationPasswords,
) -> APIRouter:
    router = create_router(prefix="/stations", tags=["stations"])
    detail = StationDetails(db, stations, connections, traces).of

    async def existing(id: str) -> Station:
        await links.flush()
        return found(await stations.get(id), "station")

    async def check(tx: Tx, id: str, condition: Conditional) -> None:
        station = await stations.locked(tx, id)
        condition.check(station and station.setup, "station")

    async def set_up(
        id: str, body: StationBody, ids: StoredIds, condition: Conditional, *, whole: bool, new_group: bool
    ) -> StationDetail:
        if body.group and not new_group:
            await require_station_group(db, ids.name(body.group))

        async def store(tx: Tx) -> Station:
            await check(tx, id, condition)
            change = partial(body.applied, id=id, ids=ids, passwords=passwords, whole=whole)
            return await stations.set_up(tx, id, change, admit=whole)

        station = await db.write(store)
        condition.tag(station.setup)
        return await detail(station)

    @router.get("")
    async def list_stations(
        paging: Paging,
        group: GroupFilter,
        location: LocationFilter,
        online: bool | None = None,
        admitted: bool | None = None,
        status: Status | None = None,
        text: Filter = None,
        model: Filter = None,
        out_of_service: Annotated[bool | None, Query(description="Online, and so as a whole or at an EVSE")] = None,
    ) -> Page[StationView]:
        page = await stations.page(
            paging, StationFilter(location, group, online, admitted, status, text, out_of_service, model)
        )
        statuses = await stations.statuses(db, [station.id for station in page.items])
        items = [StationView.model_validate(_fields(each, statuses.get(each.id, []))) for each in page.items]
        return Page(items=items, next=page.next)

    @router.get("/{id}")
    async def get_station(id: TextPath, condition: Conditional) -> StationDetail:
        station = await existing(id)
        if not station.online:
            station = await links.station(id, _ARRIVAL_SECONDS) or station
        condition.tag(station.setup)
        return await detail(station)

    @router.put("/{id}")
    async def put_station(
        id: Annotated[TextPath, AfterValidator(without_vid)],
        body: StationBody,
        ids: Ids,
        condition: Conditional,
        new_group: NewGroup,
    ) -> StationDetail:
        """Create a station or replace its setup. This admits a pending one, unless it still needs a password."""
        return await set_up(id, body, ids, condition, whole=True, new_group=new_group)

    @router.patch("/{id}")
    async def change_station(
        id: TextPath, body: StationBody, ids: Ids, condition: Conditional, new_group: NewGroup
    ) -> StationDetail:
        """Change the fields that are given."""
        return await set_up(id, body, ids, condition, whole=False, new_group=new_group)

    @router.delete("/{id}", status_code=204)
    async def delete_station(id: TextPath, request: Request, condition: Conditional) -> None:
        """Forget a station. Its sessions and CDRs stay."""

        async def delete(tx: Tx) -> None:
            await check(tx, id, condition)
            await stations.delete(tx, id, request.state.typed_station_id)

        await db.write(delete)

    @router.get("/{id}/messages")
    async def list_messages(id: TextPath, paging: Paging) -> Page[Message]:
        """Its recent frames, newest first, with MACs and secrets masked."""
        return await traces.page((await existing(id)).id, paging)

    @router.get("/{id}/connections")
    async def list_connections(id: TextPath, paging: Paging) -> Page[Connection]:
        return await connections.history((await existing(id)).id, paging)

    @router.get("/{id}/statuses")
    async def list_statuses(id: TextPath, paging: Paging) -> Page[StatusView]:
        """The changes of its connectors' statuses, newest first."""
        return shown(await connections.status_history((await existing(id)).id, paging), StatusView.model_validate)

    @router.get("/{id}/readings")
    async def list_idle_readings(id: TextPath, paging: Paging) -> Page[ReadingView]:
        """Meter values that belong to no session, newest first."""
        page = await Sessions(db).idle_readings((await existing(id)).id, paging)
        return shown(
            page, lambda each: ReadingView(evse=each.evse, samples=list(map(SampleView.of, each.fact.samples)))
        )

    return router


def model_routes(stations: Stations) -> APIRouter:
    router = create_router(tags=["stations"])

    @router.get("/station-models")
    async def list_station_models() -> list[str]:
        """The models that stations have booted as, for the filter `model` of `GET /stations`."""
        return await stations.models()

    return router
