"""Tariffs."""

import asyncio
from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body
from pydantic import Field, TypeAdapter, ValidationError, WithJsonSchema

from chassis.clock import now
from chassis.database import Database, Reader, Tx
from chassis.masking import mask_typed
from chassis.web import Page, Paging, create_router
from chassis.web.conditions import Conditional
from csms.api.tariff_schema import TARIFF
from csms.api.values import Filter, IdPath, Name, NewId, NewIdPath, NumberPath, View, found, shown
from csms.core.errors import InvalidFieldError
from csms.core.pricing import Tariff, TariffError, parse_tariff, unreachable
from csms.store.tariffs import NamedTariff, Tariffs, TariffVersion

_EXAMPLE = {
    "currency": "EUR",
    "elements": [{"price_components": [{"type": "ENERGY", "price": "0.45", "vat": "21", "step_size": 1}]}],
}
TariffJson = Annotated[dict[str, Any], WithJsonSchema(TARIFF)]
TariffBody = Annotated[TariffJson, Body(examples=[_EXAMPLE])]
NewTariffBody = Annotated[TariffJson, Body(examples=[{"name": "Standard", **_EXAMPLE}])]
_NAME: TypeAdapter[str | None] = TypeAdapter(Name | None)
_ID: TypeAdapter[str | None] = TypeAdapter(NewId | None)


class TariffUsage(View):
    stations: int = Field(description="How many have it")
    time_zones: list[str] = Field(description="Of their locations. That of the most stations comes first")


class UnreachableView(View):
    """A price that can never apply. Its element, and its place among that element's prices, count from 0."""

    element: int
    component: int
    reason: str


class TariffVersionView(View):
    """It prices the sessions that start from `starts_at` and before `ends_at`."""

    id: int
    status: Literal["scheduled", "in_force", "past"]
    starts_at: datetime
    ends_at: datetime | None
    created_at: datetime
    tariff: TariffJson
    never_applies: list[UnreachableView]


def _version_view(at: datetime, version: TariffVersion) -> TariffVersionView:
    over = version.ends_at is not None and version.ends_at <= at
    never = unreachable(version.tariff, version.starts_at if over else at)
    return TariffVersionView(
        id=version.id,
        status="scheduled" if version.starts_at > at else "past" if over else "in_force",
        starts_at=version.starts_at,
        ends_at=version.ends_at,
        created_at=version.created_at,
        tariff=version.tariff.to_json(),
        never_applies=[UnreachableView.model_validate(each) for each in never],
    )


def to_tariff(id: str, body: dict[str, Any]) -> NamedTariff:
    """Read an operator's tariff as it is to be stored, or raise InvalidFieldError."""
    name = _read_name(body)
    try:
        tariff = parse_tariff({key: value for key, value in body.items() if key != "name"} | {"id": id})
    except TariffError as error:
        raise InvalidFieldError(error.field, error.advice, str(error)) from None
    texts = tuple((language, mask_typed(text)) for language, text in tariff.alt_texts)
    return NamedTariff(replace(tariff, alt_texts=texts), name)


def _read_name(body: dict[str, Any]) -> str | None:
    try:
        return _NAME.validate_python(body.get("name"))
    except ValidationError:
        raise InvalidFieldError("name", "Write one line of 1 to 255 characters") from None


def _read_id(body: dict[str, Any]) -> str | None:
    try:
        return _ID.validate_python(body.get("id"))
    except ValidationError:
        advice = "Write up to 36 letters from A to Z, digits and hyphens, and no vehicle's address. Or leave it empty"
        raise InvalidFieldError("id", advice) from None


def routes(db: Database, tariffs: Tariffs) -> APIRouter:
    router = create_router(prefix="/tariffs", tags=["tariffs"])

    async def state(reader: Reader, id: str) -> dict[str, Any] | None:
        """An editor is stale too once a version is scheduled or cancelled, or comes into force."""
        named = await tariffs.named(reader, id)
        return {"shown": named.to_json(), "schedule": await tariffs.schedule(reader, id)} if named else None

    async def check(tx: Tx, id: str, condition: Conditional) -> None:
        await tariffs.lock(tx, id)
        condition.check(await state(tx, id), "tariff")

    @router.get("")
    async def list_tariffs(paging: Paging, text: Filter = None) -> Page[TariffJson]:
        return shown(await tariffs.page(paging, text), NamedTariff.to_json)

    @router.post("", status_code=201)
    async def add_tariff(body: NewTariffBody) -> TariffJson:
        """Add a tariff, which needs a `name`. It replaces none: a name or an `id` that is in use is refused."""
        if not (name := _read_name(body)):
            raise InvalidFieldError("name", "Fill this in")
        given, draft = _read_id(body), to_tariff("new", body).tariff

        async def add(tx: Tx) -> Tariff:
            tariff = replace(draft, id=await tariffs.new_id(tx, name, given))
            await tariffs.put(tx, tariff, name)
            return tariff

        return NamedTariff(await db.write(add), name).to_json()

    @router.get("/{id}")
    async def get_tariff(id: IdPath, condition: Conditional) -> TariffJson:
        """The version in force, or else the first that is scheduled."""
        current = found(await state(db, id), "tariff")
        condition.tag(current)
        return dict(current["shown"])

    @router.put("/{id}")
    async def put_tariff(id: NewIdPath, body: TariffBody, condition: Conditional) -> TariffJson:
        """Add a version: from now on, or from its `start_date_time` if that is to come.

        A session has the version of its start. A `name` holds at once.
        """
        new = to_tariff(id, body)

        async def put(tx: Tx) -> NamedTariff:
            await check(tx, id, condition)
            await tariffs.put(tx, new.tariff, new.name)
            return replace(new, name=found(await tariffs.named(tx, id), "tariff").name)

        return (await db.write(put)).to_json()

    @router.delete("/{id}", status_code=204)
    async def delete_tariff(id: IdPath, condition: Conditional) -> None:
        async def delete(tx: Tx) -> None:
            await check(tx, id, condition)
            await tariffs.delete(tx, id)

        await db.write(delete)

    @router.get("/{id}/usage")
    async def get_tariff_usage(id: IdPath) -> TariffUsage:
        found(await tariffs.get(id), "tariff")
        counts = await tariffs.stations_by_zone(id)
        return TariffUsage(stations=sum(counts.values()), time_zones=[zone for zone in counts if zone])

    @router.get("/{id}/versions")
    async def list_tariff_versions(id: IdPath, paging: Paging) -> Page[TariffVersionView]:
        """The latest comes first."""
        found(await tariffs.get(id), "tariff")
        return await asyncio.to_thread(shown, await tariffs.versions(id, paging), partial(_version_view, now()))

    @router.delete("/{id}/versions/{version}", status_code=204)
    async def cancel_tariff_version(id: IdPath, version: NumberPath, condition: Conditional) -> None:
        """Cancel a scheduled version. `If-Match` takes the tariff's tag."""

        async def cancel(tx: Tx) -> None:
            await check(tx, id, condition)
            await tariffs.cancel(tx, id, version)

        await db.write(cancel)

    return router
