"""Dates as people and spreadsheets spell them. One that can be read in two ways is never guessed."""

import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone, tzinfo
from typing import Literal

Order = Literal["dmy", "mdy"]

_MONTHS = (
    "january januar januari janvier enero gennaio janner",
    "february februar februari fevrier febrero febbraio",
    "march marz maart mars marzo mrz mrt",
    "april avril abril aprile",
    "may mai mei mayo maggio maj",
    "june juni juin junio giugno",
    "july juli juillet julio luglio",
    "august augustus aout agosto",
    "september septembre septiembre settembre",
    "october oktober octobre octubre ottobre",
    "november novembre noviembre",
    "december dezember decembre diciembre dicembre",
)
_TIME = re.compile(
    r"""(?:(?<=\d)t|\s|^)(?:
        (?P<hour>\d{1,2}):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)?\s*(?P<half>[ap])?(?(half)\.?m\.?)
      | (?P<whole_hour>\d{1,2})\s*(?P<whole_half>[ap])\.?m\.?
    )\s*(?:uhr)?\s*(?P<zone>z|utc|gmt|cest|cet)?\s*(?:(?P<sign>[+-])(?P<hours>\d\d?):?(?P<minutes>\d\d)?)?""",
    re.VERBOSE | re.ASCII,
)
_ZONE_HOURS = {"cet": 1, "cest": 2}
_FILLER = re.compile(r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|of|de|at)\b")
_YEAR_LAST = re.compile(r"(\d\d?) ?([-/. ]) ?(\d\d?) ?\2 ?(\d\d|\d{4})\.?", re.ASCII)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_NOT_A_DATE = "is not a date; write it like 2031-12-31"


class Dates:
    """Reads one column. Whether 03/04/2031 has the day first is settled by `order`, or by the column's other dates."""

    def __init__(self, column: Iterable[str], *, order: Order | None = None, zone: tzinfo = UTC) -> None:
        self._zone = zone
        shown = {_shown_order(text) for text in set(column)} - {None}
        self._mixed = order is None and len(shown) > 1
        self._order = order or (shown.pop() if len(shown) == 1 else None)

    def end(self, text: str) -> datetime:
        """Return the moment, in UTC; for a day without a time, its last second. Raise ValueError if there is none."""
        try:
            day, clock = self._read(_folded(text))
            moment = datetime.combine(day, clock or time(23, 59, 59))
            if moment.year >= 9999:  # a common way to write "never", which must not overflow
                return datetime(9999, 1, 1, tzinfo=UTC)
            if moment.year < 1970:
                raise ValueError(_NOT_A_DATE)
            return moment.replace(tzinfo=moment.tzinfo or self._zone).astimezone(UTC)
        except _UnclearError:
            raise
        except (ValueError, OverflowError):
            raise ValueError(_NOT_A_DATE) from None

    def _read(self, text: str) -> tuple[date, time | None]:
        if re.fullmatch(r"[3-7]\d{4}(?:[.,]\d+)?", text):  # a spreadsheet's count of days
            moment = _SPREADSHEET_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
            return moment.date(), None if moment.time() == time() else moment.time()
        if re.fullmatch(r"1\d{9}(?:\d{3})?", text):  # Unix time
            moment = datetime.fromtimestamp(int(text[:10]), UTC)
            return moment.date(), moment.timetz()
        if re.fullmatch(r"\d{8}t\d{4,6}(?:z|[+-]\d{4})?", text):
            moment = datetime.fromisoformat(text.upper())
            return moment.date(), moment.timetz()
        clock = _TIME.search(text)
        return self._day(_without_time(text)), _clock(clock) if clock else None

    def _day(self, text: str) -> date:
        if match := re.fullmatch(r"(\d{4})[-/. ]+(\d\d?)[-/. ]+(\d\d?)\.?|(\d{4})(\d\d)(\d\d)", text):
            return date(*(int(part) for part in match.groups() if part))
        if match := _YEAR_LAST.fullmatch(text):
            first, second, year = int(match[1]), int(match[3]), _year(match[4])
            # Nobody who writes dots puts the month first.
            order = self._order or ("dmy" if first == second or match[2] == "." else None)
            if len(match[4]) == 2 and match[2] == "-" and first > 12:
                raise _UnclearError("may begin or end with its year; write the year with four digits")
            if self._mixed:
                raise _UnclearError(
                    "is in a column with both day-first and month-first dates; write it like 2031-12-31"
                )
            if order is None:
                date(year, first, second)
                raise _UnclearError("may have the day or the month first; say which with --date-order dmy or mdy")
            return date(year, second, first) if order == "dmy" else date(year, first, second)
        words = re.findall("[a-z]+", plain := re.sub(r"(?<=\d)(?:st|nd|rd|th|er)\b", "", text))
        numbers = re.findall(r"\d+", plain)
        if len(words) != 1 or len(numbers) != 2 or len(words[0]) < 3:
            raise ValueError
        [month] = [n for n, names in enumerate(_MONTHS, 1) if any(name.startswith(words[0]) for name in names.split())]
        day, year_text = reversed(numbers) if len(numbers[0]) == 4 else numbers
        return date(_year(year_text), month, int(day))


class _UnclearError(ValueError):
    pass


def _folded(text: str) -> str:
    bare = "".join(c for c in unicodedata.normalize("NFKD", text[:100]) if not unicodedata.combining(c))
    return re.sub("[\u2010-\u2015\u2212]", "-", bare).casefold().strip()


def _without_time(text: str) -> str:
    return _FILLER.sub(" ", _TIME.sub(" ", text, count=1)).strip(" ,")


def _shown_order(text: str) -> Order | None:
    match = _YEAR_LAST.fullmatch(_without_time(_folded(text)))
    if not match or (int(match[1]) > 12) == (int(match[3]) > 12):
        return None
    return "dmy" if int(match[1]) > 12 else "mdy"


def _year(digits: str) -> int:
    # As spreadsheets near enough do: 99 is 1999, so that a long-expired card does not come back to life.
    return int(digits) if len(digits) != 2 else int(digits) + (2000 if int(digits) < 70 else 1900)


def _clock(match: re.Match[str]) -> time:
    hour = int(match["hour"] or match["whole_hour"])
    if half := match["half"] or match["whole_half"]:
        if not 1 <= hour <= 12:
            raise ValueError
        hour = hour % 12 + (12 if half == "p" else 0)
    zone = None
    if match["sign"]:
        offset = timedelta(hours=int(match["hours"]), minutes=int(match["minutes"] or 0))
        zone = timezone(-offset if match["sign"] == "-" else offset)
    elif match["zone"]:
        zone = timezone(timedelta(hours=_ZONE_HOURS.get(match["zone"], 0)))
    parts = hour, int(match["minute"] or 0), int(match["second"] or 0)
    return time(*((23, 59, 59) if parts == (24, 0, 0) else parts), tzinfo=zone)
