"""The routes that show reservations."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import Field, computed_field
from sqlalchemy import select

from chassis.database import Reader
from chassis.web import Page, Paging, create_router
from csms.api.station_ids import StationIdFilter
from csms.api.values import NumberPath, View, found
from csms.features.reservations.reservation import Reason, Status
from csms.features.reservations.tables import reservations
from csms.store.filters import equal_to


class ReservationView(View):
    id: int
    number: int | None = Field(description="The id that a raw ReserveNow gave it")
    station: str = Field(validation_alias="station_id")
    evse: int | None
    token: str
    account: str | None
    by: str
    status: Status
    created_at: datetime
    expires_at: datetime
    ended_at: datetime | None
    ended_by: str | None
    session: int | None = Field(validation_alias="session_id")
    cdr: str | None = Field(validation_alias="cdr_id", description="The bill, if no session followed")
    reason: Reason | None = Field(description="Why no session took it up. Any but no_show waives its price")

    @computed_field(description="The reason as a sentence")  # type: ignore[prop-decorator]
    @property
    def explanation(self) -> str | None:
        return self.reason.text if self.reason else None


def routes(db: Reader) -> APIRouter:
    router = create_router(tags=["station state"])

    @router.get("/reservations")
    async def list_reservations(
        paging: Paging, station: StationIdFilter, status: Status | None = None
    ) -> Page[ReservationView]:
        """Newest first. The commands reserve and cancel-reservation make and end them."""
        query = select(reservations).where(*equal_to(reservations, station_id=station, status=status))
        return await paging.fetch(db, query, reservations.c.id, item=ReservationView.model_validate, descending=True)

    @router.get("/reservations/{id}")
    async def get_reservation(id: NumberPath) -> ReservationView:
        row = await db.one(select(reservations).where(reservations.c.id == id))
        return ReservationView.model_validate(found(row, "reservation"))

    return router
