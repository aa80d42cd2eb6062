"""The columns that say whether a card, an account or a station is good. Where there are several, the strictest wins."""

import contextlib
import re
from dataclasses import dataclass
from datetime import datetime, tzinfo
from enum import Enum, auto
from typing import Any

from chassis.clock import now
from chassis.sheets.columns import Columns, Values, meaning_of, plain
from chassis.sheets.dates import Dates, Order
from chassis.sheets.reading import NOTHING, Sheet
from csms.features.imports import cells
from csms.features.imports.cells import words

_BARRED = words(
    "blocked, disabled, inactive, deactivated, cancelled, canceled, revoked, deleted, removed, lost, stolen, expired, "
    "suspended, terminated, locked, banned, blacklisted, archived, retired, closed, void, invalid, frozen, returned, "
    "withdrawn, decommissioned, rejected, gesperrt, inaktiv, deaktiviert, gekündigt, storniert, gelöscht, verloren, "
    "gestohlen, abgelaufen, ungültig, geblokkeerd, inactief, gedeactiveerd, opgezegd, geannuleerd, verwijderd, "
    "gestolen, verlopen, ongeldig, beëindigd, bloqué, bloquée, inactif, désactivé, désactivée, résilié, résiliée, "
    "annulé, annulée, supprimé, supprimée, perdu, perdue, volé, volée, expiré, expirée, suspendu, suspendue"
)
_GOOD = words("active, enabled, valid, activated, allowed, aktiv, gültig, freigegeben, actief, geldig, actif, valide")

HEADINGS = {
    "status": words("card status, token status, tag status, account status, statut, état, zustand, kartenstatus"),
    "blocked": [form.format(word) for word in _BARRED for form in words("{}, is {}, {} at, {} on, {} am, {} op, {} le")]
    + words("cancellation date, deactivation date, termination date, sperre, sperrdatum, kündigungsdatum"),
    "active": [*_GOOD, *(f"is {word}" for word in _GOOD)],
    "expires_at": words(
        "expires, expires on, expiry, expiry date, expiry date/time, expiration, expiration date, valid until, "
        "valid to, valid till, valid thru, valid through, active until, ends, ends at, ends on, end, end date, "
        "cache expiry date time, gültig bis, ablauf, ablaufdatum, ende, enddatum, vertragsende, geldig tot, "
        "geldig t/m, vervaldatum, einddatum, date d'expiration, date de fin, fin de validité, valable jusqu'au"
    ),
    "valid_from": words(
        "valid since, active from, starts, starts at, starts on, start, start date, activation date, activated at, "
        "gültig ab, gültig von, beginn, startdatum, vertragsbeginn, geldig vanaf, geldig van, ingangsdatum, "
        "begindatum, date de début, début de validité, date d'activation, valable du, valable à partir du"
    ),
}


class Standing(Enum):
    GOOD = auto()
    BARRED = auto()
    NOT_YET = auto()


_STANDING = cells.choice(
    dict.fromkeys([*_GOOD, *words("accepted, ok, ConcurrentTx, aktiviert, activé, activée")], Standing.GOOD)
    | dict.fromkeys([*_BARRED, *words("not active, not valid, not allowed, NoCredit, nicht aktiv")], Standing.BARRED)
    | dict.fromkeys(words("pending, scheduled, not yet valid, not activated, ordered, en attente"), Standing.NOT_YET),
    "active or blocked",
)
_BARRING = {plain(word) for word in (*_BARRED, "not active", "not valid", "not yet valid", "nicht aktiv")}
_WEIGHTY = re.compile(
    "block|blok|bloq|blocc|sperr|locked|suspen|revo[kc]|(?<!last)(?<!letzte)a[ck]ti[vef]|abled|lost|stolen|cancel|"
    "delet|terminat|kundig|opzeg|resili|annul|blacklist|valid|valab|gultig|geldig|expir|ablauf|verval|caduc|scaden|"
    "until|enddat|startdat|lastday|statu[st]|estado"
)
# Dates and flags that exports have beside a card or an account, and that say nothing of whether it is good.
_HARMLESS = re.compile(
    "creat|updat|modif|chang|last|letzt|laatst|dernier|used|seen|issue|birth|gebo|geburt|naiss|regist(?:er|ri)|added|"
    "erstellt|angelegt|geandert|aangemaakt|gewijzigd|^cree|transaction|session|default|virtual|roaming|newsletter|"
    "marketing|verified|rotating|tenant|version|(?<!pa)id$|pk$|count$|n[or]$|n(?:umb|umm)er$|^(?:row|line|index|pos|)$"
)
_DATE = re.compile(
    r"(?i)\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/.] ?\d\d?[-/.] ?\d\d(?:\d\d)?\b(?![-/.])|\d\d?/20\d\d$"
    r"|.*\b(?:jan|f[eé][bv]|m[aä][ryi]|a[pv]r|ju[nli]|a[uo][gû]|sep|o[ck]t|nov|d[eé][cz])\w*\W+(?:\d\d?\W+)?20\d\d"
)
_NEVER = {"never", "unlimited", "unbegrenzt", "unbefristet", "nie", "onbeperkt", "nooit", "illimite", "jamais"}
_RENAME = "rename it to status or blocked or active, or to expires_at or valid_from"


