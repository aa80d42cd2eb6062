"""The columns of a table of tariffs. A price's heading says what it is for, in what, and whether it includes VAT."""

import re
import unicodedata

from chassis.sheets.columns import Columns, Match, Values, plain
from csms.core.pricing.tariff import Dimension
from csms.features.imports import validity
from csms.features.imports.cells import words

# Each with how many of its unit make OCPI's.
PRICES = {
    "price_per_kwh": (Dimension.ENERGY, 1),
    "price_per_hour": (Dimension.TIME, 1),
    "price_per_minute": (Dimension.TIME, 60),
    "parking_per_hour": (Dimension.PARKING_TIME, 1),
    "parking_per_minute": (Dimension.PARKING_TIME, 60),
    "price_per_session": (Dimension.FLAT, 1),
}
LIMITS = ("min_price", "max_price")
INCL, EXCL = "_incl_vat", "_excl_vat"

# "$" and "kr" are the signs of several.
_CURRENCIES = {"€": "EUR", "euro": "EUR", "£": "GBP", "zł": "PLN", "kč": "CZK", "$": None, "kr": None} | {
    code.lower(): code for code in words("EUR, GBP, CHF, USD, CAD, AUD, NZD, SEK, NOK, DKK, PLN, CZK, HUF, RON, ISK")
}
_WORDS = {
    word: sense
    for sense, listed in {
        "": "price, prices, fee, cost, rate, per, a, of, in, de, par, pro, je, preis, gebuhr, prijs, kosten, tarief, "
        "tarif, prix, frais, time, zeit, zeitpreis, tijd, temps, charging, energy, energie, arbeitspreis",
        "kwh": "kwh",
        "hour": "h, hr, hour, hourly, std, stunde, uur, heure",
        "minute": "min, minute, minuut, minutenpreis",
        "session": "session, flat, start, starting, connection, transaction, startgebuhr, ladevorgang, sessie, "
        "starttarief",
        "parking": "parking, idle, blocking, blockiergebuhr, standgebuhr, parkeertarief, stationnement",
        "least": "minimum, mindestpreis, minimumprijs",
        "most": "max, maximum, hochstpreis, maximumprijs",
        "vat": "vat, tax, mwst, ust, btw, tva",
        "incl": "incl, inc, including, with, gross, brutto, bruto, inkl, mit, inclusief, ttc",
        "excl": "excl, ex, excluding, without, net, netto, exkl, zzgl, ohne, exclusief, ht",
        "cents": "ct, cent, cents, centimes, pence, p, rp, ore",
    }.items()
    for word in words(listed)
} | dict.fromkeys(_CURRENCIES, "")
_MEANINGS = {
    ("kwh",): "price_per_kwh",
    ("hour",): "price_per_hour",
    ("minute",): "price_per_minute",
    ("hour", "parking"): "parking_per_hour",
    ("minute", "parking"): "parking_per_minute",
    ("session",): "price_per_session",
    ("least",): "min_price",
    ("most",): "max_price",
}
_MONEY = re.compile("pri[cjx]|preis|fee|[ck]ost|rate|gebuhr|tarie?f|frais|^p(?:er|ar|ro)$")
_HARMLESS = re.compile(f"{validity.HISTORY}|{validity.NOTES.pattern}|^countrycode$|^partyid$")


def _split(text: str) -> list[str]:
    spaced = re.sub("(?<=[a-z])(?=[A-Z])", " ", re.sub("(?i)kwh|mwst", lambda word: f" {word[0].lower()} ", text[:100]))
    folded = unicodedata.normalize("NFKC", spaced).casefold().translate(str.maketrans("äöüøé", "aouoe"))
    return re.findall(r"[^\W_]+|[€£$%]", folded)


def in_cents(text: str) -> bool:
    return any(_WORDS.get(word) == "cents" for word in _split(text))


def currencies(text: str) -> set[str]:
    return {code for word in _split(text) if (code := _CURRENCIES.get(word))}


def price_meaning(text: str) -> str | None:
    """Every word must be known: "night price per kWh" is not the price per kWh."""
    found = _split(text)
    # "Min. price" is no price a minute, and "Parking time (min)" no price at all.
    senses = {"least" if (at, word) == (0, "min") else _WORDS.get(word, "?") for at, word in enumerate(found)}
    if not (senses & {"incl", "excl", "cents"} or any(word in _CURRENCIES or _MONEY.search(word) for word in found)):
        return None
    name = _MEANINGS.get(tuple(sorted(senses - {"", "vat", "incl", "excl", "cents"})))
    said = senses & {"incl", "excl"}
    if not name or len(said) > 1 or ("vat" in senses and not said):
        return None
    return name + (INCL if "incl" in said else EXCL if said else "")


class _TariffColumns(Columns):
    def recognise(self, heading: str) -> Match | None:
        # What stands in brackets matters here, so only a whole heading counts.
        if match := self._known.get(plain(heading)):
            return Match(match.meaning, match.rank if match.meaning in self.keys else 0)
        return Match(meaning, 0) if (meaning := price_meaning(heading)) else None

    def doubt(self, heading: str, values: Values) -> str | None:
        if _HARMLESS.search(name := plain(heading)) and not _MONEY.search(name):
            return None
        return "is unknown, and may bear on the price; rename it to one like price_per_kwh_excl_vat"


COLUMNS = _TariffColumns(
    {
        "id": words("tariff id, tariff, tarif id, tarif, tarief"),
        "name": words("tariff name, tarifname, naam, nom"),
        "currency": words("währung, valuta, devise"),
        "vat": words("vat rate, vat percent, tax, tax rate, mwst, mwst-satz, ust, steuersatz, btw, btw-tarief, tva"),
        **{name + suffix: [] for name in (*PRICES, *LIMITS) for suffix in ("", INCL, EXCL)},
        "start_time": words("from, from time, von, uhrzeit von, van, begintijd, heure de début"),
        "end_time": words("to, until, to time, bis, uhrzeit bis, tot, eindtijd, heure de fin"),
        "days": words("day, day of week, weekdays, tage, wochentage, dagen, jours"),
        "after_minutes": [],
        "until_minutes": [],
        "min_kwh": [],
        "max_kwh": [],
        "min_power": [],
        "max_power": [],
        "valid_from": [*(each for each in validity.HEADINGS["valid_from"] if each != "start"), "start date time"],
        "valid_until": words("valid to, end date time, gültig bis, geldig tot, date de fin"),
    },
    keys=["id", "name"],
    shown=["id", "name"],
)
