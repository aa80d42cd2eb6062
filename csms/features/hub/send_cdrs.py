"""Records the CDRs of visitors, and sends each to its home operator."""

from decimal import Decimal
from functools import partial
from typing import Any

from pydantic import ValidationError
from sqlalchemy import ColumnElement, Row, false, select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.outbox import Message, Outbox, RefusedError
from csms.core.authorization import Method
from csms.core.events import CdrIssued
from csms.features.hub.connection import HubConnection
from csms.features.hub.direct_client import DirectClient
from csms.features.hub.tables import hub_cdrs
from csms.features.hub.visitor_authorization import CHANNEL
from csms.store.deliveries import Deliveries
from csms.store.sessions import Sessions
from roaming.hub.messages import ID_TAKEN, Cdr, Cost, Locate
from roaming.hub.transfer import RejectedError, UnavailableError

PREFIX = "hub:"
# After so many attempts, a CDR that a direct home's endpoint does not take goes through the hub.
DIRECT_ATTEMPTS = 3
_BILLED_BEFORE = "its home has a bill for this session that a restore has lost; discard this, and settle with them"

_c = hub_cdrs.c


def _outgoing(home: str, id: str) -> tuple[ColumnElement[bool], ...]:
    return _c.incoming == false(), _c.partner == home, _c.id == id


async def queue_visitor_cdr(sessions: Sessions, outbox: Outbox, tx: Tx, event: CdrIssued) -> None:
    """Nothing is checked here, since a failure would fail the station's StopTransaction."""
    cdr, home = event.cdr, event.cdr.payer.partner
    if cdr.payer.channel != CHANNEL or home is None:
        return
    if cdr.credits:
        meter_start = await tx.scalar(select(_c.meter_start).where(*_outgoing(home, cdr.credits)))
    else:
        session = await sessions.read(tx, cdr.session_id or 0)
        meter_start = max(0, round(Decimal(session.register or 0) / 1000) - round(cdr.energy_wh)) if session else 0
    transaction = str(cdr.session_id or cdr.credits or cdr.id)
    row = {
        "incoming": False,
        "partner": home,
        "kind": "vehicle" if cdr.payer.method is Method.AUTOCHARGE else "card",
        "token": cdr.payer.token,
        "transaction": transaction,
        "location": f"{cdr.location.name}, {cdr.location.city}"[:255],
        "meter_start": meter_start or 0,
        "credit_for": cdr.credits,
        "recorded_at": cdr.issued_at,
        **{name: getattr(cdr, name) for name in ("id", "session_id", "started_at", "ended_at", "energy_wh")},
        **{name: getattr(cdr.cost, name) for name in ("excl_vat", "incl_vat", "currency")},
    }
    await tx.execute(hub_cdrs.insert(), row)
    await outbox.add(tx, PREFIX + home, transaction, "cdr", {"cdr": cdr.id})


def follow_deliveries(outbox: Outbox) -> Deliveries:
    async def queue_credit(tx: Tx, credit: Row[Any]) -> None:
        transaction = await tx.scalar(select(_c.transaction).where(*_outgoing(credit.partner, credit.id)))
        await outbox.add(tx, PREFIX + credit.partner, transaction, "cdr", {"cdr": credit.id})

    return Deliveries(outbox, PREFIX, queue_credit)


def _message(row: Row[Any], member: str) -> Cdr:
    sign = -1 if row.credit_for else 1
    energy_wh, excl_vat, incl_vat = (sign * amount + 0 for amount in (row.energy_wh, row.excl_vat, row.incl_vat))
    return Cdr(
        session_start=row.started_at,
        id_tag=row.token,
        meter_start=row.meter_start,
        operator_id=member,
        transaction_id=row.transaction,
        meter_stop=row.meter_start + round(energy_wh),
        cdr_id=row.id,
        kind=row.kind,
        home_operator_id=row.partner,
        session_end=row.ended_at,
        location=row.location,
        energy_wh=energy_wh,
        cost=Cost(excl_vat=excl_vat, incl_vat=incl_vat, currency=row.currency),
        credit_for=row.credit_for,
    )


class CdrSender:
    def __init__(
        self,
        db: Database,
        outbox: Outbox,
        deliveries: Deliveries,
        hub: HubConnection,
        direct: DirectClient,
        member: str,
    ) -> None:
        self._db, self._outbox, self._hub, self._direct, self._member = db, outbox, hub, direct, member
        self._deliveries = deliveries
        outbox.route(PREFIX, self._deliver)

    async def resume(self) -> None:
        for destination in await self._outbox.backlog():
            if destination.startswith(PREFIX):
                self._outbox.wake(destination)

    async def _deliver(self, message: Message) -> None:
        home = message.destination.removeprefix(PREFIX)
        named = _outgoing(home, message.body["cdr"])
        row = await self._db.one(select(hub_cdrs).where(*named))
        assert row
        if row.credit_for and await self._db.write(partial(self._deliveries.withhold, credited=row.credit_for)):
            return
        # That bill cannot be credited from here, so a correction would come on top of it.
        taken = select(_c.id).where(_c.token == row.token, _c.transaction == row.transaction, _c.id_taken)
        if await self._db.one(taken.limit(1)):
            raise RefusedError(_BILLED_BEFORE)
        try:
            sent_to_hub = await self._send(home, _message(row, self._member), message.attempts)
        except ValidationError as invalid:
            first = invalid.errors()[0]
            raise RefusedError(f"the link cannot carry it: {'.'.join(map(str, first['loc']))} {first['msg']}") from None
        except RejectedError as error:
            if ID_TAKEN not in str(error):
                raise RefusedError(str(error)) from None
            await self._db.write(lambda tx: tx.execute(hub_cdrs.update().where(*named).values(id_taken=True)))
            raise RefusedError(_BILLED_BEFORE) from None

        async def delivered(tx: Tx) -> None:
            await tx.execute(hub_cdrs.update().where(*named).values(delivered_at=now(), sent_to_hub=sent_to_hub))
            await self._deliveries.delivered(tx, [row.id])

        await self._db.write(delivered)

    async def _send(self, home: str, cdr: Cdr, attempts: int) -> bool:
        """Return whether it went to the hub. A credit follows its CDR there, or it could reach the home first."""
        follows = cdr.credit_for and await self._db.scalar(
            select(_c.sent_to_hub).where(*_outgoing(home, cdr.credit_for))
        )
        if not follows and (referral := (await self._hub.ask(Locate(home_operator_id=home))).referral):
            try:
                await self._direct.ask(home, referral, cdr)
            except UnavailableError:
                if attempts <= DIRECT_ATTEMPTS:
                    raise
            else:
                return False
        await self._hub.ask(cdr)
        return True
