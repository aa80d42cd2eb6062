"""The route by which the operator says whether an eMSP has a CDR, where the eMSP cannot be asked."""

from typing import Literal

from fastapi import APIRouter
from sqlalchemy import select

from chassis.database import Database, Tx
from chassis.outbox import Outbox
from chassis.web import RequestModel, create_router
from csms.api.cdrs import CdrView
from csms.api.values import TextPath, found
from csms.core.errors import ConflictError
from csms.core.ledger.delivery import Delivery
from csms.features.ocpi.payers import paying_partner
from csms.store.cdrs import cdr_from, credit_id
from csms.store.deliveries import Deliveries, never_arrived
from csms.store.tables import cdrs
from roaming.ocpi.pushes import destination


class DeliveryBody(RequestModel):
    delivery: Literal["delivered", "discarded"]


def delivery_routes(db: Database, outbox: Outbox, deliveries: Deliveries) -> APIRouter:
    router = create_router(tags=["sessions"])

    @router.put("/cdrs/{id}/delivery")
    async def set_cdr_delivery(id: TextPath, body: DeliveryBody) -> CdrView:
        """Record what an eMSP has told you. The CDR's credit is sent if it is `delivered`, and else withheld."""
        wanted, this = Delivery(body.delivery), select(cdrs).where(cdrs.c.id == id)

        async def record(tx: Tx) -> str:
            cdr = cdr_from(found(await tx.one(this.with_for_update()), "CDR"))
            if not (partner := paying_partner(cdr.payer)):
                raise ConflictError("No eMSP pays this CDR over OCPI.")
            if cdr.delivery is Delivery.WITHHELD:
                raise ConflictError(f"This credit is withheld. It follows the delivery of {cdr.credits}.")
            if cdr.delivery in (Delivery.PENDING, Delivery.LISTED):
                raise ConflictError("It is still on its way.")
            if wanted is Delivery.DELIVERED:
                await deliveries.delivered(tx, [id])
            elif cdr.delivery is Delivery.DELIVERED:
                if await tx.scalar(select(cdrs.c.delivery).where(cdrs.c.id == credit_id(id))) == Delivery.DELIVERED:
                    raise ConflictError("Its credit has been delivered. Settle that with the eMSP.")
                await never_arrived(tx, id)
            return partner

        to = destination(await db.write(record))
        if refused := await outbox.find(to, f"cdr:{id}"):
            await outbox.discard(to, [refused.id])
        return CdrView.of(cdr_from(await db.one(this)))

    return router
