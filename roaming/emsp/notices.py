"""Notices for a driver or for the operator: stored, and sent on by webhook."""

from datetime import timedelta
from enum import StrEnum
from typing import Any
from urllib.parse import urlencode

from sqlalchemy import Row, select

from chassis import clock
from chassis.database import Tx
from chassis.webhooks import Webhooks
from roaming.emsp.contracts import Contracts, find_contract
from roaming.emsp.tables import notices

ERASED_CDR_TEXT = "A CDR has arrived for an erased contract."


class Kind(StrEnum):
    VEHICLE_OFFERED = "vehicle.offered"
    VEHICLE_UNAVAILABLE = "vehicle.unavailable"
    VEHICLE_CHANGED = "vehicle.changed"
    VEHICLE_CONFLICT = "vehicle.conflict"
    VEHICLE_REFUSED = "vehicle.refused"
    VEHICLE_CLONED = "vehicle.cloned"
    CONFIRMATION_REQUESTED = "confirmation.requested"
    SESSION_STARTED = "session.started"
    CDR_RECEIVED = "cdr.received"
    OPRF_ANOMALY = "oprf.anomaly"


class Notices:
    def __init__(self, contracts: Contracts, webhooks: Webhooks) -> None:
        self._contracts = contracts
        self._webhooks = webhooks

    async def add(
        self,
        tx: Tx,
        kind: Kind,
        text: str,
        *,
        contract_id: str | None = None,
        vehicle_id: str | None = None,
        once_in: timedelta | None = None,
        **details: Any,
    ) -> None:
        """With `once_in`, the same news of the same vehicle is not repeated within that time."""
        now, contract = clock.now(), await find_contract(tx, contract_id)
        if contract_id and contract is None:
            # An erased contract has no driver to tell, but the operator must still hear of money that it owes.
            if kind is not Kind.CDR_RECEIVED:
                return
            text = ERASED_CDR_TEXT
        about = {"kind": kind, "contract_id": contract_id, "vehicle_id": vehicle_id}
        if once_in:
            recent = select(notices.c.details).filter_by(**about).where(notices.c.at > now - once_in)
            if any(row.details == details for row in await tx.all(recent)):
                return
        [row] = await tx.all(notices.insert().values(at=now, text=text, details=details, **about).returning(notices))
        key = f"{details['cpo']}/{details['cdr_id']}".upper() if kind is Kind.CDR_RECEIVED else None
        await self._webhooks.emit(tx, kind, contract_id or "operator", self.describe(row, contract), key)

    def describe(self, notice: Row[Any], contract: Row[Any] | None) -> dict[str, Any]:
        """The notice as the API and the webhook give it. Links are made now, since the driver's may be replaced."""
        link = self._contracts.link(contract) if contract else None
        stop_link = None
        if link and notice.kind == Kind.SESSION_STARTED:
            stop_link = f"{link}/stop?" + urlencode({"cpo": notice.details["cpo"], "id": notice.details["session_id"]})
        fields = ("id", "at", "kind", "contract_id", "vehicle_id", "text", "details")
        return {name: getattr(notice, name) for name in fields} | {"link": link, "stop_link": stop_link}
