"""Works out who a request about personal data is about."""

from dataclasses import replace
from datetime import datetime, timedelta

from sqlalchemy import func, select

from chassis.database import Reader
from chassis.ownership import ERASED, Holding, Person, Records
from csms.core.errors import NotFoundError
from csms.store.holders import histories, holdings_of
from csms.store.tables import accounts, decisions, sessions
from roaming import uids, vids

# Around a token's use, its other names turn up in frames and commands.
_SLACK = timedelta(days=1)


async def account_holder(reader: Reader, records: Records, id: str) -> Person:
    """An account that was removed, but not erased, is found by the tokens that it held or by the audit trail."""
    account = await reader.one(select(accounts).where(accounts.c.id == id))
    person = Person(id, await holdings_of(reader, id))
    if account:
        same_name = accounts.c.id != id, func.lower(accounts.c.name) == func.lower(account.name or "")
        namesakes = {row.id for row in await reader.all(select(accounts.c.id).where(*same_name))}
        return replace(person, names=[name for name in (account.name, account.email) if name], namesakes=namesakes)
    if id == ERASED or not (person.holdings or await records.has_quoted(person)):
        raise NotFoundError("There is no such account.")
    return person


async def token_holder(reader: Reader, records: Records, token: str, key: str) -> Person:
    """Whoever holds a card, a VID or a contract, or held it last. Another account's time with it is left out.

    `key` is the token's VID if it may be a MAC. A partner's card of six bytes is stored under both.
    """
    token, key = token.strip(), key.strip()
    person = Person(None, [Holding(spelt) for spelt in {key, *vids.spellings(token), *uids.spellings(token)}])
    ours = await histories(reader, {key.upper(), key.lower(), *vids.spellings(token)})
    # A card and a vehicle with the same six bytes have one VID, in different letter case.
    if history := ours.get(key) or next(iter(ours.values()), None):
        holder, _ = history[-1]
        person = Person(None, [holding for account, holding in history if account in (None, holder)], holder=holder)
    if not (await records.knows(person) or await records.has_quoted(person)):
        raise NotFoundError("Nothing is kept about this card, vehicle or contract.")
    return person


async def with_aliases(reader: Reader, records: Records, person: Person) -> Person:
    """Add what stations were shown for them: a contract's cards, our VID of a partner's vehicle, a stand-in tag."""
    own = set(person.spellings)
    uses: dict[str, tuple[datetime, datetime]] = {}
    for time in (decisions.c.at, sessions.c.heard_at):
        async for rows in records.owned(time.table, person):
            for row in rows:
                at = row._mapping[time]
                for alias in {row.key, row.token} - own - {None}:
                    first, last = uses.get(alias, (at, at))
                    uses[alias] = min(first, at), max(last, at)
    aliases = [Holding(alias, first - _SLACK, last + _SLACK) for alias, (first, last) in uses.items()]
    # One of our own tokens that is not theirs is somebody else's, whose session was billed to them.
    ours = await histories(reader, uses)
    aliases = [alias for alias in aliases if alias.token not in ours]
    # A frame has a UID as the reader spelt it.
    held = *person.holdings, *aliases
    spelt = [replace(each, token=uid) for each in held for uid in uids.spellings(each.token)[1:]]
    return replace(person, aliases=[*aliases, *spelt])
