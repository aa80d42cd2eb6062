"""Reads the meter values of any version as samples."""

import hashlib
import math
from collections.abc import Iterable
from datetime import UTC, datetime

from chassis.masking import mask, names_vehicle
from chassis.ocppj import Payload
from csms.core.ledger.facts import Edge, Sample

_REGISTER, _POWER, _CURRENT, _SOC = "Energy.Active.Import.Register", "Power.Active.Import", "Current.Import", "SoC"
_EDGES = {"Transaction.Begin": Edge.BEGIN, "Transaction.End": Edge.END}
_KILO = frozenset({"kWh", "kW", "kvarh", "kvar", "kVA", "kVAh"})
_LINES = {"L1": "L1", "L2": "L2", "L3": "L3", "L1-N": "L1", "L2-N": "L2", "L3-N": "L3"}
_LARGEST = 1e15

# By measurand, then by phase.
Values = dict[str, dict[str | None, float]]


def moment(text: str) -> datetime:
    at = datetime.fromisoformat(text)
    return at if at.tzinfo is UTC else at.astimezone(UTC)


def register(wh: float) -> int | None:
    """Return a register in mWh. Chargers send -1 for a reading that they do not have."""
    return round(wh * 1000) if 0 <= wh < _LARGEST else None


def samples(meter_values: Iterable[Payload]) -> tuple[Sample, ...]:
    found: list[Sample] = []
    for meter_value in meter_values:
        at = moment(meter_value["timestamp"])
        by_edge: dict[Edge | None, list[Payload]] = {}
        for value in meter_value["sampledValue"]:
            by_edge.setdefault(_EDGES.get(value.get("context")), []).append(value)
        found += [sample for edge, values in by_edge.items() if (sample := _sample(at, edge, values))]
    return tuple(found)


def _sample(at: datetime, edge: Edge | None, sampled: list[Payload]) -> Sample | None:
    values: Values = {}
    elsewhere: Values = {}
    signed = []
    for value in sampled:
        if "signedMeterValue" in value or value.get("format") == "SignedData":
            signed.append(_signed(value, edge))
        if (number := _number(value)) is not None:
            outlet = value.get("location", "Outlet") == "Outlet"
            (values if outlet else elsewhere).setdefault(value.get("measurand", _REGISTER), {})[value.get("phase")] = number
        elif str(value["value"]).startswith("OCMF|") and "format" not in value:
            signed.append(_signed(value, edge))
    # What is measured at the inlet or in the car counts only where the outlet gives nothing.
    values = elsewhere | values if elsewhere else values
    if not values and not signed:
        return None
    energy, currents = _total(values.pop(_REGISTER, None)), values.pop(_CURRENT, None)
    return Sample(
        at,
        None if energy is None else register(energy),
        _total(values.pop(_POWER, None)),
        _amps(currents) if currents else None,
        _total(values.pop(_SOC, None)),
        edge,
        tuple(signed) or None,
        {f"{name}.{phase}" if phase else name: each for name in values for phase, each in values[name].items()} or None,
    )


def _number(value: Payload) -> float | None:
    """Return a value in its unit without a prefix, or None for one that is blank or no number."""
    if value.get("format") == "SignedData":
        return None
    try:
        number = float(value["value"])
    except ValueError:
        return None
    if measure := value.get("unitOfMeasure"):
        number *= 10.0 ** (measure.get("multiplier", 0) + 3 * (measure.get("unit") in _KILO))
    elif value.get("unit") in _KILO:
        number *= 1000
    return number if math.isfinite(number) and abs(number) < _LARGEST else None


def _total(phases: dict[str | None, float] | None) -> float | None:
    """Use the total if there is one, else add the lines. Some meters label their only register N."""
    if not phases:
        return None
    if None in phases:
        return phases[None]
    lines = {_LINES[phase]: value for phase, value in phases.items() if phase in _LINES}
    return sum(lines.values()) if lines else phases.get("N")


def _amps(phases: dict[str | None, float]) -> tuple[float, ...] | None:
    lines = {_LINES[phase]: value for phase, value in phases.items() if phase in _LINES}
    if lines:
        return tuple(lines[line] for line in sorted(lines))
    return (phases[None],) if None in phases else None


def _signed(value: Payload, edge: Edge | None) -> dict[str, str]:
    """Keep signed data whole, or only its hash if it names the vehicle."""
    source = value.get("signedMeterValue") or {"signedMeterData": value["value"]}
    data = source["signedMeterData"]
    kept = {"sha256": hashlib.sha256(data.encode()).hexdigest()} if names_vehicle(data) else {"data": data}
    if (key := source.get("publicKey")) and not names_vehicle(key):
        kept["public_key"] = key
    if method := source.get("encodingMethod"):
        kept["encoding"] = mask(method)
    return kept | {"nature": {Edge.BEGIN: "Start", Edge.END: "End", None: "Intermediate"}[edge]}
