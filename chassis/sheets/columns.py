"""Decides what each column of a table means, by its heading and, where that says too little, by its values."""

import copy
import difflib
import re
import unicodedata
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple, Self

from chassis.sheets.problems import Mistake, SheetError, quoted

IGNORE = "ignore"

Values = Sequence[str]

_COUNTER = re.compile(r"#? ?(0|[1-9][0-9]{0,19})(?:\.0*)?")
# A UUID, MongoDB's ObjectId, a ULID or a cuid.
_GENERATED = re.compile(
    r"(?i:\{?[0-9a-f]{8}(?:-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\}?|[0-9a-f]{24})|0[0-9A-HJKMNP-TV-Z]{25}|c[0-9a-z]{24}"
)
_NAMED = -1


class Match(NamedTuple):
    """Of several headings with one meaning, that of the lowest rank is used."""

    meaning: str
    rank: int


class Columns:
    """The columns of one kind of table, each with its other headings, the best first. One of `keys` must be there.

    `vague` has headings of the first key that other things go by too, each with a test of the column's values.
    Of the meanings in `several`, every column is used. Names are quoted from `shown`, to reveal a wrong encoding.
    """

    def __init__(
        self,
        names: Mapping[str, Sequence[str]],
        *,
        keys: Sequence[str],
        shown: Sequence[str] = (),
        vague: Mapping[str, Callable[[Values], bool]] = {},
        several: Collection[str] = (),
    ) -> None:
        self.names, self.keys, self.shown, self._several = list(names), keys, shown, several
        self._known = {
            plain(spelling): Match(name, rank)
            for name, others in names.items()
            for rank, spelling in enumerate([name, *others])
        }
        self._tests: dict[Match, Callable[[Values], bool]] = {}
        for rank, (heading, test) in enumerate(vague.items(), len(self._known)):
            self._known[plain(heading)] = match = Match(keys[0], rank)
            self._tests[match] = test
        self._named: dict[str, str] = {}

    def recognise(self, heading: str) -> Match | None:
        # "Expires (UTC)" and "UID*" name the same columns as "expires" and "uid".
        return self._known.get(plain(heading)) or self._known.get(plain(re.sub(r"\(.*\)|\[.*\]", "", heading[:100])))

    def doubt(self, heading: str, values: Values) -> str | None:
        """Say why a column that is not known cannot be ignored, as the rest of a sentence about it."""
        return None

    def naming(self, pairs: Sequence[str]) -> Self:
        """Return these columns with the meanings that the user gives, each as HEADING=MEANING."""
        named = copy.copy(self)
        named._named = {}
        meanings = {plain(name): name for name in (*self.names, IGNORE)}
        for pair in pairs:
            heading, _, meaning = pair.rpartition("=")
            if not heading.strip() or plain(meaning) not in meanings:
                choices = ", ".join(meanings.values())
                raise SheetError(f"--column takes HEADING=MEANING, not {quoted(pair)}. The meanings are {choices}")
            named._named[_folded(heading)] = meanings[plain(meaning)]
        return named

    def is_named(self, heading: str) -> bool:
        return _folded(heading) in self._named

    def are_ours(self, header: Iterable[str]) -> bool:
        """Tell whether a table was written for us, and is no other system's export."""
        return all(heading.casefold() in self.names for heading in header if heading)

    def find(self, heading: object) -> Match | None:
        if not isinstance(heading, str):
            return None
        meaning = self._named.get(_folded(heading)) if self._named else None
        return Match(meaning, _NAMED) if meaning else self.recognise(heading)

    def score(self, cells: Sequence[object]) -> float:
        """How much the row looks like the header; 0 if it cannot be."""
        found = {match.meaning for cell in cells if (match := self.find(cell))}
        # The headings of these, such as "Lost", are words that cells hold too.
        sure = found.difference(self._several)
        return len(sure) + min(sum(map(bool, cells)), 99) / 10_000 if found.intersection(self.keys) else 0

    def places(self, header: Sequence[str], values: Callable[[int], Values], row: int | None) -> dict[str, int]:
        """Return the place of each column to use, by its meaning. A meaning's further columns are "MEANING PLACE"."""
        if absent := self._named.keys() - map(_folded, header):
            raise SheetError(f"--column names {quoted(min(absent))}, which is not among the headings", row)
        ranked: dict[str, dict[Match, int]] = {}
        places, unknown = {}, []
        for place, heading in enumerate(header):
            if not (match := self.find(heading)):
                unknown.append(place)
            elif match.meaning in self._several:
                places[f"{match.meaning} {place}" if match.meaning in places else match.meaning] = place
            elif match.meaning != IGNORE and ranked.setdefault(match.meaning, {}).setdefault(match, place) != place:
                detail = f"{quoted(heading)} gives {match.meaning} twice; remove one, or leave it out with --column"
                raise SheetError(f"the column {detail}", row)
        for meaning, found in ranked.items():
            best = self._key(found, header, values, row) if meaning == self.keys[0] else min(found)
            if best:
                places[meaning] = found[best]
        if places.keys().isdisjoint(self.keys):
            heading = header[min(ranked[self.keys[0]].items())[1]]
            detail = f"may hold row numbers or another system's own ids, and not the {self.keys[0]} that chargers send"
            option = quoted(f"{heading}={self.keys[0]}")
            raise SheetError(f"the column {quoted(heading)} {detail}; if it is right, say --column {option}", row)
        refusals = (self._refusal(header[place], values(place), places) for place in unknown)
        if mistakes := [Mistake(row, refusal) for refusal in refusals if refusal]:
            raise SheetError(mistakes)
        return dict(sorted(places.items(), key=lambda each: each[1]))

    def _key(
        self, found: Mapping[Match, int], header: Sequence[str], values: Callable[[int], Values], row: int | None
    ) -> Match | None:
        best = min(found)
        if best.rank == _NAMED or not self._tests:
            return best
        likely = [each for each in sorted(found) if self._tests.get(each, are_own_ids)(values(found[each]))]
        if best not in self._tests:
            rivals = [best, *likely] if best not in likely else []
        else:
            # A later column is as likely if it passed the same test, or one that the first would fail.
            tests = [self._tests[each] for each in likely]
            rivals = [e for e, t in zip(likely, tests, strict=True) if t is tests[0] or not t(values(found[likely[0]]))]
            if rivals and plain(header[found[rivals[0]]]) == plain(best.meaning):
                rivals = []
        if len({tuple(values(found[each])) for each in rivals}) > 1:
            first, second = (quoted(header[found[each]]) for each in rivals[:2])
            detail = f"may each hold the {best.meaning}; say which with --column HEADING={best.meaning}"
            raise SheetError(f"the columns {first} and {second} {detail}", row)
        return next(iter(likely), None) if best in self._tests else best

    def _refusal(self, heading: str, values: Values, present: Collection[str]) -> str | None:
        if not values:
            return None
        # Ignoring a misspelt "status" would make blocked cards active.
        name = plain(heading)
        # A slip of a letter or two, so that "charge point model" is no "charge point name".
        likeness = max(0.82, 1 - 2.1 / max(len(name), 1))
        close = [self._known[each].meaning for each in difflib.get_close_matches(name, self._known, 1, likeness)]
        misspelt = close and (close[0] not in present or close[0] in self._several)
        why = self.doubt(heading, values) or (f"is unknown; rename it to {close[0]}" if misspelt else None)
        return (
            why and f"the column {quoted(heading)} {why}, or leave it out with --column {quoted(f'{heading}=ignore')}"
        )


def meaning_of(key: str) -> str:
    """Return the meaning of a column by its key in `Columns.places`."""
    return key.partition(" ")[0]


def are_own_ids(values: Values) -> bool:
    """Tell whether these may be the ids of things themselves, and are not what a database or a list numbers them by."""
    numbers = [int(match[1]) for value in values if (match := _COUNTER.fullmatch(value))]
    counted = len(numbers) if numbers and (are_counted(numbers) or median_low(numbers) >= 10**17) else 0
    return 2 * (counted + sum(bool(_GENERATED.fullmatch(value)) for value in values)) < len(values) or not values


def are_counted(numbers: Collection[int]) -> bool:
    """Tell whether numbers are small, or lie as close together as those that were given out in turn."""
    gaps = [high - low for low, high in pairwise(sorted(set(numbers)))]
    return median_low(numbers) < 10**6 or (bool(gaps) and median_low(gaps) < 100)


def plain(text: str) -> str:
    """Return only the letters and digits, in lower case and without accents."""
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", text[:100]).casefold())


def _folded(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", heading[:200]).casefold().split())
