"""What a load run is to do."""

from dataclasses import dataclass, field

from simulators.dialling import check_url, check_version
from simulators.errors import SimulatorError
from simulators.options import Tls

MAX_CHARGERS = 100_000


@dataclass(frozen=True, kw_only=True)
class Plan:
    urls: tuple[str, ...]
    """Chargers are dealt over these, and try the next one after a failure."""
    chargers: int = 100
    busy: int | None = None
    """How many have a session. None: all."""
    versions: tuple[str, ...] = ("1.6", "2.0.1")
    prefix: str = "LOAD"
    password: str | None = field(default=None, repr=False)
    """Here and in `token`, {id} stands for the charger's id and {n} for its number."""
    token: str = "CARD-{n}"
    tls: Tls = field(default_factory=Tls)
    seconds: float = 10
    interval: float = 1
    """Between one charger's meter values. 0: each as soon as the last was answered."""
    messages: int | None = None
    """Meter values per charger, in place of `seconds`."""
    storm: int | None = None
    """How many messages each busy charger queues before all reconnect at once. None: no storm."""
    handshakes: int = 100
    """How many chargers may be connecting at a time, outside the storm."""
    patience: float = 120
    """How long a charger keeps trying to deliver one message."""
    probe: bool = True
    compression: bool = False
    """Whether the chargers offer WebSocket compression."""

    def __post_init__(self) -> None:
        if not (self.urls and self.versions):
            raise SimulatorError("a load run needs a URL and an OCPP version")
        object.__setattr__(self, "urls", tuple(map(check_url, self.urls)))
        object.__setattr__(self, "versions", tuple(map(check_version, self.versions)))
        for name, low, high in (
            ("chargers", 1, MAX_CHARGERS),
            ("busy", 0, self.chargers),
            ("seconds", 0, 7 * 24 * 3600),
            ("interval", 0, 3600),
            ("messages", 0, 10**9),
            ("storm", 0, 1000),
            ("handshakes", 1, MAX_CHARGERS),
            ("patience", 0.1, 3600),
        ):
            if (value := getattr(self, name)) is not None and not low <= value <= high:
                raise SimulatorError(f"{name} must be from {low} to {high}, not {value}")
        if "1.6" in self.versions and len(self.token_of(self.chargers)) > 20:
            raise SimulatorError("OCPP 1.6 takes tokens of at most 20 characters")

    @property
    def numbers(self) -> range:
        """Of all chargers that will connect. The probe is number 0."""
        return range(0 if self.probe else 1, self.chargers + 1)

    def id_of(self, number: int) -> str:
        return f"{self.prefix}{number:05}"

    def token_of(self, number: int) -> str:
        return self._fill(self.token, number)

    def password_of(self, number: int) -> str | None:
        return None if self.password is None else self._fill(self.password, number)

    def _fill(self, template: str, number: int) -> str:
        return template.replace("{id}", self.id_of(number)).replace("{n}", f"{number:05}")
