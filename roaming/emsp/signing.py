"""Blind signatures for CPOs, within limits that keep them from listing the VIDs of every MAC."""

import asyncio
import contextlib
from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta
from typing import Any

import structlog
from sqlalchemy import delete, func, select

from chassis import clock
from chassis.database import Database, Reader, StorageError, Tx
from chassis.ratelimit import RateLimit
from roaming.emsp.notices import Kind, Notices
from roaming.emsp.settings import OprfSettings
from roaming.emsp.tables import ALLOWANCE_PERIOD, sessions, signatures, throttles
from roaming.ocpi.partner import Partner
from roaming.ocpi.partners import Partners
from roaming.ocpi.status import MalformedError, OcpiError, Status
from roaming.oprf import InvalidElementError, Key

log = structlog.get_logger()
REVIEW_SECONDS = 5.0


@dataclass(frozen=True, slots=True)
class Usage:
    """A CPO's use of the key in the last 24 hours."""

    cpo: str
    signatures: int
    sessions: int
    allowance: int
    throttled_since: datetime | None


class Signer:
    """Counts in memory, so that a signature costs no write, and adds its counts to every node's in the database."""

    def __init__(self, db: Database, key: Key, settings: OprfSettings, partners: Partners, notices: Notices) -> None:
        self._db = db
        self._key = key
        self.fingerprint = key.fingerprint
        self._settings = settings
        self._partners = partners
        self._notices = notices
        self._limit = RateLimit(settings.rate_limit)
        self._throttle = RateLimit(settings.throttled_rate_limit)
        self._uncounted: Counter[str] = Counter()
        self._throttled: set[str] = set()

    def sign(self, partner: Partner, element: bytes) -> bytes:
        limit = self._throttle if partner.id in self._throttled else self._limit
        if not limit.allow(partner.id):
            why = "Far more signatures than sessions" if limit is self._throttle else "Too many signatures"
            wait = {"Retry-After": str(max(1, limit.retry_after(partner.id)))}
            raise OcpiError(Status.CLIENT_ERROR, f"{why}: try again later", http=429, headers=wait)
        try:
            evaluated = self._key.evaluate_blinded(element)
        except InvalidElementError:
            raise MalformedError("blinded_element: it is not a point of P-256") from None
        self._uncounted[partner.id] += 1
        return evaluated

    async def run(self) -> None:
        while True:
            await asyncio.sleep(REVIEW_SECONDS)
            with contextlib.suppress(StorageError):
                await self.review()

    async def review(self) -> None:
        """Store this node's counts, and throttle or release each CPO that they bear on."""
        counts, self._uncounted = self._uncounted, Counter()
        affected = [p for p in self._partners.all() if p.id in counts or p.id in self._throttled]

        async def work(tx: Tx) -> None:
            await tx.lock("signatures")
            hour = clock.now().replace(minute=0, second=0, microsecond=0)
            for partner in affected:
                insert = tx.insert(signatures).values(cpo=partner.id, hour=hour, count=counts[partner.id])
                added = {"count": signatures.c["count"] + insert.excluded["count"]}
                await tx.execute(insert.on_conflict_do_update(index_elements=["cpo", "hour"], set_=added))
                await self._check_allowance(tx, await self.usage(tx, partner))

        if affected:
            try:
                await self._db.write(work)
            except StorageError:
                self._uncounted.update(counts)
                raise
        self._throttled = {row.cpo for row in await self._db.all(select(throttles.c.cpo))}

    async def usage(self, reader: Reader, partner: Partner) -> Usage:
        now = clock.now()
        signed = (
            select(func.sum(signatures.c["count"]))
            .filter_by(cpo=partner.id)
            .where(signatures.c.hour > now - ALLOWANCE_PERIOD)
        )
        # Only sessions of real drivers earn signatures: those are billed, and the driver is told of each.
        charged = select(func.count()).where(
            sessions.c.cpo.in_(partner.parties),
            sessions.c.started_at.between(now - ALLOWANCE_PERIOD, now + timedelta(hours=1)),
            sessions.c.contract_id.is_not(None),
            sessions.c.announced,
        )
        count = await reader.scalar(charged)
        return Usage(
            cpo=partner.id,
            signatures=int(await reader.scalar(signed) or 0),
            sessions=count,
            allowance=self._settings.daily_allowance + self._settings.signatures_per_session * count,
            throttled_since=await reader.scalar(select(throttles.c.since).filter_by(cpo=partner.id)),
        )

    async def pardon(self, partner: Partner) -> None:
        """Forget a CPO's signatures, which lifts its throttle."""

        async def work(tx: Tx) -> None:
            await tx.lock("signatures")
            await tx.execute(delete(signatures).filter_by(cpo=partner.id))
            await tx.execute(delete(throttles).filter_by(cpo=partner.id))

        self._uncounted.pop(partner.id, None)
        await self._db.write(work)
        self._throttled.discard(partner.id)

    async def _check_allowance(self, tx: Tx, usage: Usage) -> None:
        if usage.signatures <= usage.allowance:
            if usage.throttled_since:
                await tx.execute(delete(throttles).filter_by(cpo=usage.cpo))
        elif await tx.insert_new(throttles, {"cpo": usage.cpo, "since": clock.now()}):
            figures: dict[str, Any] = {"cpo": usage.cpo, "signatures": usage.signatures, "sessions": usage.sessions}
            text = "{cpo} asked for {signatures} signatures in a day with {sessions} sessions, and is throttled."
            await self._notices.add(tx, Kind.OPRF_ANOMALY, text.format(**figures), **figures)
            tx.after_commit(lambda: log.warning("a CPO asks for far more signatures than it has sessions", **figures))
