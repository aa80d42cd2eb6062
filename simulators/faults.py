"""The ways in which a simulated charger can misbehave, and how they are written in commands."""

import difflib
import string
from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import timedelta
from typing import Annotated, Any, Literal

from pydantic import Field, NonNegativeInt, PositiveInt, TypeAdapter, ValidationError

from simulators.errors import SimulatorError

ProfileTrait = Literal["Absolute", "Relative", "TxProfile", "TxDefaultProfile", "A", "W", "stacked", "station", "evse"]


@dataclass(kw_only=True)
class Faults:
    """Ways in which a charger misbehaves. They may be changed while it runs."""

    retransmit: bool = False
    """Send each transaction message twice, as when the answer was lost."""
    lose_readings: bool = False
    """Never send a transaction's periodic readings. On 2.x that leaves gaps in `seqNo`."""
    stop_first: bool = False
    """Send a transaction's stop ahead of its readings that are queued, as after a time offline."""
    silent_boot: bool = False
    """Report no connector's status after a boot or a reconnect, until it changes or the CSMS asks."""
    resume_after_boot: bool = False
    """Go on with its transactions after a power cut."""
    clock_offset: timedelta = timedelta(0)
    """Add this to the clock, whatever time the CSMS gives."""
    local_time: Annotated[float, Field(ge=-12, le=14)] | None = None
    """Write the time of a zone that is this many hours ahead of UTC, and call it UTC."""
    meter_factor: Annotated[float, Field(ge=0, le=1e6)] = 1
    """Report the register multiplied by this, as with a wrong unit or transformer ratio."""
    energy_after_stop: Annotated[float, Field(gt=0, le=1000)] | None = None
    """Deliver this many kWh after each stop, and report the register."""
    unsupported: Sequence[str] = ()
    """Answer these actions with the error NotSupported."""
    unanswered: Sequence[str] = ()
    """Neither obey nor answer these actions."""
    remote_stop: Literal["rejected", "ignored"] | None = None
    """Reject a remote stop, or accept it and charge on."""
    mac_in_transaction_id: bool = False
    """On 2.x, make a transaction's id of the car's MAC and the meter's reading."""
    hex_tags: PositiveInt | None = None
    """Reject a remote start or a reservation unless its tag is hex, of at most this many digits."""
    cuts_tags: PositiveInt | None = None
    """Accept a remote start, and keep only this many characters of its tag."""
    start_evse: Literal["required", "refused"] | None = None
    """Reject a remote start that names no connector or EVSE, or one that names it."""
    garbles_full_tags: bool = False
    """On 1.6, send a tag of the full 20 characters with stray bytes after it."""
    wrong_reservation_id: int | None = None
    """Name this id in the start that takes up a reservation."""
    ignores_reservations: bool = False
    """Accept a reservation, and let anybody start at its EVSE."""
    ask_again: NonNegativeInt = 0
    """Repeat the Authorize of a refused car this many times, or until it is accepted."""
    report_vehicle: str | None = None
    """Name a car in a DataTransfer with this messageId, not in an Authorize, and repeat that until it is accepted."""
    boot_delay: Annotated[float, Field(ge=0, le=3600)] = 0
    """Boot this many seconds after connecting, and drop every request until then."""
    omit_headers: Sequence[str] = ()
    """Leave these headers out of the WebSocket handshake."""
    compress: bool = False
    """Offer WebSocket compression, as stations on mobile data do."""
    refused_profiles: Sequence[ProfileTrait] = ()
    """Refuse a charging profile that has any of these traits, whatever the settings advertise."""
    profile_refusal: Literal[
        "Rejected", "silence", "NotSupported", "NotImplemented", "InternalError", "PropertyConstraintViolation"
    ] = "Rejected"
    """How: `Rejected`, `silence`, or the code of a CALLERROR, such as `NotSupported`."""
    dc_volts: Annotated[float, Field(ge=1, le=2000)] | None = None
    """Report the current and the voltage of a battery at this voltage, as a DC charger does."""
    pads_macs: Literal["before", "behind"] | None = None
    """Send a car's six bytes as seven, like a card's UID, with a zero before or behind them."""
    hidden_settings: Sequence[str] = ()
    """Tell the CSMS that there are no such settings. A hidden limit still holds, and a display needs no `Enabled`."""
    respells_settings: bool = False
    """Give values back in another spelling: `True`, `60.0`, and lists reversed, in capitals and with a last comma."""
    ignores_large_requests: bool = False
    """Do not answer a request that has more items or bytes than it takes."""
    no_cache: bool = False
    """Have no authorization cache and no setting for one, and on ClearCache delete the queued transactions."""
    only_suites: Literal["rsa", "ecdsa"] | None = None
    """Speak only TLS 1.2, with just this one of the two pairs of cipher suites that OCPP lets a station choose from."""
    new_password: Literal["rejected", "ignored", "needs-profile", "needs-reboot"] | None = None
    """Reject a password, or accept it and use it never, only from security profile 1 on, or only after a reboot."""
    network_slots: Annotated[Sequence[NonNegativeInt], Field(min_length=1)] = (0, 1, 2, 3)
    """Have only these slots for network profiles. It starts on the first, so this cannot be changed later."""

    def __post_init__(self) -> None:
        for name in ("refused_profiles", "profile_refusal"):
            _checked(name, getattr(self, name))

    def takes_tag(self, tag: str) -> bool:
        return self.hex_tags is None or (len(tag) <= self.hex_tags and set(tag) <= set(string.hexdigits))


_FIELDS = {field.name: field for field in fields(Faults)}
# The clock has a command of its own, which takes dates too.
FAULT_NAMES = [name.replace("_", "-") for name in _FIELDS if name != "clock_offset"]


def read_fault(text: str) -> tuple[str, Any]:
    """Return the field and the value that `NAME`, `NAME=VALUE`, `NAME=A,B` or `NAME=off` stands for."""
    name, *words = text.replace("=", " ").replace(",", " ").split() or [""]
    if (name := name.lower().replace("_", "-")) not in FAULT_NAMES:
        close = difflib.get_close_matches(name, FAULT_NAMES, 1)
        advice = f"did you mean {close[0]}?" if close else f"the faults are {', '.join(FAULT_NAMES)}"
        raise SimulatorError(f"there is no fault {name[:40]!r}: {advice}")
    field = _FIELDS[name.replace("-", "_")]
    if [word.lower() for word in words] == ["off"]:
        return field.name, field.default
    if not words and field.default is not False:
        raise SimulatorError(f"the fault {name} needs a value, or off")
    return field.name, _checked(field.name, words if isinstance(field.default, tuple) else " ".join(words) or True)


def _checked(name: str, value: object) -> Any:
    try:
        return TypeAdapter(Faults.__annotations__[name]).validate_python(value)
    except ValidationError as error:
        raise SimulatorError(f"the fault {name.replace('_', '-')}: {error.errors()[0]['msg']}") from None
