"""What a visitor can do: open a payment with a scanned code, pay, and stop."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import timedelta
from enum import Enum, auto
from typing import Any
from zoneinfo import ZoneInfo

import orjson
import structlog

from chassis.clock import now
from chassis.credentials import digest
from chassis.ratelimit import RateLimit
from csms.core.authorization import Limits
from csms.core.pricing import Tariff
from csms.core.stations import Location, Station, Status
from csms.features.payments import payment as rules
from csms.features.payments.capture import Cashier
from csms.features.payments.codes import Secrets, new_id, new_token
from csms.features.payments.limits import LimitsError, Reserves, read_limits
from csms.features.payments.notices import Notices
from csms.features.payments.occupancy import is_taken
from csms.features.payments.payment import Payment, Reason, State
from csms.features.payments.providers.provider import DeclinedError, Order, TooSmallError, UnavailableError
from csms.features.payments.store import Register
from csms.features.payments.tables import payments
from csms.services import Services
from csms.store.rows import columns

OPENINGS = "60/minute"
_UNUSABLE = (Status.UNAVAILABLE, Status.FAULTED)

log = structlog.get_logger()


class Hindrance(Enum):
    OFFLINE = auto()
    OUT_OF_ORDER = auto()
    RESERVED = auto()
    IN_USE = auto()
    NO_PRICE = auto()
    FREE_VEND = auto()
    CROWDED = auto()
    PROVIDER = auto()


class HinderedError(Exception):
    """Nobody can pay at this EVSE just now."""

    def __init__(self, hindrance: Hindrance) -> None:
        self.hindrance = hindrance


class PriceChangedError(Exception):
    """The price is no longer the one that the visitor saw."""


@dataclass(frozen=True, slots=True)
class Offer:
    station: Station
    location: Location
    tariff: Tariff
    reserves: Reserves

    @property
    def mark(self) -> str:
        """Goes with the page's form, to show which price the visitor agreed to."""
        return digest(orjson.dumps([self.tariff.to_json(), str(self.reserves.usual)]).decode())[:16]


