"""The cdrs module: our CDRs in OCPI's terms, delivered in the order of their issue."""

import contextlib
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import structlog
from sqlalchemy import Row, func, select

from chassis.database import Tx
from chassis.outbox import Message
from csms.core.events import CdrIssued
from csms.core.ledger.delivery import Delivery
from csms.core.ledger.session import Cdr
from csms.features.ocpi import restore, tariffs
from csms.features.ocpi.ids import evse_uid, public_id
from csms.features.ocpi.location_objects import describe_location
from csms.features.ocpi.payers import CHANNEL, ocpi_session_id, payer_fields, paying_partner
from csms.features.ocpi.sessions import SessionsModule, price
from csms.store.cdrs import UNDELIVERED, cdr_from, credit_id
from csms.store.deliveries import Deliveries, never_arrived, set_delivery
from csms.store.events import Events
from csms.store.tables import cdrs
from roaming.ocpi import models
from roaming.ocpi.client import PartnerError, RejectedError, UnavailableError
from roaming.ocpi.exchange import Call, Reply
from roaming.ocpi.models import NOT_AVAILABLE, Interface
from roaming.ocpi.partner import Identity, Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pushes import PREFIX, CdrServerError, Pushes, destination, holds_cdr, post_cdr, server_failed
from roaming.ocpi.server import OcpiServer
from roaming.ocpi.status import MalformedError

log = structlog.get_logger()
# A CDR that the eMSP's server has failed on this often leaves the queue and is tried on its own.
ATTEMPTS_IN_QUEUE = 10
# And this often, if only the session's push shows that the server works: its cdrs module alone may be down.
ATTEMPTS_IN_DOUBT = 100
_QUEUE_TOPIC = "cdrs"
# OCPI requires a connector's type, and has no value for an unknown one.
_USUAL_CONNECTOR = {
    "connector_standard": "IEC_62196_T2",
    "connector_format": "SOCKET",
    "connector_power_type": "AC_3_PHASE",
}
_SIGNED_LENGTH = 5000
_SIGNED_VALUES = 100
_NEIGHBOURS = 2
_GIVEN_UP = (Delivery.REFUSED, Delivery.DISCARDED)
_credit = cdrs.alias("credit").c
# CDRs that were credited before their eMSP had them. Listed, the credit could be fetched without its CDR.
_VOID = (
    select(cdrs.c.id)
    .where(UNDELIVERED, cdrs.c.delivery.in_(_GIVEN_UP), ~cdrs.c.fetched, _credit.id == cdrs.c.id + credit_id(""))
    .correlate(None)
)


def to_ocpi(us: Identity, cdr: Cdr) -> models.Cdr:
    tariff = tariffs.to_ocpi(us, tariffs.billed_tariff_id(cdr), cdr.tariff, cdr.started_at)
    fields = (
        dict(cdr.bill)
        | payer_fields(cdr.payer)
        | {
            "country_code": us.country_code,
            "party_id": us.party_id,
            "id": cdr.id,
            "session_id": ocpi_session_id(cdr.payer, cdr.session_id),
            "tariffs": [tariff],
            "charging_periods": [period | {"tariff_id": tariff.id} for period in cdr.bill["charging_periods"]],
            # Of a credit, only this total is negative.
            "total_cost": price(cdr.cost),
            "credit": True if cdr.credits else None,
            "credit_reference_id": cdr.credits,
            "signed_data": _signed(cdr.signed),
            "last_updated": cdr.issued_at,
        }
    )
    place = (
        describe_location(cdr.location)
        | _USUAL_CONNECTOR
        | {
            "evse_uid": evse_uid(cdr.location.id, cdr.station_id, cdr.evse.id),
            "evse_id": cdr.evse.evse_id or NOT_AVAILABLE,
            "connector_id": str(cdr.connector or 1),
        }
    )
    remarks = [f"{cdr.why_ended}."] if cdr.why_ended else []
    if known := sorted(cdr.evse.connectors, key=lambda connector: connector.id != cdr.connector):
        place["connector_id"] = str(known[0].id)
        place |= {name: getattr(known[0], name.removeprefix("connector_")) for name in _USUAL_CONNECTOR}
    else:
        remarks.append("The connector's type is not on record.")
    return models.Cdr.parse(fields | {"cdr_location": place, "remark": " ".join(remarks) or None})


