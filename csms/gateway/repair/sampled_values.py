"""Repairs of a sampled value. A field left out there has a meaning, so dropping one could change a bill."""

from typing import Any

from chassis.ocppj import Fault, Payload
from csms.gateway.repair import rules
from csms.gateway.repair.rules import Node
from csms.gateway.repair.scalars import Note, UnfitError, fit_scalar, fold, read_number, spelling

_MULTIPLIER = {"type": "integer"}
_LONGEST_UNIT = 20


def prepare_sample(node: Node, fields: Payload, strays: Payload, note: Note) -> None:
    """Set in `fields` what a sample measures and in which unit, or raise UnfitError.

    `strays` are its fields that the schema lacks, by their folded names.
    """
    properties = node["properties"]
    for name in ("measurand", "phase", "unit", "unitOfMeasure"):
        if _is_blank(fields.get(name)) and name in fields:
            del fields[name]
            note("null", name)
    if "measurand" in fields:
        fields["measurand"] = fit_scalar(properties["measurand"], fields["measurand"], "measurand", note)
    is_energy = fields.get("measurand", "Energy").startswith("Energy")
    if isinstance(phase := fields.get("phase"), str) and fold(phase) in rules.ALL_PHASES:
        del fields["phase"]
        note("unknown-enum", "phase")
    if is_energy and "phase" in fields:
        fields["phase"] = fit_scalar(properties["phase"], fields["phase"], "phase", note)

    unit, multiplier = _take_unit(properties, fields, strays, note)
    if isinstance(unit, str) and unit in rules.SCALED_UNITS:
        note("unknown-enum", "unit")
        unit, power = rules.SCALED_UNITS[unit]
        multiplier = (multiplier or 0) + power
    if unit is not None:
        unit = _fit_unit(properties, unit, is_energy, note)
    if "unit" not in properties:
        if unit is not None or multiplier is not None:
            measure = {"unit": unit, "multiplier": multiplier}
            fields["unitOfMeasure"] = {key: value for key, value in measure.items() if value is not None}
        return
    if unit is not None:
        fields["unit"] = unit
    _prepare_text_value(fields, multiplier, note)


def _is_blank(value: Any) -> bool:
    return value is None or (isinstance(value, str) and not value.strip())


def _take_unit(properties: Node, fields: Payload, strays: Payload, note: Note) -> tuple[Any, int | None]:
    """Take out the unit and the multiplier, also where the other OCPP version has them."""
    own, other = ("unit", "unitofmeasure") if "unit" in properties else ("unitOfMeasure", "unit")
    unit, multiplier = fields.pop(own, None), strays.get("multiplier")
    if unit is None and not _is_blank(strays.get(other)):
        unit = strays[other]
        note("misplaced", own)
    if isinstance(unit, list) and len(unit) == 1:
        note("list-for-value", own)
        unit = unit[0]
    if unit is not None and isinstance(unit, dict) != (own == "unitOfMeasure"):
        note("misplaced", own)
    if isinstance(unit, dict):
        if any(key not in ("unit", "multiplier") or _is_blank(value) for key, value in unit.items()):
            note("malformed", own)
        measure = {fold(key): value for key, value in unit.items()}
        unit, multiplier = measure.get("unit"), measure.get("multiplier", multiplier)
    return (
        None if _is_blank(unit) else unit,
        None if _is_blank(multiplier) else fit_scalar(_MULTIPLIER, multiplier, "multiplier", note),
    )


def _fit_unit(properties: Node, unit: Any, is_energy: bool, note: Note) -> str | None:
    units = properties["unit"]["enum"] if "unit" in properties else rules.UNITS
    if isinstance(unit, str):
        if unit in units:
            return unit
        if known := spelling(unit, units) or spelling(rules.UNIT_SYNONYMS.get(unit.strip().lower(), ""), units):
            note("enum-case", "unit")
            return known
        if not is_energy and "unit" not in properties and len(unit) <= _LONGEST_UNIT:
            return unit
    if is_energy:
        raise UnfitError(Fault.PROPERTY, "has an unknown unit")
    note("unknown-enum", "unit")
    return None


def _prepare_text_value(fields: Payload, multiplier: int | None, note: Note) -> None:
    """On 1.6 the value is text, which holds either a number or signed data."""
    format = fields.get("format")
    if isinstance(format, str) and fold(format) in ("signed", "ocmf"):
        note("unknown-enum", "format")
        fields["format"] = "SignedData"
    value = fields.get("value")
    number = read_number(value)
    if number is None:
        return
    if isinstance(value, str) and "," in value:
        note("decimal-comma", "value")
        fields["value"] = f"{number:f}"
    if multiplier:
        fields["value"] = f"{number.scaleb(multiplier):f}"
