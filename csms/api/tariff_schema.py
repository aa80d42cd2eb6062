"""The shape of a tariff, for the API's description. `parse_tariff` is what checks one, and it takes more spellings."""

from typing import Any

from csms.core.pricing.tariff import QUANTITIES, WEEKDAYS, Dimension, Reservation


def _object(*required: str, **properties: Any) -> dict[str, Any]:
    return {"type": "object", "required": list(required), "properties": properties}


def _list(item: Any) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": 1}


def _text(**more: Any) -> dict[str, Any]:
    return {"type": "string", **more}


_AMOUNT = {"anyOf": [_text(pattern=r"^-?[0-9]+(\.[0-9]+)?$"), {"type": "number"}]}
_PRICE = _object("excl_vat", excl_vat=_AMOUNT, incl_vat=_AMOUNT)
_COMPONENT = _object(
    "type",
    "price",
    type=_text(enum=[each.value for each in Dimension]),
    price=_AMOUNT | {"description": "Without VAT: per session, kWh or hour"},
    vat=_AMOUNT | {"description": "In percent"},
    step_size={"type": "integer", "minimum": 0, "description": "In Wh or seconds"},
)
_RESTRICTIONS = _object(
    **dict.fromkeys(("start_time", "end_time"), _text(pattern="^[0-2][0-9]:[0-5][0-9]$", description="Local time")),
    **dict.fromkeys(("start_date", "end_date"), _text(format="date")),
    **{f"{bound}_{name}": _AMOUNT for name in QUANTITIES for bound in ("min", "max")},
    day_of_week=_list(_text(enum=list(WEEKDAYS))),
    reservation=_text(enum=[each.value for each in Reservation]),
)

TARIFF = _object(
    "currency",
    "elements",
    id=_text(description="A POST makes one from the name if there is none. A PUT takes that of its path"),
    name=_text(maxLength=255, description="For the operator alone. A PUT without one keeps it"),
    currency=_text(pattern="^[A-Z]{3}$"),
    type=_text(),
    elements=_list(_object("price_components", price_components=_list(_COMPONENT), restrictions=_RESTRICTIONS)),
    min_price=_PRICE,
    max_price=_PRICE,
    tariff_alt_text=_list(_object("language", "text", language=_text(), text=_text())),
    tariff_alt_url=_text(),
    start_date_time=_text(format="date-time"),
    end_date_time=_text(format="date-time"),
) | {"title": "Tariff", "description": "An OCPI 2.2.1 Tariff, with a name"}
