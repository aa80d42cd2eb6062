"""Who a request about personal data is about."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

ERASED = "(erased)"


@dataclass(frozen=True, slots=True)
class Holding:
    """A time in which somebody held a token. No `since` is from the first, and no `until` is to this day."""

    token: str
    since: datetime | None = None
    until: datetime | None = None

    def covers(self, at: datetime | None) -> bool:
        """`None` is the present."""
        if at is None:
            return self.until is None
        return (self.since is None or self.since < at) and (self.until is None or at <= self.until)


@dataclass(frozen=True)
class Person:
    """An account, or else the holder of a token. Tokens compare without regard to case."""

    account: str | None
    holdings: Collection[Holding] = ()
    names: Collection[str] = ()
    """What a note might call them: a name, an e-mail address."""
    namesakes: Collection[str] = ()
    """Other accounts of the same name. In their rows, the name means them."""
    holder: str | None = None
    """Where there is no `account`: the one that holds the token. A row that names another is not this person's."""
    aliases: Collection[Holding] = ()
    """Other tokens that stood for them, such as a contract's cards. They are redacted, but make no row theirs."""

    @cached_property
    def spellings(self) -> list[str]:
        """Their tokens, in each letter case that a column may have."""
        return sorted({case(holding.token) for holding in self.holdings for case in (str, str.upper, str.lower)})

    def held(self, token: str, at: datetime | None) -> bool:
        return any(holding.covers(at) for holding in self._by_token.get(token.lower(), ()))

    def is_not(self, account: str | None) -> bool:
        """Whether a row that names this account is somebody else's."""
        return account not in (None, self.account, self.holder)

    @cached_property
    def _by_token(self) -> dict[str, list[Holding]]:
        found = defaultdict(list)
        for holding in self.holdings:
            found[holding.token.lower()].append(holding)
        return found
