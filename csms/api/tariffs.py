"""Tariffs."""

from dataclasses import replace
from datetime import datetime
from functools import partial
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Body
from pydantic import WithJsonSchema

from chassis.clock import now
from chassis.database import Database
from chassis.masking import mask_typed
from chassis.web import Page, Paging, create_router
from csms.api.tariff_schema import TARIFF
from csms.api.values import IdPath, NewIdPath, NumberPath, View, found, shown
from csms.core.errors import InvalidError
from csms.core.pricing import Tariff, TariffError, parse_tariff
from csms.store.tariffs import Tariffs, TariffVersion

_EXAMPLE = {
    "currency": "EUR",
    "elements": [{"price_components": [{"type": "ENERGY", "price": "0.45", "vat": "21", "step_size": 1}]}],
}
TariffJson = Annotated[dict[str, Any], WithJsonSchema(TARIFF)]
TariffBody = Annotated[TariffJson, Body(examples=[_EXAMPLE])]


class TariffVersionView(View):
    """It prices the sessions that start from `starts_at` and before `ends_at`."""

    id: int
    status: Literal["scheduled", "in_force", "past"]
    starts_at: datetime
    ends_at: datetime | None
    created_at: datetime
    tariff: TariffJson


def _version_view(at: datetime, version: TariffVersion) -> TariffVersionView:
    over = version.ends_at is not None and version.ends_at <= at
    return TariffVersionView(
        id=version.id,
        status="scheduled" if version.starts_at > at else "past" if over else "in_force",
        starts_at=version.starts_at,
        ends_at=version.ends_at,
        created_at=version.created_at,
        tariff=version.tariff.to_json(),
    )


def to_tariff(id: str, body: dict[str, Any]) -> Tariff:
    """Read an operator's tariff as it is to be stored, or raise InvalidError."""
    try:
        tariff = parse_tariff(body | {"id": id})
    except TariffError as error:
        raise InvalidError(str(error)) from None
    return replace(tariff, alt_texts=tuple((language, mask_typed(text)) for language, text in tariff.alt_texts))


def routes(db: Database, tariffs: Tariffs) -> APIRouter:
    router = create_router(prefix="/tariffs", tags=["tariffs"])

    @router.get("")
    async def list_tariffs(paging: Paging) -> Page[TariffJson]:
        return shown(await tariffs.page(paging), Tariff.to_json)

    @router.get("/{id}")
    async def get_tariff(id: IdPath) -> TariffJson:
        """The version in force, or else the first that is scheduled."""
        return found(await tariffs.get(id), "tariff").to_json()

    @router.put("/{id}")
    async def put_tariff(id: NewIdPath, body: TariffBody) -> TariffJson:
        """Add a version: from now on, or from its `start_date_time` if that is to come.

        A session has the version of its start.
        """
        tariff = to_tariff(id, body)
        return (await db.write(lambda tx: tariffs.put(tx, tariff))).to_json()

    @router.delete("/{id}", status_code=204)
    async def delete_tariff(id: IdPath) -> None:
        await db.write(lambda tx: tariffs.delete(tx, id))

    @router.get("/{id}/versions")
    async def list_tariff_versions(id: IdPath, paging: Paging) -> Page[TariffVersionView]:
        """The latest comes first."""
        found(await tariffs.get(id), "tariff")
        return shown(await tariffs.versions(id, paging), partial(_version_view, now()))

    @router.delete("/{id}/versions/{version}", status_code=204)
    async def cancel_tariff_version(id: IdPath, version: NumberPath) -> None:
        """Cancel a scheduled version."""
        await db.write(lambda tx: tariffs.cancel(tx, id, version))

    return router
