"""Export and erasure of one token's data. What they do to each table is declared in `tables.py`."""

import json
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import select

from chassis.database import Database
from chassis.errors import UserError
from chassis.ownership import Holding, Person, Records, batches
from roaming.hub import tables
from roaming.hub.directory import Directory
from roaming.hub.messages import Cdr, Kind, listing_key, token_digest


@dataclass(frozen=True, slots=True)
class HomeToken:
    """A card's uid or a VID, at one member. Only the member knows when its driver held it: `since` and `until`."""

    member: str
    kind: Kind
    uid: str
    since: datetime | None = None
    until: datetime | None = None

    @property
    def person(self) -> Person:
        """The list has only the present, which is not a former holder's."""
        key = listing_key(self.kind, token_digest(self.kind, self.uid), self.member)
        return Person(None, [] if self.until else [Holding(key)], holder=self.member)


class Privacy:
    """It may work beside a running hub."""

    def __init__(self, db: Database) -> None:
        self._db = db
        self._records = Records(db, tables.metadata)
        # It adds no claims, and a running hub notices its changes by itself.
        directory = Directory(db, max_tokens=0, on_change=lambda: None)
        self._records.erase_with(tables.claims, directory.erase_claims)
        self._records.erase_with(tables.listings, directory.erase_listings)

    async def export(self, token: HomeToken) -> dict[str, list[Any]]:
        await self._require_member(token.member)
        lists: dict[str, list[Any]] = json.loads(b"".join([part async for part in self._records.export(token.person)]))
        return lists | {"cdrs": await self._undelivered_cdrs(token)}

    async def erase(self, token: HomeToken) -> dict[str, list[Any]]:
        """Return the export from before. Its CDRs stay until their home has them."""
        before = await self.export(token)
        await self._records.withdraw(token.person)
        await self._records.erase(token.person)
        return before

    async def _require_member(self, member: str) -> None:
        """Or a misspelt id, or the wrong database, would pass for a token of which nothing is stored."""
        billed = select(tables.outbox.c.id).filter_by(destination=member).limit(1)
        if not (await self._db.one(select(tables.members).filter_by(id=member)) or await self._db.one(billed)):
            raise UserError(
                f"this hub holds nothing of {member}; check the id, and pass the --config that it runs with"
            )

    async def _undelivered_cdrs(self, token: HomeToken) -> list[Any]:
        holding, found = Holding(token.uid.upper(), token.since, token.until), []
        async for rows in batches(self._db, tables.outbox, select(tables.outbox).filter_by(destination=token.member)):
            for row in rows:
                cdr = Cdr.model_validate(row.body)
                if (cdr.kind, cdr.id_tag.upper()) == (token.kind, holding.token) and holding.covers(cdr.session_start):
                    found.append(row.body)
        return found
