"""What an operator sees of partners and does with them, for the API and the console."""

from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from datetime import datetime
from typing import Any, Literal

import structlog
from pydantic import BaseModel, Field, ValidationError, computed_field
from sqlalchemy import Row, select

from chassis import clock
from chassis.database import Tx
from chassis.outbox import Backlog, Message
from chassis.web import Page, PageRequest, ProblemError
from chassis.web.conditions import Condition
from roaming.ocpi.client import PartnerError
from roaming.ocpi.handshake import HandshakeError, Handshakes
from roaming.ocpi.models import Interface
from roaming.ocpi.owed import Owed, ReadOwed
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import SUSPENDED, Partners, PartyTakenError
from roaming.ocpi.pauses import Pause
from roaming.ocpi.pushes import Pushes, destination
from roaming.ocpi.selftest import SelfTest, self_test

log = structlog.get_logger()
PartnerStatus = Literal["ok", "discovering", "failing", "suspended", "ended"]


class FailedPoll(BaseModel):
    module: str
    since: datetime = Field(description="The first of the failures in a row.")
    at: datetime
    error: str

    def __str__(self) -> str:
        return f"The poll of its {self.module} failed at {clock.timestamp(self.at)}: {self.error}"


class PartnerView(BaseModel):
    """Every node shows `failed_polls` and `pauses`. The rest of its health is as the node that answers has seen it."""

    id: str
    name: str
    parties: list[str]
    status: PartnerStatus
    error: str | None
    failed_polls: list[FailedPoll]
    pauses: list[Pause]
    answered_at: datetime | None
    versions_url: str
    modules: list[str]
    configured: bool
    switches: dict[str, Any]
    connected_at: datetime
    discovered_at: datetime | None
    resyncing: bool
    backlog: Backlog


class Invitation(BaseModel):
    versions_url: str
    token: str
    expires_at: datetime


class Ending(BaseModel):
    """The connection has ended here. If the partner could not be told, `error` says why."""

    told: bool
    error: str | None
    owed: Owed

    @computed_field  # type: ignore[prop-decorator]
    @property
    def summary(self) -> str:
        return "The connection has ended." + ("" if self.told else f" The partner was not told: {self.error}")


class QueuedCdr(BaseModel):
    id: str
    session: int | None
    credit: bool
    incl_vat: str = Field(description="Negative in a credit")
    currency: str


ReadCdrs = Callable[[Sequence[Message]], Awaitable[Mapping[int, QueuedCdr]]]
"""Returns the CDR of each message that carries one, by the message's id."""


class QueuedMessage(BaseModel):
    id: int
    topic: str
    kind: str
    body: Any
    created_at: datetime
    attempts: int
    refused: bool
    error: str | None
    cdr: QueuedCdr | None = None


