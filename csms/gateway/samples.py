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
_LINES = ("L1", "L2", "L3")
_LARGEST = 1e15

# By measurand, with any phase after a dot, in units without a prefix.
Values = dict[str, float]


def moment(text: str) -> datetime:
    at = datetime.fromisoformat(text)
    return at if at.tzinfo is UTC else at.astimezone(UTC)


def register(wh: float) -> int | None:
    """Return a register in mWh. Chargers send -1 for a reading that they do not have."""
    return round(wh * 1000) if 0 <= wh < _LARGEST else None


def samples(meter_values: Iterable[Payload]) -> tuple[Sample, ...]:
    found = []
    for meter_value in meter_values:
        at, sampled = moment(meter_value["timestamp"]), meter_value["sampledValue"]
        contexts = {value.get("context") for value in sampled}
        if contexts.isdisjoint(_EDGES):
            found.append(_sample(at, None, sampled))
            continue
        edges = {_EDGES.get(context) for context in contexts}
        for edge in filter(edges.__contains__, (Edge.BEGIN, None, Edge.END)):
            found.append(_sample(at, edge, [each for each in sampled if _EDGES.get(each.get("context")) is edge]))
    return tuple(filter(None, found))


def _sample(at: datetime, edge: Edge | None, sampled: list[Payload]) -> Sample | None:
    values: Values = {}
    signed = []
    for value in sampled:
        get = value.get
        try:
            number = math.nan if get("format") == "SignedData" else float(value["value"])
        except ValueError:
            number = math.nan
        if "signedMeterValue" in value or (number != number and _is_signed_text(value)):
            signed.append(_signed(value, edge))
        measure = get("unitOfMeasure") or value
        if measure.get("unit") in _KILO:
            number *= 1000
        if measure.get("multiplier"):
            number *= 10.0 ** measure["multiplier"]
        if -_LARGEST < number < _LARGEST:
            name = (
                f"{get('measurand', _REGISTER)}.{value['phase']}" if "phase" in value else get("measurand", _REGISTER)
            )
            # What is measured at the inlet or in the car counts only where the outlet gives nothing.
            if name not in values or get("location", "Outlet") == "Outlet":
                values[name] = number
    if not values and not signed:
        return None
    energy, power = values.pop(_REGISTER, None), values.pop(_POWER, None)
    soc, current = values.pop(_SOC, None), values.pop(_CURRENT, None)
    amps: tuple[float, ...] | None = None if current is None else (current,)
    if values:
        # A total outranks the sum of the lines. Some meters label their only register N.
        registers, powers = _take_lines(values, _REGISTER), _take_lines(values, _POWER)
        if energy is None:
            energy = sum(registers) if registers else values.pop(f"{_REGISTER}.N", None)
        power = sum(powers) if power is None and powers else power
        amps = _take_lines(values, _CURRENT) or amps
    return Sample(
        at, None if energy is None else register(energy), power, amps, soc, edge, tuple(signed) or None, values or None
    )


def _take_lines(values: Values, measurand: str) -> tuple[float, ...]:
    lines = (values.pop(f"{measurand}.{line}", values.pop(f"{measurand}.{line}-N", None)) for line in _LINES)
    return tuple(value for value in lines if value is not None)


def _is_signed_text(value: Payload) -> bool:
    return value.get("format") == "SignedData" or str(value["value"]).startswith("OCMF|")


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
