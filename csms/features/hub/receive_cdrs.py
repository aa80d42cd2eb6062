"""Records the CDRs that other members send for our drivers."""

from typing import Any

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Tx
from csms.features.hub.tables import hub_cdrs
from csms.store.cards import CardStore
from csms.store.holders import holder_at
from csms.store.vehicles import Vehicles
from roaming.hub.messages import ID_TAKEN, Cdr, Data
from roaming.hub.transfer import RejectedError


class CdrReceiver:
    def __init__(self, db: Database, cards: CardStore, vehicles: Vehicles, member: str) -> None:
        self._db, self._cards, self._vehicles, self._member = db, cards, vehicles, member

    async def receive_directly(self, operator: str, cdr: Cdr) -> Data:
        if cdr.operator_id != operator:
            raise RejectedError(f"operatorId: you are {operator}, and can bill in no other name")
        return await self.receive(operator, cdr)

    async def receive(self, _sender: str, cdr: Cdr) -> Data:
        """Store a CDR once, by whichever way and however often it comes. Its token may have been removed by now."""
        if cdr.home_operator_id not in (None, self._member):
            raise RejectedError(f"homeOperatorId: this is {self._member}")
        token = self._cards.ids.card(cdr.id_tag) if cdr.kind == "card" else cdr.id_tag.lower()
        ours = await (self._cards if cdr.kind == "card" else self._vehicles).get(token)
        sign, cost = -1 if cdr.credit_for else 1, cdr.cost
        row = {
            "incoming": True,
            "partner": cdr.operator_id,
            "token": token if ours else cdr.masked_tag,
            "account": await holder_at(self._db, token, cdr.session_start) if ours else None,
            "recognised": ours is not None,
            "transaction": cdr.transaction_id,
            "started_at": cdr.session_start,
            "ended_at": cdr.session_end,
            "energy_wh": sign * cdr.energy,
            "excl_vat": cost and sign * cost.excl_vat,
            "incl_vat": cost and sign * cost.incl_vat,
            "currency": cost and cost.currency,
            "recorded_at": now(),
            **{
                name: getattr(cdr, name)
                for name in ("id", "fingerprint", "kind", "location", "meter_start", "credit_for")
            },
        }

        async def work(tx: Tx) -> str | None:
            """Return why it is rejected, if it is."""

            def earlier(id: str) -> Any:
                return select(hub_cdrs).filter_by(incoming=True, partner=cdr.operator_id, id=id)

            # The card may have changed hands since, and a credit is due to whoever was charged.
            credited = await tx.one(earlier(cdr.credit_for)) if cdr.credit_for else None
            holder = {"account": credited.account, "recognised": credited.recognised} if credited else {}
            if (credited or not cdr.credit_for) and await tx.insert_new(hub_cdrs, row | holder):
                return None
            if (stored := await tx.one(earlier(cdr.id))) is None:
                return "creditFor: we have no such CDR of yours; send that first"
            same = stored.fingerprint == cdr.fingerprint
            return None if same else ID_TAKEN

        if fault := await self._db.write(work):
            raise RejectedError(fault)
        return Data()
