"""Who held each of our cards and vehicles, and when.

A token that was removed counts as its last holder's until somebody else gets it, since that is who still carries it.
"""

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from datetime import datetime

from sqlalchemy import or_, select, union

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.ownership import ERASED, Holding, Person, Rows, keyed
from csms.core.customers import VehicleStatus
from csms.store.tables import cards, decisions, former_holders, sessions, vehicles

_c = former_holders.c

History = list[tuple[str | None, Holding]]
"""A token's holders in order: each one's account, if they had one, and their time."""


async def note_handover(tx: Tx, leaving: Mapping[str, str | None], *, added: Collection[str] = ()) -> None:
    """Call this before tokens leave the accounts given, and before tokens that nobody holds are `added`."""
    last = {token: history[-1][0] for token, history in (await histories(tx, added)).items()}
    ended = dict.fromkeys(added) | last | dict(leaving)
    # A time without an account matters only if somebody charged in it.
    used = await _used(tx, [token for token, account in ended.items() if account is None])
    # One that was used and has no history was erased, and that time must not pass for a later holder's.
    ended |= dict.fromkeys(used.intersection(added) - last.keys(), ERASED)
    rows = [{"token": token, "until": now(), "account": id} for token, id in ended.items() if id or token in used]
    await tx.execute(tx.insert(former_holders).on_conflict_do_nothing(), rows)


async def histories(reader: Reader, tokens: Collection[str]) -> dict[str, History]:
    """Leaves out the tokens that were never ours."""
    ends: defaultdict[str, list[tuple[str | None, datetime | None]]] = defaultdict(list)
    if wanted := list(tokens):
        for row in await reader.all(select(former_holders).where(_c.token.in_(wanted)).order_by(_c.until)):
            ends[row.token].append((row.account, row.until))
        held = or_(vehicles.c.status != VehicleStatus.SEEN, vehicles.c.account.is_not(None))
        of_vehicles = select(vehicles.c.id, vehicles.c.account).where(vehicles.c.id.in_(wanted), held)
        of_cards = select(cards.c.uid, cards.c.account).where(cards.c.uid.in_(wanted))
        for row in await reader.all(union(of_cards, of_vehicles)):
            ends[row.uid].append((row.account, None))
    return {token: _history(token, each) for token, each in ends.items()}


async def holdings_of(reader: Reader, account: str) -> list[Holding]:
    """Return the times in which an account held each of its present and former tokens."""
    named = (select(key).where(key.table.c.account == account) for key in (cards.c.uid, vehicles.c.id, _c.token))
    found = await histories(reader, [row[0] for row in await reader.all(union(*named))])
    return [holding for history in found.values() for holder, holding in history if holder == account]


async def holder_at(reader: Reader, token: str, at: datetime) -> str | None:
    history = (await histories(reader, [token])).get(token, [])
    return next((account for account, holding in history if holding.covers(at) and account != ERASED), None)


async def erase_holder(tx: Tx, rows: Rows, _: Person) -> None:
    """When the token changed hands stays known for as long as it has another holder, whose time that bounds."""
    await tx.execute(former_holders.update().where(keyed(former_holders, rows)).values(account=None))
    tokens = {row.token for row in rows}
    remaining = await histories(tx, tokens)
    listed = select(cards.c.uid).where(cards.c.uid.in_(tokens))
    listed_too = select(vehicles.c.id).where(vehicles.c.id.in_(tokens))
    still_held = {row[0] for row in await tx.all(union(listed, listed_too))}
    gone = [token for token in tokens - still_held if all(id in (None, ERASED) for id, _ in remaining[token])]
    await tx.execute(former_holders.delete().where(_c.token.in_(gone)))
    await tx.execute(vehicles.update().where(vehicles.c.card.in_(gone)).values(card=None))


def _history(token: str, ends: Sequence[tuple[str | None, datetime | None]]) -> History:
    changes = [until for _, until in ends[:-1]]
    times = zip([None, *changes], [*changes, None], strict=True)
    return [(account, Holding(token, *time)) for (account, _), time in zip(ends, times, strict=True)]


async def _used(reader: Reader, tokens: Sequence[str]) -> set[str]:
    if not tokens:
        return set()
    paying = (
        select(table.c.token).where(table.c.token.in_(tokens), table.c.payer.is_not(None))
        for table in (decisions, sessions)
    )
    return {row.token for row in await reader.all(union(*paying))}
