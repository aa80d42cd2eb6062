"""Naming an account or a group makes it. A request can say whether it means to, so that a typing slip makes none."""

from dataclasses import dataclass
from typing import Annotated

from fastapi import Depends, Query

from chassis.database import Reader
from csms.api.stored_ids import ReaderOf
from csms.store import known_names

_NewAccount = Annotated[
    bool | None, Query(description="False: the account must exist. True: it must not. Unset: it is made if it is new")
]
_NewGroup = Annotated[bool, Query(description="False: the group must have a member already")]


@dataclass(frozen=True, slots=True)
class AccountRule:
    db: Reader
    new: bool | None

    async def check(self, id: str | None) -> None:
        if id and self.new is not None:
            await (known_names.require_no_account if self.new else known_names.require_account)(self.db, id)


async def _account_rule(db: ReaderOf, new_account: _NewAccount = None) -> AccountRule:
    return AccountRule(db, new_account)


async def _may_be_new(new_group: _NewGroup = True) -> bool:
    return new_group


NamedAccount = Annotated[AccountRule, Depends(_account_rule)]
NewGroup = Annotated[bool, Depends(_may_be_new)]
