"""Sessions as rows, and the ways to look for them."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, Select, func, or_, select

from chassis.database import Database, Reader
from chassis.database.search import stored_spellings
from chassis.web import Page, PageRequest
from csms.core.authorization import Method, Payer
from csms.core.ledger.facts import Fact
from csms.core.ledger.session import Billing, Interruption, Session
from csms.store.facts import decode, read_facts
from csms.store.filters import narrowest_first
from csms.store.rows import build, columns
from csms.store.tables import readings, sessions, stations
from roaming import uids, vids

ACTIVE, COMPLETED = "active", "completed"
# The states that sessions pile up in.
_LASTING = (COMPLETED, Billing.BILLED, Billing.UNBILLED)
INTERRUPTED = sessions.c.interruption.is_not(None) | ~sessions.c.present
"""Of an active session: see `Session.interrupted`."""
_COST = ("excl_vat", "incl_vat", "currency")
# Chargers' clocks differ, so a session that began this much later still counts as a rival.
_CLOCK_SLACK = timedelta(minutes=10)


def session_from(row: Any) -> Session:
    cost = {name: getattr(row, name) for name in _COST} if row.currency else None
    return build(Session, {**row._mapping, "cost": cost})


def session_values(session: Session) -> dict[str, Any]:
    payer, cost = session.payer, session.cost
    return columns(session, "id", "cost") | {
        "status": ACTIVE if session.active else COMPLETED,
        "method": session.method,
        "token": session.token,
        **{name: payer and getattr(payer, name) for name in ("partner", "account", "contract")},
        "billed_token": payer and payer.billed_token and payer.billed_token.upper(),
        **{name: cost and getattr(cost, name) for name in _COST},
    }


def _active_under(payer: Payer, aliases: tuple[str, ...]) -> ColumnElement[bool]:
    if payer.method is not Method.AUTOCHARGE:
        return (sessions.c.token == payer.token) & (sessions.c.status == ACTIVE)
    # Each eMSP knows of its own sessions only, and would allow a clone. Whoever pays, the key is the local VID.
    c, vids = sessions.alias().c, (payer.token, *aliases)
    active = select(c.id).where(c.status == ACTIVE)
    # The concatenation keeps the database from choosing the index on the method.
    shown = active.where(c.key.in_(vids), c.method.concat("") == Method.AUTOCHARGE)
    return sessions.c.id.in_(shown.union_all(active.where(c.token.in_(vids))))


@dataclass(frozen=True, slots=True)
class SessionFilter:
    """`token` is a card, a VID, or the uid that one was billed under; `since` and `until` bound the start."""

    station: str | None = None
    location: str | None = None
    active: bool | None = None
    billing: Billing | None = None
    method: Method | None = None
    token: str | None = None
    contract: str | None = None
    account: str | None = None
    partner: str | None = None
    since: datetime | None = None
    until: datetime | None = None
    vid: str | None = None
    """What `token` is stored as if it may be a MAC, unless it is a partner's card."""
    interrupted: bool | None = None

    def query(self, spelt: Collection[str] = ()) -> Select[Any]:
        """`spelt` has the stored spellings of its contract and its token, which mean the same in any case."""
        c = sessions.c
        states = (
            (c.status, None if self.active is None else ACTIVE if self.active else COMPLETED),
            (c.billing, self.billing),
        )
        narrow = [
            *(each for each in states if each[1] not in _LASTING),
            (c.account, self.account),
            (c.station_id, self.station),
            (c.location_id, self.location),
        ]
        wide = [
            (c.partner, self.partner),
            (c.method, self.method),
            *(each for each in states[::-1] if each[1] in _LASTING),
        ]
        by_period = (self.since or self.until) and all(value is None for _, value in narrow)
        indexed = not (self.token or self.contract or by_period)
        query = select(sessions).where(*narrowest_first(narrow + wide, indexed=indexed))
        if self.contract is not None:
            contracts = {self.contract, *(each for each in spelt if each.lower() == self.contract.lower())}
            query = query.where((c.contract.concat("") if self.token else c.contract).in_(contracts))
        if self.token:
            cases = (case(name) for name in (self.token, self.vid or self.token) for case in (str.upper, str.lower))
            stored = (each for each in spelt if each.lower() == self.token.lower())
            shown = c.token.in_({*vids.spellings(self.token), *uids.spellings(self.token), *cases, *stored})
            query = query.where(shown | (c.billed_token == self.token.upper()))
        if self.interrupted is not None:
            interrupted = (c.status == ACTIVE) & INTERRUPTED
            query = query.where(interrupted if self.interrupted else ~interrupted)
        if self.since:
            query = query.where(c.started_at >= self.since)
        return query.where(c.started_at < self.until) if self.until else query


