"""Finds a person in text and JSON, and redacts them there."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from typing import Any

from sqlalchemy import ColumnElement, Text, false, or_, true, type_coerce

from chassis.ownership.person import ERASED, Person

# A hyphen joins, so that CARD-1 is not found in CARD-1-B. A frame is JSON within a string, so it has escapes.
_START, _END, _SPACE = r"(?:(?<![\w-])|(?<=\\[nrt]))", r"(?![\w-])", r"(?:\s|\\[nrt])+"
_WORD_START, _WORD_END = re.compile(_START + r"\S"), re.compile(_END)
_PLAIN_RUNS = re.compile(r"[a-z0-9]+")
# Such a token may well be a number or a word, so it counts only in a token's field, or at the end of its path.
_COMMONPLACE = re.compile(r".{1,5}|\d{6,7}|(?![a-f]+$)[a-z]{6,12}")
_TOKEN_FIELD = re.compile(r"token|tag|uid|card|contract", re.I)
_BEFORE_TOKEN = re.compile(rf'(?:(?:{_TOKEN_FIELD.pattern})\w*\\*"\s*:\s*\\*"?|tokens/)$', re.I)
_LONGEST_FIELD = 60
_SHORTEST_NAME, _SHORTEST_ID = 3, 6
_NOTE_FIELDS = ("note", "message", "text")
_MOST_PATTERNS = 20


class Mentions:
    """A token counts where the person held it at the time. An account counts in a field "account", or as its path.

    A full name or an e-mail address counts anywhere. In `notes`, so do a name of one word and the account's id.
    """

    def __init__(self, person: Person, *, notes: bool = False) -> None:
        self._person, self.in_notes = replace(person, holdings=[*person.holdings, *person.aliases]), notes
        tokens = {holding.token.lower() for holding in self._person.holdings}
        self._tokens = {spelling: token for token in tokens for spelling in (token, _escaped(token))}
        self._lengths = sorted(set(map(len, self._tokens)), reverse=True)
        # An escape, as of a line break, may come just before a token.
        self._runs = {escape + _longest_run(spelling) for spelling in self._tokens for escape in ("", *"nrt")}
        names = [name for name in person.names if len(name) >= _SHORTEST_NAME and (notes or " " in name or "@" in name)]
        if notes and person.account and len(person.account) >= _SHORTEST_ID:
            names.append(person.account)
        self._names = {name: _name_pattern(name) for name in sorted(names, key=len, reverse=True)}

    def in_row_of(self, account: str | None) -> "Mentions":
        return self._without_name if account in self._person.namesakes else self

    @cached_property
    def _without_name(self) -> "Mentions":
        addresses = [name for name in self._person.names if "@" in name]
        return Mentions(replace(self._person, names=addresses), notes=self.in_notes)

    def may_be_in(self, column: ColumnElement[Any]) -> ColumnElement[bool]:
        """A condition that lets the database skip most rows. With many tokens, reading every row is quicker."""
        phrases = {*self._tokens.values(), *self._names, *filter(None, [self._person.account])}
        if len(phrases) > _MOST_PATTERNS:
            return true()
        runs = set(map(_longest_run, phrases))
        return or_(false(), *(type_coerce(column, Text).icontains(run) for run in runs))

    def redact(self, value: Any, at: datetime | None) -> Any:
        """Return text or JSON that was written at that time, without the person."""
        if self.in_notes and not isinstance(value, str):
            return self._redact_notes(value, at)
        return self._redact(value, at, may_be_token=True)

    def _redact_notes(self, value: Any, at: datetime | None) -> Any:
        """The other fields are read by the program, and a name may equal one of its words."""
        if isinstance(value, list):
            return [self._redact_notes(each, at) for each in value]
        if isinstance(value, dict):
            redact = {name: self.redact if name in _NOTE_FIELDS else self._redact_notes for name in value}
            return {name: redact[name](each, at) for name, each in value.items()}
        return value

    def _redact(self, value: Any, at: datetime | None, *, may_be_token: bool) -> Any:
        if isinstance(value, str):
            return self._redact_text(value, at, may_be_token=may_be_token)
        if isinstance(value, list):
            return [self._redact(each, at, may_be_token=may_be_token) for each in value]
        if isinstance(value, dict):
            return dict(self._redact_field(name, each, at) for name, each in value.items())
        return value

    def _redact_field(self, name: str, value: Any, at: datetime | None) -> tuple[str, Any]:
        if name == "account" and value and value == self._person.account:
            return name, ERASED
        # Where cards are the keys of an object, they are in upper case.
        key = self._redact_text(name, at, may_be_token=name == name.upper())
        return key, self._redact(value, at, may_be_token=_TOKEN_FIELD.search(name) is not None)

    def _redact_text(self, text: str, at: datetime | None, *, may_be_token: bool) -> str:
        if self._person.account and text == f"accounts/{self._person.account}":
            return f"accounts/{ERASED}"
        if may_be_token and self._person.held(text, at):
            return ERASED
        parts, done = [], 0
        for start, end in self._token_spans(text, at):
            if start >= done:
                parts += [text[done:start], ERASED]
                done = end
        text = "".join(parts) + text[done:]
        for pattern in self._names.values():
            text = pattern.sub(ERASED, text)
        return text

    def _token_spans(self, text: str, at: datetime | None) -> Iterator[tuple[int, int]]:
        if self._runs.isdisjoint(["", *_PLAIN_RUNS.findall(text.lower())]):  # most texts, and quick to tell
            return
        for word in _WORD_START.finditer(text):
            start = word.start()
            for length in self._lengths:
                end = start + length
                token = self._tokens.get(text[start:end].lower())
                if token and end <= len(text) and _is_token(token, text, start, end) and self._person.held(token, at):
                    yield start, end


def _longest_run(phrase: str) -> str:
    return max(_PLAIN_RUNS.findall(phrase.lower()), key=len, default="")


def _is_token(token: str, text: str, start: int, end: int) -> bool:
    if not _COMMONPLACE.fullmatch(token):
        return _WORD_END.match(text, end) is not None
    is_whole = text[end : end + 1] in ("", '"', "\\", ",", "}")
    return is_whole and _BEFORE_TOKEN.search(text, max(start - _LONGEST_FIELD, 0), start) is not None


def _name_pattern(name: str) -> re.Pattern[str]:
    spellings = sorted({name, _escaped(name), _escaped(name.upper())})
    any_spelling = "|".join(_SPACE.join(map(re.escape, spelling.split() or [spelling])) for spelling in spellings)
    # Within an address, a dot joins too.
    before, after = (r"(?<!\w\.)", r"(?!\.\w)") if "@" in name else ("", "(?!@)")
    return re.compile(f"{_START}{before}(?:{any_spelling}){after}{_END}", re.I)


def _escaped(text: str) -> str:
    return json.dumps(text)[1:-1]
