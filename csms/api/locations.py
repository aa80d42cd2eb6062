"""Locations."""

from collections.abc import Iterable
from dataclasses import asdict, replace
from datetime import datetime
from decimal import Decimal
from typing import Annotated, Any, Literal

from fastapi import APIRouter
from pydantic import AfterValidator, Field, field_validator

from chassis.database import Database, Tx
from chassis.masking import mask_typed
from chassis.web import Page, Paging, RequestModel, create_router, matching, optional_fields
from chassis.web.conditions import Conditional
from csms.api.values import Filter, IdPath, Name, NewId, NewIdPath, Number, View, found, shown, text
from csms.api.zones import find_zone
from csms.core.names import new_id, refuse_name_in_use, same_name
from csms.core.stations import Location
from csms.store.locations import NAMES_LOCK, Locations

ParkingType = Literal[
    "ALONG_MOTORWAY", "PARKING_GARAGE", "PARKING_LOT", "ON_DRIVEWAY", "ON_STREET", "UNDERGROUND_GARAGE"
]


class Coordinates(RequestModel):
    latitude: Decimal = Field(ge=-90, le=90)
    longitude: Decimal = Field(ge=-180, le=180)


class LocationBody(RequestModel):
    """The fields of an OCPI Location, and the site's supply."""

    name: Name
    address: Annotated[str, text(45), AfterValidator(mask_typed)]
    city: Annotated[str, text(45), AfterValidator(mask_typed)]
    postal_code: Annotated[str, text(10)] | None = None
    state: Annotated[str, text(20), AfterValidator(mask_typed)] | None = None
    country: Annotated[str, matching(r"^[A-Za-z]{3}$", "Write three letters, such as NLD")] = Field(
        description="ISO 3166-1 alpha-3", examples=["NLD"]
    )
    coordinates: Coordinates
    time_zone: str = Field(max_length=64, examples=["Europe/Amsterdam"])
    parking_type: ParkingType | None = None
    publish: bool = True
    max_amps: Decimal | None = Field(default=None, ge=0, le=100_000, description="The site's limit on each phase")
    fallback_amps: Decimal = Field(default=Decimal(0), ge=0, le=5000, description="For a start while offline")

    @field_validator("time_zone")
    @classmethod
    def _known_zone(cls, name: str) -> str:
        if not (zone := find_zone(name)):
            raise ValueError("Expected a name from the IANA database, like Europe/Amsterdam")
        return zone.key

    def to_location(self, id: str) -> Location:
        return Location(id, **self.stored(LocationBody.model_fields))

    def stored(self, names: Iterable[str]) -> dict[str, Any]:
        """Return these fields as a `Location` has them."""
        fields = {name: getattr(self, name) for name in names}
        if "country" in fields:
            fields["country"] = self.country.upper()
        return fields | {name: f"{value:.6f}" for name, value in fields.pop("coordinates", ())}


class NewLocation(LocationBody):
    id: NewId | None = Field(default=None, description="Unset, one is made from the name")


@optional_fields
class LocationChanges(LocationBody):
    """Only the fields that are given change."""


class LocationView(View):
    id: str
    name: str
    address: str
    city: str
    postal_code: str | None
    state: str | None
    country: str
    coordinates: dict[str, str]
    time_zone: str
    parking_type: str | None
    publish: bool
    max_amps: Number | None
    fallback_amps: Number
    updated_at: datetime | None

    @classmethod
    def of(cls, location: Location) -> "LocationView":
        coordinates = {"latitude": location.latitude, "longitude": location.longitude}
        return cls.model_validate(asdict(location) | {"coordinates": coordinates})


def routes(db: Database, locations: Locations) -> APIRouter:
    router = create_router(prefix="/locations", tags=["locations"])

    @router.get("")
    async def list_locations(paging: Paging, text: Filter = None) -> Page[LocationView]:
        """`text` is a part of the id, the name, the address or the city."""
        return shown(await locations.page(paging, text), LocationView.of)

    async def checked(tx: Tx, id: str, condition: Conditional) -> Location | None:
        await tx.lock(NAMES_LOCK)
        await tx.lock(f"location:{id}")
        location = await locations.read(tx, id)
        condition.check(location, "location")
        return location

    def tagged(location: Location, condition: Conditional) -> LocationView:
        condition.tag(location)
        return LocationView.of(location)

    @router.post("", status_code=201)
    async def add_location(body: NewLocation, condition: Conditional) -> LocationView:
        """Add a location. It replaces none: a name or an `id` that is in use is refused."""

        async def add(tx: Tx) -> Location:
            await tx.lock(NAMES_LOCK)
            id = new_id("location", body.name, await locations.names(tx), body.id)
            return await locations.put(tx, body.to_location(id))

        return tagged(await db.write(add), condition)

    @router.get("/{id}")
    async def get_location(id: IdPath, condition: Conditional) -> LocationView:
        return tagged(found(await locations.read(db, id), "location"), condition)

    @router.put("/{id}")
    async def put_location(id: NewIdPath, body: LocationBody, condition: Conditional) -> LocationView:
        async def put(tx: Tx) -> Location:
            await checked(tx, id, condition)
            return await locations.put(tx, body.to_location(id))

        return tagged(await db.write(put), condition)

    @router.patch("/{id}")
    async def change_location(id: IdPath, body: LocationChanges, condition: Conditional) -> LocationView:
        async def change(tx: Tx) -> Location:
            before = found(await checked(tx, id, condition), "location")
            if "name" in body.model_fields_set and not same_name(body.name, before.name):
                refuse_name_in_use("location", body.name, await locations.names(tx))
            return await locations.put(tx, replace(before, **body.stored(body.model_fields_set)))

        return tagged(await db.write(change), condition)

    @router.delete("/{id}", status_code=204)
    async def delete_location(id: IdPath, condition: Conditional) -> None:
        async def delete(tx: Tx) -> None:
            await checked(tx, id, condition)
            await locations.delete(tx, id)

        await db.write(delete)

    return router
