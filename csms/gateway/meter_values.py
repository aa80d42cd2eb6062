"""Reads the MeterValue lists of any OCPP version as the ledger's samples."""

import hashlib
import math
from collections.abc import Sequence
from datetime import UTC, datetime

from chassis.masking import mask, names_vehicle
from chassis.ocppj import Payload
from csms.core.ledger.facts import ReadingContext, Sample

_REGISTER, _POWER, _CURRENT, _SOC = "Energy.Active.Import.Register", "Power.Active.Import", "Current.Import", "SoC"
_EDGES = {"Transaction.Begin": ReadingContext.BEGIN, "Transaction.End": ReadingContext.END}
_KILO = frozenset({"kWh", "kW", "kvarh", "kvar", "kVA", "kVAh"})
# A value that names no measurand is the register, unless its unit says that it cannot be.
_BY_UNIT = (
    {"W": _POWER, "kW": _POWER, "A": _CURRENT, "V": "Voltage", "Percent": _SOC, "Hz": "Frequency"}
    | {unit: unit for unit in ("varh", "kvarh", "VAh", "kVAh", "var", "kvar", "VA", "kVA", "RPM", "s", "Hertz")}
    | dict.fromkeys(("Celsius", "Celcius", "Fahrenheit", "K"), "Temperature")
)
_PHASES = ("L1", "L2", "L3")
_LARGEST = 1e15

# By measurand, with any phase after a dot, in units without a prefix.
Values = dict[str, float]


def parse_time(text: str) -> datetime:
    at = datetime.fromisoformat(text)
    return at if at.tzinfo is UTC else at.astimezone(UTC)


def register_mwh(wh: float) -> int | None:
    """Return a register in mWh. Chargers send -1 for a reading that they do not have."""
    return round(wh * 1000) if 0 <= wh < _LARGEST else None


def read_samples(meter_values: Sequence[Payload]) -> tuple[Sample, ...]:
    found = []
    for meter_value in _join_same_instant(meter_values) if len(meter_values) > 1 else meter_values:
        at, sampled = parse_time(meter_value["timestamp"]), meter_value["sampledValue"]
        for value in sampled:
            if value.get("context") in _EDGES:
                break
        else:
            found.append(_sample(at, None, sampled))
            continue
        edges = {_EDGES.get(each.get("context")) for each in sampled}
        for edge in filter(edges.__contains__, (ReadingContext.BEGIN, None, ReadingContext.END)):
            found.append(_sample(at, edge, [each for each in sampled if _EDGES.get(each.get("context")) is edge]))
    return tuple(filter(None, found))


def _join_same_instant(meter_values: Sequence[Payload]) -> list[Payload]:
    """Join the entries that one instant was split into, as when each phase has its own.

    An entry that repeats a quantity is another instant, on a clock that stands still.
    """
    gathered: list[Payload] = []
    taken: set[tuple[object, object, object]] = set()
    for entry in meter_values:
        sampled = entry["sampledValue"]
        quantities = {(each.get("measurand", _REGISTER), each.get("phase"), each.get("location")) for each in sampled}
        if gathered and gathered[-1]["timestamp"] == entry["timestamp"] and taken.isdisjoint(quantities):
            gathered[-1]["sampledValue"] += sampled
            taken |= quantities
        else:
            gathered.append({"timestamp": entry["timestamp"], "sampledValue": list(sampled)})
            taken = quantities
    return gathered


def _sample(at: datetime, edge: ReadingContext | None, sampled: list[Payload]) -> Sample | None:
    values: Values = {}
    signed = []
    for value in sampled:
        try:
            number = math.nan if "format" in value and value["format"] == "SignedData" else float(value["value"])
        except ValueError:
            number = math.nan
        if "signedMeterValue" in value or (number != number and _is_signed_text(value)):
            signed.append(_signed(value, edge))
            # 2.x wants a number beside the signature, and some chargers put 0 there.
            if number == 0 and any("signedMeterValue" not in each and _same_measurand(each, value) for each in sampled):
                continue
        measure = value.get("unitOfMeasure", value)
        unit = measure.get("unit", "")
        if unit in _KILO:
            number *= 1000
        if "multiplier" in measure:
            number *= 10.0 ** measure["multiplier"]
        if abs(number) < _LARGEST:
            name = value.get("measurand") or _BY_UNIT.get(unit, _REGISTER)
            if "phase" in value:
                name = f"{name}.{value['phase']}"
            # What is measured at the inlet or in the car counts only where the outlet gives nothing.
            if name not in values or value.get("location", "Outlet") == "Outlet":
                values[name] = number
    if not values and not signed:
        return None
    energy, power = values.pop(_REGISTER, None), values.pop(_POWER, None)
    soc, current = values.pop(_SOC, None), values.pop(_CURRENT, None)
    amps: tuple[float, ...] | None = None if current is None else (current,)
    if values:
        # A total takes precedence over the sum of the phases. Some meters label their only register N.
        registers, powers = _pop_phases(values, _REGISTER), _pop_phases(values, _POWER)
        if energy is None or (energy <= 0 and any(registers)):
            energy = sum(registers) or values.pop(f"{_REGISTER}.N", 0 if registers else None)
        power = sum(powers) if power is None and powers else power
        amps = _pop_phases(values, _CURRENT) or amps
    return Sample(
        at,
        None if energy is None else register_mwh(energy),
        power,
        amps,
        soc,
        edge,
        tuple(signed) or None,
        values or None,
    )


def _same_measurand(one: Payload, other: Payload) -> bool:
    return bool(one.get("measurand", _REGISTER) == other.get("measurand", _REGISTER))


def _pop_phases(values: Values, measurand: str) -> tuple[float, ...]:
    lines = (values.pop(f"{measurand}.{line}", values.pop(f"{measurand}.{line}-N", None)) for line in _PHASES)
    return tuple(value for value in lines if value is not None)


def _is_signed_text(value: Payload) -> bool:
    return value.get("format") == "SignedData" or str(value["value"]).startswith("OCMF|")


def _signed(value: Payload, edge: ReadingContext | None) -> dict[str, str]:
    """Keep signed data whole, or only its hash if it names the vehicle."""
    source = value.get("signedMeterValue") or {"signedMeterData": value["value"]}
    data = source["signedMeterData"]
    kept = {"sha256": hashlib.sha256(data.encode()).hexdigest()} if names_vehicle(data) else {"data": data}
    if (key := source.get("publicKey")) and not names_vehicle(key):
        kept["public_key"] = key
    if method := source.get("encodingMethod"):
        kept["encoding"] = mask(method)
    return kept | {"nature": {ReadingContext.BEGIN: "Start", ReadingContext.END: "End", None: "Intermediate"}[edge]}