class Visits:
    def __init__(self, services: Services, register: Register, keys: Secrets, cashier: Cashier | None) -> None:
        self._services, self._db, self._settings = services, services.db, services.settings.payments
        self._register, self._keys, self._cashier = register, keys, cashier
        self._notices, self._openings = Notices(services), RateLimit(OPENINGS)
        self._pay_timeout = timedelta(seconds=self._settings.pay_timeout)

    async def find(self, *links: str) -> list[Payment]:
        """Newest first."""
        found = await self._register.where(self._db, payments.c.link_hash.in_(map(digest, links))) if links else []
        return sorted(found, key=lambda payment: payment.created_at, reverse=True)

    async def has_evse(self, station: Station, evse: int) -> bool:
        """The operator's list counts, and without one what the station has reported."""
        if station.setup.evses:
            return station.evse(evse) is not None
        return evse > 0 and bool(await self._statuses(station, evse))

    async def offer(self, station_id: str, evse: int) -> Offer:
        station = await self._services.stations.get(station_id)
        if not (station and station.admitted and station.setup.web_payment and self._cashier):
            raise HinderedError(Hindrance.NO_PRICE)
        if station.setup.free_vend:
            raise HinderedError(Hindrance.FREE_VEND)
        snapshot, at = await self._services.tariff_snapshots.current(self._db, station), now()
        if not (snapshot.tariff and snapshot.location):
            raise HinderedError(Hindrance.NO_PRICE)
        if not station.online:
            raise HinderedError(Hindrance.OFFLINE)
        if await is_taken(self._services, self._db, station_id, evse):
            raise HinderedError(Hindrance.IN_USE)
        own, whole = await self._statuses(station, evse), await self._statuses(station, 0)
        if any(statuses and all(each in _UNUSABLE for each in statuses) for statuses in (own, whole)):
            raise HinderedError(Hindrance.OUT_OF_ORDER)
        if Status.RESERVED in own:
            raise HinderedError(Hindrance.RESERVED)
        usual, zone = self._settings.reserve_in(snapshot.tariff.currency), ZoneInfo(snapshot.location.time_zone)
        return Offer(station, snapshot.location, snapshot.tariff, Reserves.under(snapshot.tariff, usual, zone, at))

    async def open(self, station: Station, evse: int, own: list[Payment]) -> Payment:
        """Begin a payment for a visitor who scanned a good code, unless one of their `own` is under way here."""
        here = [each for each in own if (each.station_id, each.evse) == (station.id, evse)]
        payment = next((each for each in here if each.state in (State.PAYING, State.STARTING, State.CHARGING)), None)
        if payment and (
            payment.state is not State.CHARGING or await is_taken(self._services, self._db, station.id, evse)
        ):
            return payment
        offer = await self.offer(station.id, evse)
        assert self._cashier
        if not self._openings.allow((station.id, evse)):
            raise HinderedError(Hindrance.CROWDED)
        at, tariff, provider = now(), offer.tariff, self._cashier.provider.name
        payment = Payment(
            new_id(), station.id, evse, provider, tariff.currency, {}, new_token(), at, at + self._pay_timeout
        )
        row = columns(payment) | {"link_hash": digest(self._keys.link(payment.id))}
        await self._db.write(lambda tx: tx.execute(payments.insert(), row))
        self._notices.hold(station, evse)
        return payment

    async def has_rival(self, payment: Payment) -> bool:
        """Whether somebody else is at the provider's page for the same EVSE."""
        paying = await self._register.at_evse(self._db, payment.station_id, payment.evse, State.PAYING)
        return any(each.id != payment.id for each in paying)

    async def agree(self, payment: Payment, offer: Offer, form: Mapping[str, str]) -> Payment:
        """Fix the price and the limits. They never change after this, so a repeated order is the same order."""
        assert self._cashier
        if form.get("price") != offer.mark:
            raise PriceChangedError
        limits = read_limits(form, offer.reserves)
        assert limits.cost is not None
        agreed: dict[str, Any] = {
            "state": State.PAYING,
            "due_at": now() + self._pay_timeout,
            "provider": self._cashier.provider.name,
            "currency": offer.tariff.currency,
            "tariff": offer.tariff.to_json(),
            "max_energy_wh": limits.energy_wh,
            "max_seconds": limits.seconds,
            "reserve": limits.cost,
        }
        payment = await self._register.change(
            payment, lambda it: replace(it, **agreed) if it.state is State.OPEN else it
        )
        if payment.reserve:
            self._notices.hold(offer.station, payment.evse)
        return payment

    async def alters(self, payment: Payment, form: Mapping[str, str]) -> bool:
        """Whether the visitor went back to the price, and sends other limits than those that are fixed by now."""
        if payment.state is not State.PAYING or "price" not in form:
            return False
        try:
            limits = read_limits(form, (await self.offer(payment.station_id, payment.evse)).reserves)
        except LimitsError:
            return True
        return limits != Limits(payment.max_energy_wh, payment.max_seconds, payment.reserve)

    async def check_out(self, payment: Payment, description: str, return_url: str) -> Payment:
        """Get the provider's page for an agreed payment, or start at once if it is free."""
        if payment.state is not State.PAYING or payment.checkout:
            return payment
        if not self._cashier or self._cashier.provider.name != payment.provider:
            raise HinderedError(Hindrance.PROVIDER)
        if not payment.reserve:
            return await self._cashier.accept(payment, None)
        assert payment.due_at
        order = Order(payment.id, payment.reserve, payment.currency, description, return_url, payment.due_at)
        try:
            checkout = await self._cashier.provider.open_checkout(order)
        except (UnavailableError, DeclinedError) as error:
            why = str(error)
            log.warning("the provider opened no checkout", payment=payment.id, why=why)
            if isinstance(error, TooSmallError):
                return await self._register.change(
                    payment, lambda it: rules.give_up(it, Reason.RESERVE_TOO_SMALL, now())
                )
            await self._register.change(payment, lambda it: replace(it, error=why))
            raise HinderedError(Hindrance.PROVIDER) from error
        # If the payment has ended meanwhile, nobody learns the page's URL, so nobody can pay there.
        opened: dict[str, Any] = {"checkout": checkout.id, "checkout_url": checkout.url, "error": None}
        return await self._register.change(
            payment, lambda it: replace(it, **opened) if it.state is State.PAYING else it
        )

    async def stop(self, payment: Payment) -> None:
        """One who has only seen the price leaves no record: that payment expires."""
        if payment.state is not State.OPEN:
            await self._register.change(payment, lambda it: rules.stop(it, now()))
        station = await self._services.stations.get(payment.station_id)
        if station and payment.state in (State.OPEN, State.PAYING) and not await self.has_rival(payment):
            self._notices.free(station, payment.evse)

    async def _statuses(self, station: Station, evse: int) -> list[Status]:
        known = await self._services.stations.statuses(self._db, [station.id])
        return [each.status for each in known.get(station.id, ()) if each.evse == evse]
