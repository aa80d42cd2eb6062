"""How much each partner may store with us."""

import asyncio
from collections import Counter
from collections.abc import Awaitable, Callable
from datetime import datetime, timedelta

from chassis import clock


class Quota:
    """To measure a list of millions would hold up the writer, so that is done now and then, and additions are counted.

    What is deleted, and what other nodes add, counts from the next measurement on.
    """

    def __init__(
        self, most: int, measure: Callable[[str], Awaitable[int]], every: timedelta = timedelta(minutes=15)
    ) -> None:
        self.most, self._measure, self._every = most, measure, every
        self._used: Counter[str] = Counter()
        self._due: dict[str, datetime] = {}
        self._measuring = asyncio.Lock()

    async def refresh(self, partner_id: str) -> None:
        """Call this before the transaction that calls `take`."""
        if self._is_due(partner_id):
            async with self._measuring:
                if self._is_due(partner_id):
                    self._used[partner_id] = await self._measure(partner_id)
                    self._due[partner_id] = clock.now() + self._every

    def take(self, partner_id: str, amount: int = 1, *, reserve: bool = False) -> bool:
        """Count an addition and return True, or return False if it does not fit. The `reserve` is a tenth more."""
        fits = self._used[partner_id] + amount <= self.most + (self.most // 10 if reserve else 0)
        if fits:
            self._used[partner_id] += amount
        return fits

    def _is_due(self, partner_id: str) -> bool:
        return partner_id not in self._due or self._due[partner_id] <= clock.now()