class ValidityColumns(Columns):
    """No column is ignored that, by its heading or its values, may speak of validity."""

    def doubt(self, heading: str, values: Values) -> str | None:
        name, some = plain(heading), set(values)
        flags_or_dates = all(map(cells.is_flag, some)) or 2 * sum(map(_is_date, some)) > len(some)
        if _WEIGHTY.search(name) or bars(some) or (flags_or_dates and not _HARMLESS.search(name)):
            return f"is unknown, and may say what is valid; {_RENAME}"
        return None


def bars(values: Values | set[str]) -> bool:
    """Tell whether any of the values is a word such as "cancelled"."""
    return any(plain(value) in _BARRING for value in set(values))


def _is_date(value: str) -> bool:
    return _DATE.match(value[:40]) is not None


@dataclass(frozen=True, slots=True)
class Validity:
    """`blocked` is None if the row does not say. `dates` has `expires_at` and `valid_from` if it gives them."""

    blocked: bool | None
    dates: dict[str, datetime | None]

    def undated(self, what: str) -> bool | None:
        """Return `blocked` for a record that has no dates. Leaving one out would allow more than the row does."""
        start, end = self.dates.get("valid_from"), self.dates.get("expires_at")
        if self.blocked or (end and end <= now()):
            return True
        if later := "expires_at" if end and end.year < 9999 else "valid_from" if start and start > now() else None:
            raise ValueError(f"{what} cannot have {later}; empty that cell")
        return self.blocked


class ValidityReader:
    def __init__(self, sheet: Sheet, order: Order | None, zone: tzinfo) -> None:
        dated = [key for key in sheet.headings if meaning_of(key) in ("blocked", "expires_at", "valid_from")]
        self._dates = Dates((row.cells[key] for row in sheet.rows for key in dated), order=order, zone=zone)
        # In a column of ticks, no is written as nothing.
        self._ticked = [key for key in sheet.headings if meaning_of(key) == "active" and _has_ticks(sheet, key)]
        self.readers: cells.Readers = {
            "status": _STANDING,
            "blocked": self._blocked,
            "active": self._active,
            "expires_at": lambda cell: None if plain(cell) in _NEVER else self._dates.end(cell),
            "valid_from": self._dates.start,
        }

    def pop(self, values: dict[str, Any]) -> Validity:
        """Take the values of these columns out of a row's."""
        said: dict[str, list[Any]] = {name: [] for name in HEADINGS}
        said["status"] += [Standing.BARRED for key in self._ticked if key not in values]
        for key in [key for key in values if meaning_of(key) in said]:
            value = values.pop(key)
            name = "status" if isinstance(value, Standing) else meaning_of(key)
            said["expires_at" if name == "blocked" else name].append(value)
        dates = {}
        if said["expires_at"]:
            dates["expires_at"] = min(filter(None, said["expires_at"]), default=None)
        if said["valid_from"]:
            dates["valid_from"] = max(said["valid_from"])
        standings = set(said["status"])
        if Standing.NOT_YET in standings and (dates.get("valid_from") or now()) <= now():
            standings.add(Standing.BARRED)
        return Validity(True if Standing.BARRED in standings else False if Standing.GOOD in standings else None, dates)

    def _active(self, cell: str) -> Standing:
        with contextlib.suppress(ValueError):
            return _STANDING(cell)
        return Standing.GOOD if cells.flag(cell) else Standing.BARRED

    def _blocked(self, cell: str) -> Standing | datetime:
        """Read yes or no, a word such as "lost", or the time from which it is blocked."""
        if cells.is_flag(cell) or cell.startswith("0000-00-00"):
            return Standing.BARRED if cells.is_flag(cell) and cells.flag(cell) else Standing.GOOD
        if bars([cell]):
            return Standing.BARRED
        if not re.search(r"\d\d", cell):
            raise ValueError("is neither yes nor no, nor a date")
        return at if (at := self._dates.start(cell)) > now() else Standing.BARRED


def _has_ticks(sheet: Sheet, key: str) -> bool:
    marks = {row.cells[key].casefold() for row in sheet.rows if row.cells[key] not in NOTHING}
    return bool(marks) and marks <= cells.TICKS
