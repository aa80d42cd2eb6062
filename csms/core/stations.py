"""Stations, their EVSEs and connectors, and the locations where they stand."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta
from decimal import Decimal
from enum import StrEnum

from csms.core.errors import ConflictError, InvalidFieldError
from roaming.travel import Position

MAX_ID_LENGTH = 64
MAX_EVSES = 256

_PHASES = {"AC_2_PHASE": 2, "AC_2_PHASE_SPLIT": 2, "AC_3_PHASE": 3}


def check_station_id(id: str) -> str:
    if not 0 < len(id) <= MAX_ID_LENGTH or not id.isprintable() or "/" in id or id != id.strip() or not id.strip("."):
        rule = f"A station's id has 1 to {MAX_ID_LENGTH} printable characters, and no slash."
        raise InvalidFieldError("id", rule, rule)
    return id


def fold_id(id: str) -> str:
    """Return what all spellings of a station's id have in common. Never fold in SQL, where each database differs."""
    return id.casefold()


class AmbiguousIdError(ConflictError):
    def __init__(self, twins: Collection[str]) -> None:
        names = " and ".join(sorted(twins))
        super().__init__(f"The ids of the stations {names} differ only by letter case. Spell the one you mean exactly.")


def match_id(id: str, alike: Collection[str]) -> str:
    """Return which of the stored ids that fold like `id` is meant, or `id` if there are none.

    Only a database from before ids were folded can hold several.
    """
    if id in alike or not alike:
        return id
    if len(alike) > 1:
        raise AmbiguousIdError(alike)
    return next(iter(alike))


@dataclass(frozen=True, slots=True)
class Connector:
    """A plug or socket, in OCPI's words. On AC, the voltage is line to neutral."""

    id: int
    standard: str
    format: str
    power_type: str
    max_voltage: int
    max_amperage: int
    max_electric_power: int | None = None

    @property
    def phases(self) -> int:
        return _PHASES.get(self.power_type, 1)

    @property
    def max_power_w(self) -> int:
        return self.max_electric_power or self.max_voltage * self.max_amperage * self.phases


@dataclass(frozen=True, slots=True)
class Evse:
    id: int
    evse_id: str | None = None
    connectors: tuple[Connector, ...] = ()

    @property
    def max_power_w(self) -> int | None:
        return max((connector.max_power_w for connector in self.connectors), default=None)


@dataclass(frozen=True, slots=True)
class Setup:
    """A station's settings, as the operator entered them."""

    name: str | None = None
    location_id: str | None = None
    tariff_id: str | None = None
    group: str | None = None
    free_vend: bool = False
    web_payment: bool = False
    priority: int = 0
    security_profile: int | None = None
    password_hash: str | None = field(default=None, repr=False)
    evses: tuple[Evse, ...] = ()

    @property
    def needs_sign_in(self) -> bool:
        return bool(self.password_hash or self.security_profile)


@dataclass(frozen=True, slots=True)
class Claim:
    """A connection that named a station, with no password or certificate and from no trusted network."""

    id: str
    address: str
    tls: bool
    hidden: bool
    """The address is that of a proxy, which is not declared or did not name its client."""
    added: bool = False
    """The operator has set the station up, so it is admitted as soon as it signs in."""
    moved: bool = False
    """An earlier connection came from another address."""


@dataclass(frozen=True, slots=True)
class Nameplate:
    """The vendor, model and other details from a station's BootNotification."""

    vendor: str | None = None
    model: str | None = None
    serial_number: str | None = None
    firmware: str | None = None
    iccid: str | None = None
    imsi: str | None = None
    meter_serial_number: str | None = None


@dataclass(frozen=True, slots=True)
class Station:
    """`protocol` is the subprotocol of its latest connection, and `node` the server that holds it while online."""

    id: str
    admitted: bool
    setup: Setup = Setup()
    nameplate: Nameplate = Nameplate()
    protocol: str | None = None
    node: str | None = None
    booted_at: datetime | None = None
    last_seen_at: datetime | None = None
    updated_at: datetime | None = None
    clock_offset: timedelta = timedelta()
    """How far ahead its clock was known to be at its latest transaction."""
    free_vend_changes: tuple[datetime, ...] = ()
    """The latest times at which `setup.free_vend` was switched on or off."""
    generation: str | None = field(default=None, compare=False)
    """Random, and new with each disconnect by the operator. A connection lasts only while it stays the same."""
    claim: Claim | None = None
    """Its latest connection, if that proved nothing."""

    @property
    def waiting(self) -> Claim | None:
        """The claim, until the operator has decided on it."""
        return None if self.admitted else self.claim

    @property
    def added(self) -> bool:
        return self.admitted or bool(self.claim and self.claim.added)

    def with_setup(self, setup: Setup, *, admit: bool) -> "Station":
        """A setup never admits a connection that is waiting. One with a password ends it."""
        added = admit or self.added
        if not self.waiting:
            return replace(self, setup=setup, admitted=added)
        if setup.needs_sign_in:
            return replace(self, setup=setup, admitted=added, claim=None)
        return replace(self, setup=setup, claim=replace(self.waiting, added=added))

    @property
    def online(self) -> bool:
        return self.node is not None

    def free_vend_at(self, at: datetime) -> bool:
        switches = sum(changed > at for changed in self.free_vend_changes)
        return self.setup.free_vend != (switches % 2 == 1)

    def evse(self, id: int | None) -> Evse | None:
        return next((evse for evse in self.setup.evses if evse.id == id), None)

    def max_power_w(self, evse: int | None) -> int | None:
        """Return an EVSE's rating, if it has one on record."""
        found = self.evse(evse)
        return found.max_power_w if found else None


class Status(StrEnum):
    """A connector's state. 2.x says only `occupied` of the five that have a car; its session tells the rest."""

    AVAILABLE = "available"
    OCCUPIED = "occupied"
    CHARGING = "charging"
    SUSPENDED_EV = "suspended_ev"
    SUSPENDED_EVSE = "suspended_evse"
    FINISHING = "finishing"
    RESERVED = "reserved"
    UNAVAILABLE = "unavailable"
    FAULTED = "faulted"

    @property
    def has_car(self) -> bool:
        return self not in (Status.AVAILABLE, Status.RESERVED, Status.UNAVAILABLE, Status.FAULTED)


@dataclass(frozen=True, slots=True)
class ConnectorStatus:
    """EVSE 0 is the station itself. `at` is when we were told."""

    station_id: str
    evse: int
    connector: int
    status: Status
    at: datetime
    error: str | None = None
    info: str | None = None


@dataclass(frozen=True, slots=True)
class Location:
    """`max_amps` is the location's limit per phase; `fallback_amps` is what an EVSE may draw when started offline."""

    id: str
    name: str
    address: str
    city: str
    country: str
    latitude: str
    longitude: str
    time_zone: str
    postal_code: str | None = None
    state: str | None = None
    parking_type: str | None = None
    publish: bool = True
    max_amps: Decimal | None = None
    fallback_amps: Decimal = Decimal(0)
    updated_at: datetime | None = None

    @property
    def position(self) -> Position:
        return Position(float(self.latitude), float(self.longitude))
