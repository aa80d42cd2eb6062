"""Reading a tariff from OCPI's JSON shape."""

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import time
from decimal import ROUND_UP, Decimal
from typing import Any

from csms.core.pricing.fields import MAX_NUMBER, MAX_PLACES, Field, Keys
from csms.core.pricing.tariff import (
    QUANTITIES,
    WEEKDAYS,
    Bounds,
    Component,
    Dimension,
    Element,
    Limit,
    Reservation,
    Restrictions,
    Tariff,
)

MAX_ELEMENTS = 256

_TYPES = ("AD_HOC_PAYMENT", "PROFILE_CHEAP", "PROFILE_FAST", "PROFILE_GREEN", "REGULAR")


def _keys(*plain: str, **nested: Keys) -> Keys:
    return {**dict.fromkeys(plain), **nested}


# Those of OCPI 2.1.1, 2.2.1 and 2.3.0.
_LIMIT_KEYS = _keys("excl_vat", "incl_vat", "before_taxes", "after_taxes")
_TARIFF_KEYS = _keys(
    *("currency", "id", "type", "tariff_alt_url", "start_date_time", "end_date_time", "tax_included"),
    *("country_code", "party_id", "last_updated", "preauthorize_amount"),
    elements=_keys(
        price_components=_keys("type", "price", "vat", "step_size"),
        restrictions=_keys(
            *("start_time", "end_time", "start_date", "end_date", "day_of_week", "reservation"),
            *(f"{end}_{name}" for name in QUANTITIES for end in ("min", "max")),
        ),
    ),
    min_price=_LIMIT_KEYS,
    max_price=_LIMIT_KEYS,
    tariff_alt_text=_keys("language", "text"),
    energy_mix=_keys(
        *("is_green_energy", "supplier_name", "energy_product_name"),
        energy_sources=_keys("source", "percentage"),
        environ_impact=_keys("category", "source", "amount"),
    ),
)
# A roaming hub adds these, to say which eMSP a tariff is for.
_EMBEDDED_KEYS = {**_TARIFF_KEYS, **_keys("target_operator_country_code", "target_operator_party_id")}


def parse_tariff(document: Mapping[str, Any]) -> Tariff:
    """Read an operator's tariff, or raise TariffError. What could only be a mistake is refused."""
    return read_tariff(Field(document), strict=True)


def read_tariff(field: Field, *, strict: bool) -> Tariff:
    """Read a tariff. Another party's is not read strictly: if its keys are known, it is priced as it stands."""
    field.only(_TARIFF_KEYS if strict else _EMBEDDED_KEYS)
    gross = bool(field["tax_included"]) and field["tax_included"].choice(("YES", "NO", "N/A")) == "YES"
    start, end = field["start_date_time"], field["end_date_time"]
    tariff = Tariff(
        currency=read_currency(field["currency"]),
        elements=tuple(_element(element, strict, gross) for element in _elements(field)),
        min_price=_limit(field["min_price"], strict),
        max_price=_limit(field["max_price"], strict),
        id=field["id"].identifier() if field["id"] else None,
        valid_from=start.moment() if start else None,
        valid_until=end.moment() if end else None,
        **(_labels(field) if strict else {}),
    )
    if strict and tariff.valid_from and tariff.valid_until and tariff.valid_until <= tariff.valid_from:
        raise end.error("must be after start_date_time", "Choose a time after the one from which the prices are valid")
    if strict and tariff.min_price and tariff.max_price:
        for name in ("excl_vat", "incl_vat"):
            low, high = getattr(tariff.min_price, name), getattr(tariff.max_price, name)
            if low is not None and high is not None and high < low:
                raise field["max_price"][name].error(f"must not be below min_price.{name}", "This is below the minimum")
    return tariff


def read_currency(field: Field) -> str:
    """Read an ISO 4217 code."""
    if not (isinstance(field.value, str) and re.fullmatch("[A-Za-z]{3}", field.value.strip())):
        raise field.expected("a three-letter code such as EUR")
    return field.value.strip().upper()


def _elements(tariff: Field) -> list[Field]:
    return tariff["elements"].items(MAX_ELEMENTS, if_none="Add an element with a price. It may be 0")


