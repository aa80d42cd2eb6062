"""Whether a visitor can pay at an EVSE, and at what price."""

from dataclasses import dataclass
from enum import Enum, auto
from zoneinfo import ZoneInfo

import orjson

from chassis.clock import now
from chassis.credentials import digest
from chassis.database import Database
from csms.core.pricing import Tariff
from csms.core.stations import Station, Status
from csms.features.payments.limits import ReserveRange
from csms.features.payments.payment import Payment, State
from csms.features.payments.store import PaymentStore
from csms.settings.payments import PaymentSettings
from csms.store.stations import Stations
from csms.store.tariff_snapshots import TariffSnapshots

_UNUSABLE = (Status.UNAVAILABLE, Status.FAULTED)


class CannotPay(Enum):
    OFFLINE = auto()
    OUT_OF_ORDER = auto()
    RESERVED = auto()
    IN_USE = auto()
    NO_PRICE = auto()
    FREE_VEND = auto()
    TOO_MANY_SCANS = auto()
    PROVIDER_DOWN = auto()


class CannotPayError(Exception):
    """Nobody can pay at this EVSE just now."""

    def __init__(self, cause: CannotPay) -> None:
        self.cause = cause


@dataclass(frozen=True, slots=True)
class Quote:
    station: Station
    provider: str
    tariff: Tariff
    reserves: ReserveRange

    @property
    def price_hash(self) -> str:
        """Goes with the page's form, to show which price the visitor agreed to."""
        return digest(orjson.dumps([self.tariff.to_json(), str(self.reserves.usual)]).decode())[:16]


class Quotes:
    def __init__(
        self,
        settings: PaymentSettings,
        db: Database,
        store: PaymentStore,
        stations: Stations,
        snapshots: TariffSnapshots,
    ) -> None:
        self._settings, self._db, self._store = settings, db, store
        self._stations, self._snapshots = stations, snapshots

    async def get(self, station_id: str, evse: int) -> Quote:
        """Raises CannotPayError."""
        station, provider = await self._stations.get(station_id), self._settings.provider
        if not (station and station.admitted and station.setup.web_payment and provider):
            raise CannotPayError(CannotPay.NO_PRICE)
        if station.setup.free_vend:
            raise CannotPayError(CannotPay.FREE_VEND)
        snapshot = await self._snapshots.current(self._db, station)
        if not (snapshot.tariff and snapshot.location):
            raise CannotPayError(CannotPay.NO_PRICE)
        if not station.online:
            raise CannotPayError(CannotPay.OFFLINE)
        if await self.is_taken(station_id, evse):
            raise CannotPayError(CannotPay.IN_USE)
        own, whole = await self._statuses(station_id, evse), await self._statuses(station_id, 0)
        if any(statuses and all(each in _UNUSABLE for each in statuses) for statuses in (own, whole)):
            raise CannotPayError(CannotPay.OUT_OF_ORDER)
        if Status.RESERVED in own:
            raise CannotPayError(CannotPay.RESERVED)
        usual, zone = self._settings.reserve_in(snapshot.tariff.currency), ZoneInfo(snapshot.location.time_zone)
        return Quote(station, provider, snapshot.tariff, ReserveRange.under(snapshot.tariff, usual, zone, now()))

    async def has_evse(self, station: Station, evse: int) -> bool:
        """The operator's list counts, and without one what the station has reported."""
        if station.setup.evses:
            return station.evse(evse) is not None
        return evse > 0 and bool(await self._statuses(station.id, evse))

    async def is_taken(self, station_id: str, evse: int) -> bool:
        return await self._store.is_evse_taken(self._db, station_id, evse)

    async def is_contested(self, payment: Payment) -> bool:
        """Whether somebody else is at the provider's page for the same EVSE."""
        paying = await self._store.at_evse(self._db, payment.station_id, payment.evse, State.PAYING)
        return any(each.id != payment.id for each in paying)

    async def _statuses(self, station_id: str, evse: int) -> list[Status]:
        known = await self._stations.statuses(self._db, [station_id])
        return [each.status for each in known.get(station_id, ()) if each.evse == evse]
