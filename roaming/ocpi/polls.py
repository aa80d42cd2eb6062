"""Runs the polls of partners' lists: one at a time for each, again after an outage, with failures on record."""

import asyncio
import contextlib
from collections.abc import Awaitable, Callable

import structlog

from chassis.database import StorageError
from chassis.service import Backoff
from roaming.ocpi.client import PartnerError, UnavailableError
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.pauses import PausedError
from roaming.ocpi.status import ListFullError

log = structlog.get_logger()
_RETRIES = 8
_Key = tuple[Partner, str, bool]
Fetch = Callable[[], Awaitable[object]]


class Polls:
    def __init__(self, partners: Partners) -> None:
        self._partners = partners
        self._under_way: set[_Key] = set()
        self._retries: dict[_Key, asyncio.Task[object]] = {}

    async def run(self, partner: Partner, module: str, fetch: Fetch, *, full: bool) -> None:
        """Return after the first try. The next ones are made in the background, until a new poll takes their place."""
        if (key := (partner, module, full)) not in self._under_way:
            if retry := self._retries.pop(key, None):
                retry.cancel()
            await self._try(key, fetch, Backoff())

    async def _try(self, key: _Key, fetch: Fetch, backoff: Backoff) -> None:
        partner, module, _ = key
        self._under_way.add(key)
        try:
            await fetch()
            await self._partners.note_poll(partner, module, None)
        except (PartnerError, ListFullError, StorageError) as error:
            asked = error.retry_after if isinstance(error, PartnerError) else 0
            if not backoff.failures:
                log.warning("a poll failed", partner=partner.id, module=module, why=str(error))
            # Our own database is no fault of the partner's, and nor is a request that we held back.
            if not (isinstance(error, StorageError) or (isinstance(error, PausedError) and not error.http)):
                with contextlib.suppress(StorageError):
                    await self._partners.note_poll(partner, module, str(error))
            if isinstance(error, UnavailableError | StorageError) and backoff.failures < _RETRIES:
                retry = self._retry(key, fetch, backoff, max(asked, backoff.next()))
                self._retries[key] = self._partners.spawn(retry, name=f"poll of {partner.id}")
        finally:
            self._under_way.discard(key)

    async def _retry(self, key: _Key, fetch: Fetch, backoff: Backoff, wait: float) -> None:
        await asyncio.sleep(wait)
        del self._retries[key]
        if self._partners.get(key[0].id) is key[0]:
            await self._try(key, fetch, backoff)
