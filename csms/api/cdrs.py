"""CDRs."""

from datetime import datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, Query
from pydantic import ConfigDict, Field

from chassis.web import Page, Paging, create_router
from csms.api.decisions import PayerView
from csms.api.locations import LocationView
from csms.api.sessions import CostView
from csms.api.stored_ids import AccountFilter, PartnerFilter
from csms.api.values import Filter, Number, TextPath, Time, View, found, shown
from csms.core.ledger.delivery import Delivery
from csms.core.ledger.session import Cdr
from csms.store.cdrs import CdrFilter, Cdrs
from csms.store.rows import columns


class CdrView(View):
    """It also has the priced fields of an OCPI CDR and `lines`, their arithmetic, so `csms price` takes it as it is."""

    model_config = ConfigDict(extra="allow")

    id: str
    session: int | None
    station: str
    evse: int
    evse_id: str | None
    location: LocationView
    payer: PayerView
    issued_at: datetime
    energy_wh: Number = Field(description="Negative in a credit")
    cost: CostView = Field(description="Negative in a credit")
    credit: bool
    credit_reference_id: str | None
    channel: str = Field(description="How its payer is billed", examples=["own", "ocpi", "hub"])
    delivery: Delivery | None = Field(description="Whether the partner who pays has it; null if no partner pays")
    tariffs: list[dict[str, Any]]
    signed: list[dict[str, str]]

    @classmethod
    def of(cls, cdr: Cdr) -> "CdrView":
        same = {name: value for name, value in columns(cdr).items() if name in cls.model_fields}
        cost = CostView.model_validate(cdr.cost).model_dump(exclude={"currency"})
        own = {"session": cdr.session_id, "station": cdr.station_id, "evse": cdr.evse.id, "evse_id": cdr.evse.evse_id}
        own["channel"] = cdr.payer.channel
        ocpi = {
            "credit": bool(cdr.credits),
            "credit_reference_id": cdr.credits,
            "tariffs": [cdr.tariff],
            "total_cost": cost,
        }
        return cls.model_validate({**cdr.bill, **same, **own, **ocpi, "location": LocationView.of(cdr.location)})


async def _filter(
    account: AccountFilter,
    partner: PartnerFilter,
    session: Annotated[int | None, Query(ge=1, lt=2**63)] = None,
    since: Time | None = None,
    until: Time | None = None,
    delivery: Annotated[
        Delivery | Literal["undelivered"] | None, Query(description="`undelivered` is any state but `delivered`")
    ] = None,
    id: Filter = None,
) -> CdrFilter:
    return CdrFilter(session, partner, account, since, until, delivery, id)


CdrFilters = Annotated[CdrFilter, Depends(_filter)]


def routes(cdrs: Cdrs) -> APIRouter:
    router = create_router(prefix="/cdrs", tags=["sessions"])

    @router.get("")
    async def list_cdrs(paging: Paging, only: CdrFilters) -> Page[CdrView]:
        """Newest first. `since` and `until` bound the time of issue, and `id` may be only the start of one."""
        return shown(await cdrs.page(paging, only), CdrView.of)

    @router.get("/{id}")
    async def get_cdr(id: TextPath) -> CdrView:
        return CdrView.of(found(await cdrs.get(id), "CDR"))

    return router