@dataclass(frozen=True, slots=True)
class IdleReading:
    evse: int
    fact: Fact


class Sessions:
    def __init__(self, db: Database) -> None:
        self._db = db
        self.active_at = db.lookup(self._active_at)
        """Takes a station's id, and gives its active sessions or None."""

    async def get(self, id: int) -> Session | None:
        return await self.read(self._db, id)

    async def read(self, reader: Reader, id: int) -> Session | None:
        found = await self.where(reader, sessions.c.id == id) if 0 < id < 2**63 else []
        return found[0] if found else None

    async def where(self, reader: Reader, *conditions: ColumnElement[bool], limit: int | None = None) -> list[Session]:
        """Newest first."""
        rows = await reader.all(select(sessions).where(*conditions).order_by(sessions.c.id.desc()).limit(limit))
        return [session_from(row) for row in rows]

    async def has_transaction(self, station_id: str, transaction: str) -> bool:
        c = sessions.c
        named = select(c.id).where(c.station_id == station_id, c.transaction == transaction)
        return await self._db.scalar(named.limit(1)) is not None

    async def page(self, paging: PageRequest, only: SessionFilter | None = None) -> Page[Session]:
        """Newest first: by arrival, or by start if the filter has a period."""
        only = only or SessionFilter()
        key = (sessions.c.started_at, sessions.c.id) if only.since or only.until else (sessions.c.id,)
        spelt = set[str]()
        for column, typed in ((sessions.c.contract, only.contract), (sessions.c.token, only.token)):
            spelt.update(await stored_spellings(self._db, typed, column) if typed else ())
        return await paging.fetch(self._db, only.query(spelt), *key, item=session_from, descending=True)

    async def facts(self, id: int) -> list[Fact]:
        return list(await read_facts(self._db, id))

    async def idle_readings(self, station_id: str, paging: PageRequest) -> Page[IdleReading]:
        query = select(readings).where(readings.c.station_id == station_id)
        return await paging.fetch(
            self._db, query, readings.c.id, item=lambda row: IdleReading(row.evse, decode(row.body)), descending=True
        )

    async def at_session_limit(
        self,
        payer: Payer,
        station_id: str,
        evse: int | None,
        at: datetime,
        aliases: tuple[str, ...] = (),
        /,
        reader: Reader | None = None,
    ) -> bool:
        """Tell whether the token is in as many sessions as it may be, other than at this EVSE."""
        if payer.max_sessions is None or payer.token is None:
            return False
        c = sessions.c
        rivals = select(func.count()).where(_active_under(payer, aliases), c.payer.is_not(None), c.present)
        # Anybody can pose as a pending station, and must not keep a customer from charging.
        its = select(stations.c.id).where(stations.c.id == c.station_id, stations.c.admitted)
        back = (c.interruption == Interruption.OFFLINE) & stations.c.node.is_not(None)
        rivals = rivals.where(c.started_at <= at + _CLOCK_SLACK, its.where(c.interruption.is_(None) | back).exists())
        if evse:
            rivals = rivals.where(or_(c.station_id != station_id, c.evse != evse))
        count: int = await (reader or self._db).scalar(rivals)
        return count >= payer.max_sessions

    async def _active_at(self, ids: list[str]) -> dict[str, list[Session]]:
        found = defaultdict(list)
        query = select(sessions).where(sessions.c.station_id.in_(ids), sessions.c.status == ACTIVE)
        for row in await self._db.all(query):
            found[row.station_id].append(session_from(row))
        return found
