"""The operator's own Autocharge vehicles."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import Field, SecretStr, computed_field

from chassis.database import Database, Tx
from chassis.web import Page, Paging, RequestModel, create_router
from chassis.web.conditions import Conditional, etag
from csms.api.access import SUPPORT
from csms.api.new_names import NamedAccount
from csms.api.stored_ids import AccountFilter, Ids
from csms.api.values import Filter, Name, TextPath, TypedId, View, found, shown
from csms.core.autocharge.authorizer import Autocharge
from csms.core.customers import Vehicle, VehicleMark, VehicleStatus
from csms.core.errors import InvalidFieldError
from csms.core.tokens import TokenKind, TokenReader
from csms.store.vehicles import Vehicles


class EnrolmentBody(RequestModel):
    mac: SecretStr = Field(max_length=64, description="In any spelling. It is not kept")
    account: TypedId | None = Field(default=None, description="Made if it is new")
    label: Name | None = None


class ConsentBody(RequestModel):
    status: VehicleStatus | None = None
    account: TypedId | None = Field(default=None, description="Made if it is new. Null leaves it as it is")
    label: Name | None = Field(default=None, description="Null removes it")


class VehicleView(View):
    id: str = Field(description="The local VID")
    status: VehicleStatus
    account: str | None
    label: str | None
    card: str | None = Field(description="The card that it was seen with")
    mark: VehicleMark | None = Field(description="Why it is not offered for linking")
    last_station: str | None
    last_seen_at: datetime | None
    granted_at: datetime | None
    updated_at: datetime | None

    @computed_field(description="Its version, for If-Match")  # type: ignore[prop-decorator]
    @property
    def etag(self) -> str:
        return etag(_state(self))


def _state(vehicle: Vehicle | VehicleView | None) -> object:
    return vehicle and (vehicle.status, vehicle.account, vehicle.label)


def routes(db: Database, vehicles: Vehicles, tokens: TokenReader, autocharge: Autocharge) -> APIRouter:
    router = create_router(prefix="/vehicles", tags=["vehicles"])

    @router.get("")
    async def list_vehicles(
        paging: Paging, account: AccountFilter, status: VehicleStatus | None = None, text: Filter = None
    ) -> Page[VehicleView]:
        """`text` is a part of the label, the start of the VID, or the MAC."""
        return shown(await vehicles.page(paging, status, account, text), VehicleView.model_validate)

    async def locked(tx: Tx, vid: str) -> Vehicle | None:
        await tx.lock(f"vehicle:{vid}")
        return await vehicles.read(tx, vid)

    def tagged(vehicle: Vehicle, condition: Conditional) -> VehicleView:
        condition.tag(_state(vehicle))
        return VehicleView.model_validate(vehicle)

    @router.post("", status_code=201, openapi_extra=SUPPORT)
    async def enrol_vehicle(body: EnrolmentBody, ids: Ids, condition: Conditional, named: NamedAccount) -> VehicleView:
        """Grant Autocharge to a vehicle whose holder has agreed to it. `If-None-Match: *` spares one that has it."""
        mac = tokens.read(body.mac.get_secret_value(), TokenKind.VEHICLE).mac
        if mac is None:
            raise InvalidFieldError("mac", "Expected six or eight bytes in hex that are not a placeholder.")
        if not autocharge.admits(mac):
            raise InvalidFieldError("mac", "The settings autocharge.deny or autocharge.allow exclude this address.")
        vid, account = vehicles.vid(mac), body.account and ids.name(body.account)
        await named.check(account)

        async def enrol(tx: Tx) -> Vehicle:
            before = await locked(tx, vid)
            condition.check(_state(before) if before and before.status is VehicleStatus.GRANTED else None, "vehicle")
            return await vehicles.enrol(tx, vid, account, body.label)

        return tagged(await db.write(enrol), condition)

    @router.get("/{id}")
    async def get_vehicle(id: TextPath, condition: Conditional) -> VehicleView:
        [vehicle] = await vehicles.sighted([found(await vehicles.get(id), "vehicle")])
        return tagged(vehicle, condition)

    @router.patch("/{id}", openapi_extra=SUPPORT)
    async def decide_on_vehicle(
        id: TextPath, body: ConsentBody, ids: Ids, condition: Conditional, named: NamedAccount
    ) -> VehicleView:
        """Record the driver's decision."""
        account = body.account and ids.name(body.account)
        await named.check(account)
        label = (body.label or "") if "label" in body.model_fields_set else None

        async def decide(tx: Tx) -> Vehicle:
            condition.check(_state(await locked(tx, id)), "vehicle")
            return await vehicles.decide(tx, id, body.status, account, label)

        return tagged(await db.write(decide), condition)

    @router.delete("/{id}", status_code=204)
    async def erase_vehicle(id: TextPath, condition: Conditional) -> None:
        """Forget a vehicle and the decisions about it. Its sessions stay, as billing records."""

        async def erase(tx: Tx) -> None:
            condition.check(_state(await locked(tx, id)), "vehicle")
            await vehicles.erase(tx, id)

        await db.write(erase)

    return router
