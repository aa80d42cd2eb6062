"""Finds a person in text and JSON, and redacts them there."""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Text, false, or_, true, type_coerce

from chassis.ownership.person import ERASED, Person

# A hyphen joins, so that CARD-1 is not found in CARD-1-B.
_STARTS = re.compile(r"(?<![\w-])\S")
_JOINED = re.compile(r"[\w-]")
_PLAIN_RUNS = re.compile(r"[a-z0-9]+")
# A shorter token may well be a number or a word, so it counts only as a whole value, or at the end of its path.
_SHORTEST_IN_PROSE = 6
_SHORTEST_NAME = 3
_NOTE_FIELDS = ("note", "message")
_MOST_PATTERNS = 20


class Mentions:
    """A token counts where the person held it at the time. An account counts in a field "account", or as its path.

    In `notes`, the person's names and the account's id count as words too.
    """

    def __init__(self, person: Person, *, notes: bool = False) -> None:
        self._person, self.in_notes = replace(person, holdings=[*person.holdings, *person.aliases]), notes
        tokens = {holding.token.lower() for holding in self._person.holdings}
        # A frame is JSON within a string, where a token may be escaped.
        self._tokens = {spelling: token for token in tokens for spelling in (token, json.dumps(token)[1:-1])}
        names = [name for name in person.names if len(name) >= _SHORTEST_NAME]
        if person.account and len(person.account) >= _SHORTEST_IN_PROSE:
            names.append(person.account)
        self._names = {name.lower() for name in names} if notes else set()
        self._lengths = sorted({len(phrase) for phrase in (*self._tokens, *self._names)}, reverse=True)

    def may_be_in(self, column: ColumnElement[Any]) -> ColumnElement[bool]:
        """A condition that lets the database skip most rows. With many tokens, reading every row is quicker."""
        phrases = {*self._tokens.values(), *self._names, *filter(None, [self._person.account])}
        if len(phrases) > _MOST_PATTERNS:
            return true()
        runs = {max(_PLAIN_RUNS.findall(phrase.lower()), key=len, default="") for phrase in phrases}
        return or_(false(), *(type_coerce(column, Text).icontains(run) for run in runs))

    def redact(self, value: Any, at: datetime | None) -> Any:
        """Return text or JSON that was written at that time, without the person."""
        if self.in_notes and not isinstance(value, str):
            return self._redact_notes(value, at)
        if isinstance(value, str):
            return self._redact_text(value, at)
        if isinstance(value, list):
            return [self.redact(each, at) for each in value]
        if isinstance(value, dict):
            return {self._redact_text(key, at): self._redact_field(key, each, at) for key, each in value.items()}
        return value

    def _redact_notes(self, value: Any, at: datetime | None) -> Any:
        """The other fields are read by the program, and a name may equal one of its words."""
        if isinstance(value, list):
            return [self._redact_notes(each, at) for each in value]
        if isinstance(value, dict):
            redact = {name: self.redact if name in _NOTE_FIELDS else self._redact_notes for name in value}
            return {name: redact[name](each, at) for name, each in value.items()}
        return value

    def _redact_field(self, key: str, value: Any, at: datetime | None) -> Any:
        return ERASED if key == "account" and value and value == self._person.account else self.redact(value, at)

    def _redact_text(self, text: str, at: datetime | None) -> str:
        if self._person.account and text == f"accounts/{self._person.account}":
            return f"accounts/{ERASED}"
        parts, done = [], 0
        for start, end in self._spans(text, at):
            if start >= done:
                parts += [text[done:start], ERASED]
                done = end
        return "".join(parts) + text[done:]

    def _spans(self, text: str, at: datetime | None) -> Iterator[tuple[int, int]]:
        for word in _STARTS.finditer(text):
            start = word.start()
            for length in self._lengths:
                end = start + length
                phrase = text[start:end].lower()
                if phrase in self._names:
                    found = True
                elif phrase in self._tokens:
                    certain = length >= _SHORTEST_IN_PROSE or _is_whole_value(text, start, end)
                    found = certain and self._person.held(self._tokens[phrase], at)
                else:
                    continue
                if found and end <= len(text) and not _JOINED.match(text, end):
                    yield start, end


def _is_whole_value(text: str, start: int, end: int) -> bool:
    return (start == 0 or text.endswith(('"', "tokens/"), 0, start)) and text[end : end + 1] in ("", '"', "\\")