class PartnerAdmin:
    """Its methods raise `ProblemError`. `resync` sends a partner all that is ours, and fetches all that is theirs."""

    def __init__(
        self,
        partners: Partners,
        pushes: Pushes,
        resync: Callable[[Partner], Awaitable[object]],
        read_owed: ReadOwed,
        read_cdrs: ReadCdrs | None = None,
    ) -> None:
        self._partners = partners
        self._db = partners.db
        self._table = partners.tables.partners
        self._outbox = pushes.outbox
        self._handshakes = Handshakes(partners)
        self._resync = resync
        self._read_owed, self._read_cdrs = read_owed, read_cdrs
        self._resyncing: set[str] = set()

    async def page(self, paging: PageRequest) -> Page[PartnerView]:
        backlogs = await self._outbox.backlog()
        return await paging.fetch(
            self._db, select(self._table), self._table.c.id, item=lambda row: self._view(row, backlogs)
        )

    async def get(self, partner_id: str) -> PartnerView:
        row = await self._row(partner_id)
        return self._view(row, await self._outbox.backlog(destination(row.id)))

    async def register(self, versions_url: str, token: str) -> PartnerView:
        try:
            return await self.get(await self._handshakes.register(versions_url, token))
        except HandshakeError as error:
            raise ProblemError(502, str(error)) from None
        except PartyTakenError as error:
            raise ProblemError(409, str(error)) from None

    async def invite(self, party: str | None = None) -> Invitation:
        token, expires_at = await self._handshakes.invite(party and party.upper())
        return Invitation(versions_url=self._partners.identity.versions_url, token=token, expires_at=expires_at)

    async def rotate(self, partner_id: str) -> PartnerView:
        try:
            await self._handshakes.rotate(await self._connected(partner_id))
        except HandshakeError as error:
            raise ProblemError(502, str(error)) from None
        return await self.get(partner_id)

    async def owed(self, partner_id: str) -> Owed:
        row = await self._row(partner_id)
        backlogs = await self._outbox.backlog(destination(row.id))
        return await self._read_owed(row, sum(each.waiting + each.refused for each in backlogs.values()))

    async def end(self, partner_id: str) -> Ending:
        partner = self._partners.suspended(partner_id) or await self._connected(partner_id)
        owed = await self.owed(partner.id)
        error = await self._handshakes.end(partner)
        return Ending(told=error is None, error=error, owed=owed)

    async def test(self, partner_id: str) -> SelfTest:
        return await self_test(self._partners, await self._connected(partner_id))

    async def switch(self, partner_id: str, changes: Mapping[str, Any], condition: Condition) -> PartnerView:
        known = (await self._row(partner_id)).id
        try:
            checked = self._partners.switches.model_validate(changes).model_dump(mode="json", exclude_unset=True)
        except ValidationError as error:
            faults = (f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}" for fault in error.errors()[:10])
            raise ProblemError(422, "; ".join(faults)) from None

        async def work(tx: Tx) -> None:
            if row := await self._partners.stored(tx, known):
                condition.check(self._view(row, {}).switches, "partner")
                await self._partners.change(tx, known, switches=row.switches | checked)

        await self._db.write(work)
        return await self.get(known)

    async def resync(self, partner_id: str) -> PartnerView:
        """Begin a resync, unless one is under way."""
        partner = await self._connected(partner_id)
        if partner.id not in self._resyncing:
            self._resyncing.add(partner.id)
            self._partners.spawn(self._run_resync(partner), name=f"resync of {partner.id}")
        return await self.get(partner.id)

    async def messages(self, partner_id: str, paging: PageRequest, refused: bool | None = None) -> Page[QueuedMessage]:
        to = destination((await self._row(partner_id)).id)
        (after,) = paging.after(int) or (0,)
        found = await self._outbox.messages(to, refused=refused, after=after, limit=paging.limit + 1)
        cdrs = await self._read_cdrs(found) if self._read_cdrs else {}
        return paging.page(found, lambda message: message.id, lambda message: _queued(message, cdrs.get(message.id)))

    async def replay(self, partner_id: str, ids: Collection[int] | None = None) -> int:
        """Queue refused messages again, and try those that wait at once, whatever wait the partner has asked for."""
        partner = await self._connected(partner_id)
        await self._partners.lift_pauses(partner)
        to = destination(partner.id)
        count = await self._outbox.replay(to, ids)
        self._outbox.wake(to)
        return count

    async def discard(self, partner_id: str, ids: Collection[int] | None = None) -> int:
        return await self._outbox.discard(destination((await self._row(partner_id)).id), ids)

    async def _run_resync(self, partner: Partner) -> None:
        try:
            await self._resync(partner)
        except PartnerError as error:
            log.warning("a resync failed", partner=partner.id, why=str(error))
        finally:
            self._resyncing.discard(partner.id)

    async def _row(self, partner_id: str) -> Row[Any]:
        named = select(self._table).where(self._table.c.id == partner_id.upper())
        if not (partner_id.isprintable() and (row := await self._db.one(named))):
            raise ProblemError(404, "There is no such partner. Write it like DE-AAA.")
        return row

    async def _connected(self, partner_id: str) -> Partner:
        row = await self._row(partner_id)
        if row.token and (partner := await self._partners.find(row.id)):
            return partner
        if self._partners.suspended(row.id):
            raise ProblemError(409, f"{row.id} is suspended. {SUSPENDED}")
        raise ProblemError(409, f"The connection with {row.id} has ended. Register or invite it again.")

    def _view(self, row: Row[Any], backlogs: Mapping[str, Backlog]) -> PartnerView:
        partner = self._partners.get(row.id) if row.token else None
        failed = [
            FailedPoll(module=module, **poll)
            for module, poll in sorted((row.failed_polls or {}).items())
            if partner and partner.offers(module, Interface.SENDER)
        ]
        pauses = partner.pauses.all() if partner else []
        lasting = [partner.skipped if partner else None, *map(str, failed)]
        lasting += [str(pause) for pause in pauses if not any(str(pause) in poll.error for poll in failed)]
        error = "; ".join(filter(None, lasting)) or (partner and (partner.client.error or partner.discovery_error))
        status: PartnerStatus = "failing" if error else "ok" if row.discovered_at else "discovering"
        if not row.token:
            status = "ended"
        elif self._partners.suspended(row.id):
            status, error = "suspended", SUSPENDED
        return PartnerView(
            id=row.id,
            name=row.name,
            parties=row.parties,
            status=status,
            error=error or None,
            failed_polls=failed,
            pauses=pauses,
            answered_at=partner.client.answered_at if partner else None,
            versions_url=row.versions_url,
            modules=sorted({endpoint["identifier"] for endpoint in row.endpoints}),
            configured=row.settings_digest is not None,
            switches=self._partners.switches.model_validate(row.switches).model_dump(mode="json"),
            connected_at=row.connected_at,
            discovered_at=row.discovered_at,
            resyncing=row.id in self._resyncing,
            backlog=backlogs.get(destination(row.id), Backlog()),
        )


def _queued(message: Message, cdr: QueuedCdr | None) -> QueuedMessage:
    return QueuedMessage.model_validate(message, from_attributes=True).model_copy(update={"cdr": cdr})