def _signed(values: Sequence[Mapping[str, str]]) -> dict[str, Any] | None:
    """Signed data is worth nothing once cut, so what OCPI has no room for is left out, as is what we only hashed."""
    whole = [each for each in values if 0 < len(each.get("data", "")) <= _SIGNED_LENGTH]
    if not whole:
        return None
    if len(whole) > _SIGNED_VALUES:
        whole = [*whole[: _SIGNED_VALUES - 1], whole[-1]]
    method = whole[0].get("encoding", "OCMF" if whole[0]["data"].startswith("OCMF") else "")
    return {
        "encoding_method": public_id(method) if method else NOT_AVAILABLE,
        "public_key": next((key for each in whole if 0 < len(key := each.get("public_key", "")) <= 512), None),
        "signed_values": [{"nature": each["nature"], "signed_data": each["data"]} for each in whole],
    }


def _blocks_the_queue(message: Message, error: UnavailableError, working: bool) -> bool:
    """Tell a CDR that breaks the eMSP's server from an outage, after which all must still come in order."""
    same_as_last_time = (message.error or "").startswith(f"HTTP {error.http}")
    if message.topic != _QUEUE_TOPIC or not server_failed(error) or not same_as_last_time:
        return False
    if isinstance(error, CdrServerError):
        return message.attempts >= ATTEMPTS_IN_QUEUE
    return working and message.attempts >= ATTEMPTS_IN_DOUBT


