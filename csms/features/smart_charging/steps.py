"""The two transactions of load sharing: deciding on orders, and taking their results.

Both hold the location's lock, and an order is stored before it is sent. So any node may take a step at any time.
"""

import secrets
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from sqlalchemy import ColumnElement, select

from chassis.clock import now
from chassis.database import Reader, Tx
from csms.core.stations import Station
from csms.features.smart_charging import tables
from csms.features.smart_charging.location_load import News, Site, read_site
from csms.features.smart_charging.rules.plan import DEFAULT, Key, plan
from csms.features.smart_charging.send_profiles import Order, Result
from csms.features.smart_charging.shares import Share
from csms.services import Services
from csms.store.rows import build, columns


class Step(NamedTuple):
    orders: list[Order]
    next_at: datetime | None
    size: int
    """How many EVSEs it had to read."""


async def lock(tx: Tx, location_id: str) -> None:
    await tx.lock(f"load:{location_id}")


async def remind(tx: Tx, location_id: str, at: datetime) -> None:
    await tx.upsert(tables.reminders, {"location_id": location_id, "due_at": at})


async def read_share(reader: Reader, key: Key) -> Share | None:
    row = await reader.one(select(tables.shares).where(*_is(key)))
    return build(Share, row._mapping) if row else None


async def take_step(services: Services, location_id: str, news: News, lease: timedelta, tx: Tx) -> Step:
    await lock(tx, location_id)
    site = await read_site(services, tx, location_id, now(), news)
    limits: dict[Key, int | None] = {
        key: None
        for key, share in site.shares.items()
        if key[0] in site.leavers and site.leavers[key[0]].online and share.grant.ready
    }
    if site.limit is not None:
        limits |= plan(site.limit, site.fallback_amps, site.members).orders

    arriving = {id for id, station in (site.stations | site.leavers).items() if _is_arriving(services, station)}
    orders = [_order(site, key, amps) for key, amps in limits.items() if key[0] not in arriving]
    for order in orders:
        share, held = order.share, max(order.share.held, order.amps or 0)
        # Once its removal is under way, a profile is not relied on, even if the limit comes back.
        amps = None if order.amps is None else share.amps
        site.shares[share.station_id, share.evse] = replace(
            share, amps=amps, held=held, order_id=order.id, wait_until=site.at + lease
        )

    await tx.upsert(
        tables.shares, [columns(share) for key, share in site.shares.items() if share != site.stored.get(key)]
    )
    for key in site.stored.keys() - site.shares.keys():
        await tx.execute(tables.shares.delete().where(*_is(key)))
    moments = site.changes + [at for share in site.shares.values() for at in (share.wait_until, share.resumes_at)]
    next_at = min((at for at in moments if at and at > site.at), default=None)
    if next_at:
        await remind(tx, location_id, next_at)
    else:
        await tx.execute(tables.reminders.delete().where(tables.reminders.c.location_id == location_id))
    return Step(orders, next_at, sum(len(member.outlets) for member in site.members))


async def take_result(order: Order, result: Result, tx: Tx) -> str | None:
    """Return the location that the station now counts for, unless the order has been given up on."""
    key = order.share.station_id, order.share.evse
    await lock(tx, order.share.location_id)
    share = await read_share(tx, key)
    if share is None or share.order_id != order.id:
        return None
    if result.problem:
        share = share.failed(result.problem, share.held if result.maybe else order.share.held, now())
    elif order.amps is None or result.dialect is None:
        await tx.execute(tables.shares.delete().where(*_is(key)))
        return share.location_id
    else:
        share = share.accepted(order.amps, result.dialect, now())
    await tx.upsert(tables.shares, columns(share))
    return share.location_id


def _is_arriving(services: Services, station: Station) -> bool:
    """One that is about to boot may ignore a request, which would then hold up its line until the timeout."""
    link = services.links.get(station.id)
    return station.node == services.node and not (link and link.ready)


def _order(site: Site, key: Key, amps: int | None) -> Order:
    share, default, wiring = site.shares[key], site.shares.get((key[0], DEFAULT)), site.wirings.get(key)
    # What it took for its default it may still refuse for a session.
    dialect = share.dialect or (default.dialect if default and not share.failures else None)
    if dialect and dialect.unit == "A" and wiring and wiring.dc:
        dialect = None
    return Order(secrets.token_hex(8), share, amps, wiring, dialect)


def _is(key: Key) -> tuple[ColumnElement[bool], ...]:
    return tables.shares.c.station_id == key[0], tables.shares.c.evse == key[1]
