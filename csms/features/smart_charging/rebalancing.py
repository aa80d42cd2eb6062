"""The two transactions of load sharing: choosing the limits to send, and storing what the stations answered.

Both hold the location's lock, and a limit is stored before it is sent. So any node may rebalance at any time.
"""

import secrets
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, select

from chassis.clock import now
from chassis.database import Reader, Tx
from csms.core.stations import Station
from csms.features.smart_charging import alerts, tables
from csms.features.smart_charging.location_load import LoadReader, LocationLoad, Observations
from csms.features.smart_charging.rules.plan import DEFAULT, Key, plan
from csms.features.smart_charging.send_profiles import Limit, LimitRequest, LimitResult
from csms.features.smart_charging.shares import Share
from csms.gateway.links import Links
from csms.store.rows import build, columns


class Rebalanced(NamedTuple):
    requests: list[LimitRequest]
    next_at: datetime | None
    evses: int
    """How many it had to read."""


async def lock(tx: Tx, location_id: str) -> None:
    await tx.lock(f"load:{location_id}")


async def remind(tx: Tx, location_id: str, at: datetime) -> None:
    """Have some node rebalance the location at `at`, even if this one dies."""
    await tx.upsert(tables.reminders, {"location_id": location_id, "due_at": at})


async def read_share(reader: Reader, key: Key) -> Share | None:
    row = await reader.one(select(tables.shares).where(*_by_key(key)))
    return build(Share, row._mapping) if row else None


class Rebalancer:
    def __init__(self, loads: LoadReader, links: Links, node: str) -> None:
        self._loads, self._links, self._node = loads, links, node

    async def rebalance(self, location_id: str, seen: Observations, lease: timedelta, tx: Tx) -> Rebalanced:
        """Store the limits to send next. A request that has no result after `lease` is given up."""
        await lock(tx, location_id)
        load = await self._loads.read(tx, location_id, seen)
        limits: dict[Key, int | None] = {
            key: None
            for key, share in load.shares.items()
            if key[0] in load.released and load.released[key[0]].online and _can_be_removed(load, share)
        }
        if load.limit is not None:
            limits |= plan(load.limit, load.fallback_amps, load.planned).to_send

        booting = {id for id, station in (load.stations | load.released).items() if self._is_booting(station)}
        requests = [_request(load, key, amps) for key, amps in limits.items() if key[0] not in booting]
        for request in requests:
            share, held = request.share, max(request.share.held, request.amps or 0)
            # Once its removal is under way, a profile is not relied on, even if the limit comes back.
            amps = None if request.amps is None else share.amps
            load.shares[share.station_id, share.evse] = replace(
                share, amps=amps, held=held, order_id=request.id, wait_until=load.at + lease
            )

        await tx.upsert(
            tables.shares, [columns(share) for key, share in load.shares.items() if share != load.stored.get(key)]
        )
        for key in load.stored.keys() - load.shares.keys():
            await tx.execute(tables.shares.delete().where(*_by_key(key)))
        lapses_at = await alerts.store(tx, load)
        moments = [*load.changes, lapses_at]
        moments += [at for share in load.shares.values() for at in (share.wait_until, share.resumes_at)]
        next_at = min((at for at in moments if at and at > load.at), default=None)
        if next_at:
            await remind(tx, location_id, next_at)
        else:
            await tx.execute(tables.reminders.delete().where(tables.reminders.c.location_id == location_id))
        return Rebalanced(requests, next_at, sum(len(station.evses) for station in load.planned))

    def _is_booting(self, station: Station) -> bool:
        """One that is about to boot may ignore a request, which would then hold up later ones until the timeout."""
        link = self._links.get(station.id)
        return station.node == self._node and not (link and link.ready)


async def store_outlives(request: LimitRequest, tx: Tx) -> None:
    await lock(tx, request.share.location_id)
    key = request.share.station_id, request.share.evse
    await tx.execute(tables.shares.update().where(*_by_key(key)).values(outlives=True))


async def store_result(request: LimitRequest, result: LimitResult, tx: Tx) -> str | None:
    """Return the location that the station now counts for, unless the request has been given up on."""
    key = request.share.station_id, request.share.evse
    await lock(tx, request.share.location_id)
    share = await read_share(tx, key)
    if share is None or share.order_id != request.id:
        return None
    if result.problem and result.maybe:
        share = share.failed(result.problem, share.held, now())
    elif result.problem:
        share = replace(share, outlives=request.share.outlives).failed(result.problem, request.share.held, now())
    elif request.amps is None or result.form is None:
        await tx.execute(tables.shares.delete().where(*_by_key(key)))
        return share.location_id
    else:
        share = share.accepted(request.amps, result.form, now())
    await tx.upsert(tables.shares, columns(share))
    return share.location_id


def _request(load: LocationLoad, key: Key, amps: int | None) -> LimitRequest:
    id, share = secrets.token_hex(8), load.shares[key]
    if amps is None:
        return LimitRequest(id, share)
    planned = next(station for station in load.planned if station.id == key[0])
    default = load.shares[key[0], DEFAULT].dialect
    limit = Limit(amps, load.wirings[key], load.stations[key[0]], planned.on_default, len(planned.evses) == 1, default)
    return LimitRequest(id, share, limit)


def _can_be_removed(load: LocationLoad, share: Share) -> bool:
    """The default goes first, or it would pause a car whose share has gone."""
    default = load.shares.get((share.station_id, DEFAULT))
    return share.profile.ready and (default is None or default is share or default.profile.failing)


def _by_key(key: Key) -> tuple[ColumnElement[bool], ...]:
    return tables.shares.c.station_id == key[0], tables.shares.c.evse == key[1]