class CdrsModule:
    def __init__(
        self, partners: Partners, pushes: Pushes, events: Events, sessions: SessionsModule, server: OcpiServer
    ) -> None:
        self._sessions = sessions
        self._partners = partners
        self._db = partners.db
        self._pushes = pushes
        self.deliveries = Deliveries(pushes.outbox, PREFIX, self._queue_credit)
        events.during(CdrIssued, self._issued)
        pushes.compose("cdr", self._send)
        server.route("GET", "cdrs", Interface.SENDER)(self._page)

    async def _issued(self, tx: Tx, event: CdrIssued) -> None:
        if partner_id := paying_partner(event.cdr.payer):
            await self._queue(partner_id, _QUEUE_TOPIC, event.cdr.id, tx)

    async def _queue(self, partner_id: str, topic: str, id: str, tx: Tx) -> None:
        await self._pushes.add_composed(tx, partner_id, topic, f"cdr:{id}", {"cdr": id})

    async def _queue_credit(self, tx: Tx, credit: Row[Any]) -> None:
        """It takes the place of a message of its own that was refused."""
        about = {"cdr": credit.id, "state": False}
        await self._pushes.outbox.add(tx, destination(credit.partner), _QUEUE_TOPIC, f"cdr:{credit.id}", about, True)

    async def _send(self, partner: Partner, message: Message) -> None:
        id = message.body["cdr"]
        row = await self._db.one(select(cdrs).where(cdrs.c.id == id))
        if row is None:
            raise RejectedError("the CDR is no longer in the database")
        if row.delivery == Delivery.DELIVERED:
            return
        if not partner.may_offer("cdrs", Interface.RECEIVER):
            await self._db.write(partial(self._leave_to_be_fetched, row))
            return
        # A credit without its CDR would have us pay the eMSP.
        if row.credits and await self._withhold(partner, row.credits):
            return
        try:
            body: Mapping[str, Any] = self._body(cdr_from(row))
        except MalformedError as error:
            raise RejectedError(f"OCPI cannot carry it. {error}") from None
        news = True
        if restored := await restore.restored_at(self._db, row):
            news = not await holds_cdr(partner, body)
            if row.credits:
                body = await restore.credit_of_their_copy(partner, body)
            elif news and row.issued_at > restored and restore.MAY_BE_BILLED not in (message.error or ""):
                await restore.require_unbilled(partner, body, restored)
        # Some eMSPs refuse a CDR whose session they do not have yet. That push has retries of its own.
        try:
            await self._sessions.send(partner, body.get("session_id", ""), with_cdr=news)
            working = partner.offers("sessions", Interface.RECEIVER)
        except PartnerError:
            working = False
        try:
            again = message.attempts > 1 or message.topic != _QUEUE_TOPIC or row.fetched
            await post_cdr(partner, body, again=again or restored is not None)
        except UnavailableError as error:
            if not _blocks_the_queue(message, error, working):
                raise
            await self._db.write(partial(self._queue, partner.id, f"cdr {id}", id))
        else:
            await self._db.write(partial(self.deliveries.delivered, ids=[id]))

    def _body(self, cdr: Cdr) -> dict[str, Any]:
        return to_ocpi(self._partners.identity, cdr).to_json()

    async def _withhold(self, partner: Partner, credited: str) -> bool:
        """Withhold the credit of a CDR that the eMSP does not have."""
        row = await self._db.one(select(cdrs).where(cdrs.c.id == credited))
        assert row
        # It may have arrived all the same: by a push whose answer was lost, or in the list.
        if row.delivery in _GIVEN_UP and await self._holds(partner, row):
            await self._db.write(partial(self.deliveries.delivered, ids=[credited]))
        # Those from before deliveries were recorded count as delivered and fetched, also if they were discarded.
        elif row.delivery == Delivery.DELIVERED and row.fetched and await self._lacks(partner, row):
            await self._db.write(partial(never_arrived, id=credited))
        return await self._db.write(partial(self.deliveries.withhold, credited=credited))

    async def _holds(self, partner: Partner, row: Row[Any]) -> bool | None:
        """None if the eMSP's server failed to say."""
        try:
            held = await holds_cdr(partner, self._body(cdr_from(row)))
        except MalformedError:
            return False
        return None if held is None else bool(held)

    async def _lacks(self, partner: Partner, row: Row[Any]) -> bool:
        """An eMSP that offers no look-up finds no CDR, so its word counts only if it finds one of the same time."""
        c = cdrs.c
        others = select(cdrs).where(c.partner == row.partner, c.channel == CHANNEL, c.delivery == Delivery.DELIVERED)
        # In an outage the credit's push fails too, and we ask again.
        with contextlib.suppress(PartnerError):
            if await self._holds(partner, row) is not False:
                return False
            for side, nearest in ((c.number < row.number, c.number.desc()), (c.number > row.number, c.number.asc())):
                for other in await self._db.all(others.where(side).order_by(nearest).limit(_NEIGHBOURS)):
                    if await self._holds(partner, other):
                        return True
        return False

    async def _leave_to_be_fetched(self, row: Row[Any], tx: Tx) -> None:
        void = row.credits and await tx.one(_VOID.where(cdrs.c.id == row.credits))
        await set_delivery(tx, row.id, Delivery.WITHHELD if void else Delivery.LISTED)
        await self._deliver_by_list(tx, [row.id])

    async def _page(self, call: Call) -> Reply:
        page, c = call.page_request(), cdrs.c
        theirs = c.partner == call.partner.id, c.channel == CHANNEL, *page.filters(c.issued_at)
        theirs += (func.coalesce(c.credits, c.id).not_in(_VOID),)
        total = await self._db.scalar(select(func.count()).select_from(cdrs).where(*theirs))
        query = select(cdrs).where(*theirs).order_by(c.number).offset(page.offset).limit(page.limit)
        listed, news = [], []
        for row in await self._db.all(query):
            try:
                listed.append(to_ocpi(self._partners.identity, cdr_from(row)))
            except MalformedError as error:
                log.warning("OCPI cannot carry a CDR", cdr=row.id, why=str(error))
            else:
                news += [] if row.fetched or row.delivery == Delivery.DELIVERED else [row.id]
        if news:
            await self._db.write(partial(self._note_fetched, news))
        return call.page(listed, total)

    async def _note_fetched(self, ids: list[str], tx: Tx) -> None:
        await tx.execute(cdrs.update().where(cdrs.c.id.in_(ids)).values(fetched=True))
        await self._deliver_by_list(tx, ids)

    async def _deliver_by_list(self, tx: Tx, ids: list[str]) -> None:
        taken = select(cdrs.c.id).where(cdrs.c.id.in_(ids), cdrs.c.fetched, cdrs.c.delivery == Delivery.LISTED)
        await self.deliveries.delivered(tx, [row.id for row in await tx.all(taken)])
