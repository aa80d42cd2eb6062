"""Dates as people and spreadsheets write them. One that can be read in two ways is never guessed."""

import contextlib
import re
import unicodedata
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from typing import Literal

Order = Literal["dmy", "mdy"]

# dateparser takes a millisecond a call. So a column's days and hours are parsed apart, and each only once.
MAX_SPELLINGS = 20_000

_LANGUAGES = ["en", "de", "nl", "fr", "es", "it", "sv"]
_ISO = re.compile(r"\d{4}-?\d\d-?\d\d(?P<time>[T ]\d\d:?\d\d.*)?")
# Other names of zones, such as IST and CST, have several meanings.
_TIME = re.compile(
    r"""(?:(?<=\d)T|\s|^)(?P<hour>\d\d?)(?::(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d)(?:[.,]\d+)?)?|(?=\s*[AP]\.?M))
    (?P<suffix>(?:\s*(?:[AP]\.?M\.?|UHR|Z|UTC|GMT|CES?T|[+-][\d:]+))*)""",
    re.VERBOSE,
)
_SPREADSHEET_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)
_END_OF_DAY = time(23, 59, 59)


class _UnclearError(ValueError):
    pass


class Dates:
    """Whether 03/04/2031 has the day first is settled by `order`, or by the other dates of the `column`."""

    def __init__(self, column: Iterable[str], *, order: Order | None = None, zone: tzinfo = UTC) -> None:
        self._zone = zone
        self._orders = {order} if order else {shown for text in set(column) if (shown := _shown_order(text))}
        self._parsed: dict[str, datetime | None] = {}

    def end(self, text: str) -> datetime:
        """Return the moment, in UTC; for a day without a time, its last second. Raise ValueError if there is none.

        This blocks: call it in a thread.
        """
        return self._moment(text, _END_OF_DAY)

    def start(self, text: str) -> datetime:
        """Like `end`, but a day without a time gives its first second."""
        return self._moment(text, time())

    def _moment(self, text: str, usual: time) -> datetime:
        try:
            moment = datetime.combine(*self._read(_normalized(text), usual)).replace(microsecond=0)
            if moment.year >= 9999:  # a common way to write "never", which must not overflow
                return datetime(9999, 1, 1, tzinfo=UTC)
            if moment.year < 1970:
                raise ValueError
            return moment.replace(tzinfo=moment.tzinfo or self._zone).astimezone(UTC)
        except _UnclearError:
            raise
        except (ValueError, OverflowError):
            raise ValueError("is not a date; write it like 2031-12-31") from None

    def _read(self, text: str, usual: time) -> tuple[date, time]:
        if re.fullmatch(r"[3-7]\d{4}(?:[.,]\d+)?", text):  # a spreadsheet's count of days
            moment = _SPREADSHEET_EPOCH + timedelta(seconds=round(float(text.replace(",", ".")) * 86400))
            return moment.date(), usual if moment.time() == time() else moment.time()
        if re.fullmatch(r"1\d{9}(?:\d{3})?", text):  # Unix time
            moment = datetime.fromtimestamp(int(text[:10]), UTC)
            return moment.date(), moment.timetz()
        if iso := _ISO.fullmatch(text):
            with contextlib.suppress(ValueError):
                moment = datetime.fromisoformat(text)
                return moment.date(), moment.timetz() if iso["time"] else usual
        clock = _TIME.search(text)
        return self._day(_without_time(text)), self._time(clock) if clock else usual

    def _day(self, text: str) -> date:
        numbers = re.findall(r"\d+", text)
        if len(numbers) not in (2, 3):
            raise ValueError
        order = self._order(text, numbers)
        day = self._parse(text, order or "dmy")
        if day.tzinfo or day.time() != time():
            raise ValueError
        if order is None:
            raise _UnclearError("may have the day or the month first; say which with --date-order dmy or mdy")
        # Where the order does not fit, dateparser tries another.
        written = dict(zip(order if len(numbers) == 3 else order.replace("m", ""), map(int, numbers), strict=True))
        if (day.day, day.month) != (written["d"], written.get("m", day.month)):
            raise ValueError
        return day.date()

    def _order(self, text: str, numbers: list[str]) -> str | None:
        if len(numbers[0]) == 4:
            return "ymd"
        if len(numbers) == 2:  # the month has a name
            return "dmy"
        if len(numbers[2]) == 2 and "-" in text and int(numbers[0]) > 12:
            raise _UnclearError("may begin or end with its year; write the year with four digits")
        if len(self._orders) > 1:
            raise _UnclearError("is in a column with both day-first and month-first dates; write it like 2031-12-31")
        # Nobody who writes dots puts the month first.
        dotted = re.search(r"\d ?\. ?\d", text)
        return next(iter(self._orders), "dmy" if dotted or int(numbers[0]) == int(numbers[1]) else None)

    def _time(self, clock: re.Match[str]) -> time:
        hour, minute, second = (int(clock[part] or 0) for part in ("hour", "minute", "second"))
        if (hour, minute, second) == (24, 0, 0):
            hour, minute, second = 23, 59, 59
        return (
            self._parse(f"2000-01-01 {hour}:00 {clock['suffix']}", "ymd").timetz().replace(minute=minute, second=second)
        )

    def _parse(self, text: str, order: str) -> datetime:
        if text not in self._parsed:
            if len(self._parsed) >= MAX_SPELLINGS:
                raise _UnclearError(f"is one of over {MAX_SPELLINGS:,} different days; write them like 2031-12-31")
            import dateparser  # slow to load, and most tables do without it

            self._parsed[text] = dateparser.parse(
                text,
                languages=_LANGUAGES,
                settings={"STRICT_PARSING": True, "DATE_ORDER": order.upper(), "PARSERS": ["absolute-time"]},
            )
        if (moment := self._parsed[text]) is None:
            raise ValueError
        return moment


def _normalized(text: str) -> str:
    return re.sub("[\u2010-\u2015\u2212]", "-", unicodedata.normalize("NFKC", text[:100])).upper().strip()


def _without_time(text: str) -> str:
    return _TIME.sub(" ", text, count=1).strip(" ,")


def _shown_order(text: str) -> Order | None:
    match re.findall(r"\d+", _without_time(_normalized(text))):
        case [first, second, _] if len(first) <= 2 and len(second) <= 2 and (int(first) > 12) != (int(second) > 12):
            return "dmy" if int(first) > 12 else "mdy"
    return None