def _labels(field: Field) -> dict[str, Any]:
    texts = field["tariff_alt_text"].items(50, required=False)
    return {
        "type": field["type"].choice(_TYPES) if field["type"] else None,
        "alt_texts": tuple((text["language"].code(2), text["text"].text(512)) for text in texts),
        "alt_url": field["tariff_alt_url"].code(255) if field["tariff_alt_url"] else None,
    }


def _limit(field: Field, strict: bool) -> Limit | None:
    if not field:
        return None
    net, gross = field.either("excl_vat", "before_taxes"), field.either("incl_vat", "after_taxes")
    limit = Limit(net.number(), gross.number() if gross else None)
    if strict and limit.incl_vat is not None and limit.incl_vat < limit.excl_vat:
        raise gross.error("must not be below excl_vat", "This is below the amount without VAT")
    return limit


def _element(field: Field, strict: bool, gross: bool) -> Element:
    restrictions = _restrictions(field["restrictions"], strict) if field["restrictions"] else Restrictions()
    components: dict[Dimension, Component] = {}
    for entry in field["price_components"].items(16, if_none="Add a price to this element, or remove the element"):
        component = _component(entry, strict, gross)
        if strict and component.dimension in components:
            raise entry["type"].error(
                f"repeats {component.dimension}: give each price an element of its own",
                "This price would never apply, since its element has one of this kind already. Use another element",
            )
        if strict and restrictions.reservation and component.dimension not in (Dimension.FLAT, Dimension.TIME):
            raise entry["type"].expected(
                "FLAT or TIME in an element for reservations",
                "This price would never apply to a reservation, which is priced only once or by the hour",
            )
        components.setdefault(component.dimension, component)
    return Element(tuple(components.values()), restrictions)


def _component(field: Field, strict: bool, gross: bool) -> Component:
    component = Component(
        dimension=Dimension(field["type"].choice(tuple(Dimension))),
        price=field["price"].number(0 if strict else -MAX_NUMBER),
        vat=field["vat"].number(0, 100) if field["vat"] else None,
        step_size=field["step_size"].whole() if field["step_size"] else 1,
    )
    if not gross or (component.vat is None and not strict):
        return component
    if component.vat is None:
        raise field["vat"].error("is missing: with tax_included YES, the price without VAT follows from it")
    # Rounded up, so that adding the VAT again never falls short of a half that rounds up.
    net = (component.price * 100 / (100 + component.vat)).quantize(Decimal(1).scaleb(-MAX_PLACES), ROUND_UP)
    return replace(component, price=net.normalize())


def _restrictions(field: Field, strict: bool) -> Restrictions:
    days = field["day_of_week"].items(14, required=False)
    found = Restrictions(
        start_time=field["start_time"].clock() if field["start_time"] else None,
        end_time=field["end_time"].clock(end=True) if field["end_time"] else None,
        start_date=field["start_date"].day() if field["start_date"] else None,
        end_date=field["end_date"].day() if field["end_date"] else None,
        days=frozenset(WEEKDAYS.index(day.choice(WEEKDAYS)) for day in days),
        kwh=_bounds(field, "kwh", strict),
        duration=_bounds(field, "duration", strict),
        power=_bounds(field, "power", strict),
        current=_bounds(field, "current", strict),
        reservation=Reservation(field["reservation"].choice(tuple(Reservation))) if field["reservation"] else None,
    )
    if strict and found.start_time and found.start_time == found.end_time != time.min:
        raise field["end_time"].error(
            "equals start_time: leave both out for the whole day",
            "This is the same as the start. For the whole day, leave both empty",
        )
    if strict and found.start_date and found.end_date and found.end_date <= found.start_date:
        raise field["end_date"].error(
            "must be after start_date: it is the first day that is not included",
            "Choose a day after the first date, or these prices never apply. This day itself is not included",
        )
    return found


def _bounds(field: Field, name: str, strict: bool) -> Bounds | None:
    low, high = (
        (Decimal(end.whole()) if name == "duration" else end.number()) if end else None
        for end in (field[f"min_{name}"], field[f"max_{name}"])
    )
    if strict and high is not None and high <= (low or 0):
        advice = f"Write more than {'where the range begins' if low else 0}, or these prices never apply"
        raise field[f"max_{name}"].error(
            f"must be above {f'min_{name}' if low else 0}, or the element never applies", advice
        )
    return None if low is None and high is None else Bounds(low, high)
