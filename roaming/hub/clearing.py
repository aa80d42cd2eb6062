"""Takes each CDR once, and holds it until the home operator has it."""

from collections.abc import Collection

from sqlalchemy import select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.outbox import Message, Outbox, RefusedError
from roaming.hub import tables
from roaming.hub.directory import Directory
from roaming.hub.links import Links
from roaming.hub.messages import ID_TAKEN, Cdr, Data, token_digest
from roaming.hub.tables import receipts
from roaming.hub.transfer import CALL_TIMEOUT, RejectedError


class Clearing:
    def __init__(
        self, db: Database, outbox: Outbox, directory: Directory, links: Links, member_ids: Collection[str]
    ) -> None:
        self._db = db
        self._outbox = outbox
        self._directory = directory
        self._links = links
        self._member_ids = member_ids
        outbox.route("", self._deliver)

    async def take(self, member: str, cdr: Cdr) -> Data:
        if cdr.operator_id != member:
            raise RejectedError(f"operatorId: you are {member}, and can bill in no other name")
        holder = await self._directory.holder(token_digest("card", cdr.id_tag))
        home = cdr.home_operator_id or (holder.member if holder else None)
        is_member = home is not None and (home in self._member_ids or await self._directory.knows(home))

        async def work(tx: Tx) -> None:
            earlier = await tx.one(select(receipts).where(receipts.c.operator == member, receipts.c.id == cdr.id))
            if earlier:
                if earlier.fingerprint != cdr.fingerprint or cdr.home_operator_id not in (None, earlier.home):
                    raise RejectedError(ID_TAKEN)
                return
            if home is None or home == member or not is_member:
                raise RejectedError(
                    "the token's home operator is no other member of this hub; name it in homeOperatorId"
                )
            receipt = {"operator": member, "id": cdr.id, "home": home, "fingerprint": cdr.fingerprint}
            await tx.execute(receipts.insert(), receipt | {"received_at": now()})
            body = cdr.model_dump(mode="json") | {
                "home_operator_id": home,
                "id_tag": cdr.id_tag if holder else cdr.masked_tag,
            }
            await self._outbox.add(tx, home, f"{member}/{cdr.transaction_id}", "cdr", body)

        await self._db.write(work)
        return Data()

    async def resume(self, member: str) -> None:
        """Offer a member that is back all its CDRs, the ones that it refused too: it may have been upgraded."""
        await self._outbox.replay(member)
        self._outbox.wake(member)

    async def _deliver(self, message: Message) -> None:
        cdr = Cdr.model_validate(message.body)
        if cdr.credit_for and await self._holds(message, cdr.credit_for):
            # It is offered again behind that CDR.
            raise RefusedError(f"it credits {cdr.credit_for}, which its home has not taken")
        try:
            await self._links.ask(message.destination, cdr, timeout=CALL_TIMEOUT)
        except RejectedError as error:
            raise RefusedError(str(error)) from None

    async def _holds(self, credit: Message, id: str) -> bool:
        """Tell whether a CDR of the credit's transaction is still here."""
        c = tables.outbox.c
        held = select(c.body).where(c.destination == credit.destination, c.topic == credit.topic, c.id < credit.id)
        return any(Cdr.model_validate(row.body).id == id for row in await self._db.all(held))
