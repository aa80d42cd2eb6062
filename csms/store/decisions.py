"""The record of every authorization, and the starts that we asked stations for."""

from datetime import datetime

from sqlalchemy import bindparam, or_, select

from chassis.clock import now
from chassis.database import Database, Tx
from chassis.web import Page, PageRequest
from csms.core.authorization import Decision, Limits, Outcome, Payer, RemoteStart, decision_id_at
from csms.core.events import DecisionMade
from csms.core.tokens import TokenKind
from csms.store.events import Events
from csms.store.filters import narrowest_first
from csms.store.rows import builder, columns
from csms.store.tables import cards, decisions, remote_starts

decision_from = builder(Decision)
_remote_start_from = builder(RemoteStart)


class Decisions:
    def __init__(self, db: Database, events: Events) -> None:
        self._db, self._events = db, events
        self._append = db.appender(decisions)
        c = decisions.c
        same = c.key == bindparam("key"), c.id >= bindparam("since"), c.station_id.concat("") == bindparam("station")
        self._latest_kind = db.prepare(select(c.kind).where(*same).order_by(c.id.desc()).limit(1))

    async def get(self, id: str) -> Decision | None:
        row = await self._db.one(select(decisions).where(decisions.c.id == id))
        return decision_from(row) if row else None

    async def page(
        self,
        paging: PageRequest,
        station: str | None = None,
        token: str | None = None,
        kind: TokenKind | None = None,
        outcome: Outcome | None = None,
    ) -> Page[Decision]:
        """Newest first. `token` is a card, a contract, or a VID under anybody's key."""
        c = decisions.c
        what = [(c.kind, kind), (c.outcome, outcome)]
        wanted = [(c.station_id, station), *(what if outcome is Outcome.ACCEPTED else what[::-1])]
        query = select(decisions).where(*narrowest_first(wanted, indexed=not token))
        if token:
            spellings = {token, token.upper(), token.lower()}
            query = query.where(or_(*(column.in_(spellings) for column in (c.key, c.token, c.contract))))
        return await paging.fetch(self._db, query, c.id, item=decision_from, descending=True)

    async def latest_kind(self, station_id: str, key: str, since: datetime, /) -> TokenKind | None:
        rows = await self._latest_kind(station=station_id, key=key, since=decision_id_at(since))
        return TokenKind(rows[0].kind) if rows else None

    async def keep(self, made: Decision) -> None:
        searched = {name: made.payer and getattr(made.payer, name) for name in ("token", "account", "contract")}
        await self._append(columns(made) | searched | {"steps": [tuple(step) for step in made.steps]})
        self._events.announce(DecisionMade(made))


class RemoteStarts:
    def __init__(self, db: Database) -> None:
        self._db, c = db, remote_starts.c
        named = or_(c.key == bindparam("key"), c.id == bindparam("id"))
        unused = c.station_id == bindparam("station"), c.session_id.is_(None), c.expires_at >= bindparam("at")
        self._find = db.prepare(select(remote_starts).where(named, *unused).order_by(c.id.desc()).limit(16))

    async def add(
        self,
        tx: Tx,
        station_id: str,
        evse: int | None,
        key: str,
        expires_at: datetime,
        payer: Payer | None = None,
        limits: Limits | None = None,
    ) -> RemoteStart:
        """Expect a start with the tag `key`. The id that this returns serves as 2.x's `remoteStartId`."""
        values = {"station_id": station_id, "evse": evse, "key": key.upper(), "payer": payer, "expires_at": expires_at}
        holder = select(cards.c.account).where(cards.c.uid == key.upper()).scalar_subquery()
        whose = {"token": payer and payer.token, "account": payer.account if payer else holder, "created_at": now()}
        adding = remote_starts.insert().values(values | whose | {"limits": limits or Limits()})
        return _remote_start_from(await tx.one(adding.returning(remote_starts)))

    async def get(self, id: int) -> RemoteStart | None:
        row = await self._db.one(select(remote_starts).where(remote_starts.c.id == id))
        return _remote_start_from(row) if row else None

    async def cancel(self, tx: Tx, id: int) -> bool:
        """Withdraw it, and return False if a session has used it already."""
        c = remote_starts.c
        await tx.execute(remote_starts.delete().where(c.id == id, c.session_id.is_(None)))
        return await tx.scalar(select(c.session_id).where(c.id == id)) is None

    async def withdraw(self, tx: Tx, station_id: str, key: str) -> None:
        """Expect no further start with this tag."""
        c = remote_starts.c
        unused = (c.station_id == station_id, c.key == key.upper(), c.session_id.is_(None))
        await tx.execute(remote_starts.delete().where(*unused))

    async def claim(self, tx: Tx, id: int, session_id: int) -> bool:
        c = remote_starts.c
        unused = or_(c.session_id.is_(None), c.session_id == session_id)
        return await tx.execute(remote_starts.update().where(c.id == id, unused).values(session_id=session_id)) > 0

    async def find(self, station_id: str, key: str | None, id: int | None, at: datetime, /) -> list[RemoteStart]:
        rows = await self._find(station=station_id, key=key, id=id, at=at)
        return [_remote_start_from(row) for row in rows]
