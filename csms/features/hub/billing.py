"""CDRs between members: ours for their drivers, and theirs for ours."""

from decimal import Decimal
from typing import Any

from pydantic import ValidationError
from sqlalchemy import ColumnElement, Row, select

from chassis.clock import now
from chassis.database import Tx
from chassis.outbox import Message, RefusedError
from csms.core.authorization import Method
from csms.core.events import CdrIssued
from csms.features.hub.homes import Homes
from csms.features.hub.link import Link
from csms.features.hub.tables import hub_cdrs
from csms.features.hub.visitors import CHANNEL
from csms.services import Services
from roaming.hub.messages import Cdr, Cost, Data, Locate
from roaming.hub.transfer import RejectedError, UnavailableError

PREFIX = "hub:"
# After so many attempts, a CDR that a direct home's endpoint does not take goes through the hub.
DIRECT_ATTEMPTS = 3

_c = hub_cdrs.c


def _named(partner: str, id: str, *, incoming: bool) -> tuple[ColumnElement[bool], ...]:
    return _c.incoming == incoming, _c.partner == partner, _c.id == id


async def record_visit(services: Services, tx: Tx, event: CdrIssued) -> None:
    """Book and queue the CDR of a visitor. Nothing is checked here, since a failure would fail the charger's stop."""
    cdr, home = event.cdr, event.cdr.payer.partner
    if cdr.payer.channel != CHANNEL or home is None:
        return
    if cdr.credits:
        meter_start = await tx.scalar(select(_c.meter_start).where(*_named(home, cdr.credits, incoming=False)))
    else:
        session = await services.sessions.read(tx, cdr.session_id or 0)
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
    await services.outbox.add(tx, PREFIX + home, transaction, "cdr", {"cdr": cdr.id})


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


class Billing:
    def __init__(self, services: Services, link: Link, homes: Homes) -> None:
        self._services, self._link, self._homes = services, link, homes
        self._db, self._member = services.db, services.settings.operator.party
        services.outbox.route(PREFIX, self._deliver)

    async def resume(self) -> None:
        for destination in await self._services.outbox.backlog():
            if destination.startswith(PREFIX):
                self._services.outbox.wake(destination)

    async def take_directly(self, visitor: str, cdr: Cdr) -> Data:
        if cdr.operator_id != visitor:
            raise RejectedError(f"operatorId: you are {visitor}, and can bill in no other name")
        return await self.take(visitor, cdr)

    async def take(self, _sender: str, cdr: Cdr) -> Data:
        """Book a CDR once, by whichever way and however often it comes. Its token may have been removed by now."""
        if cdr.home_operator_id not in (None, self._member):
            raise RejectedError(f"homeOperatorId: this is {self._member}")
        token = cdr.id_tag.upper() if cdr.kind == "card" else cdr.id_tag.lower()
        ours = await (self._services.cards if cdr.kind == "card" else self._services.vehicles).get(token)
        sign, cost = -1 if cdr.credit_for else 1, cdr.cost
        row = {
            "incoming": True,
            "partner": cdr.operator_id,
            "token": token if ours else cdr.masked_tag,
            "account": ours and ours.account,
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

        async def work(tx: Tx) -> bool:
            def earlier(id: str) -> Any:
                return select(hub_cdrs).where(*_named(cdr.operator_id, id, incoming=True))

            # The card may have changed hands since, and a credit is due to whoever was charged.
            credited = await tx.one(earlier(cdr.credit_for)) if cdr.credit_for else None
            holder = {"account": credited.account, "recognised": credited.recognised} if credited else {}
            if await tx.insert_new(hub_cdrs, row | holder):
                return True
            stored = await tx.one(earlier(cdr.id))
            return stored is not None and stored.fingerprint == cdr.fingerprint

        if not await self._db.write(work):
            raise RejectedError("another CDR has this id; correct it by a credit and a new CDR")
        return Data()

    async def _deliver(self, message: Message) -> None:
        home = message.destination.removeprefix(PREFIX)
        named = _named(home, message.body["cdr"], incoming=False)
        row = await self._db.one(select(hub_cdrs).where(*named))
        assert row
        undelivered = select(_c.id).where(*_named(home, row.credit_for, incoming=False), _c.delivered_at.is_(None))
        if row.credit_for and await self._db.one(undelivered):
            raise RefusedError(f"it credits {row.credit_for}, which has not been delivered")
        try:
            await self._send(home, _message(row, self._member), message.attempts)
        except ValidationError as invalid:
            first = invalid.errors()[0]
            raise RefusedError(f"the link cannot carry it: {'.'.join(map(str, first['loc']))} {first['msg']}") from None
        except RejectedError as error:
            raise RefusedError(str(error)) from None
        await self._db.write(lambda tx: tx.execute(hub_cdrs.update().where(*named).values(delivered_at=now())))

    async def _send(self, home: str, cdr: Cdr, attempts: int) -> None:
        if referral := (await self._link.ask(Locate(home_operator_id=home))).referral:
            try:
                await self._homes.ask(home, referral, cdr)
            except UnavailableError:
                if attempts <= DIRECT_ATTEMPTS:
                    raise
            else:
                return
        await self._link.ask(cdr)
