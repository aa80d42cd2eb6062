"""Finds what a user changed in a form, so that saving it undoes nobody else's change.

The form carries two digests for each of the thing's properties: of its fields as they were shown, and of the stored
value. A property whose fields differ is sent, unless the stored value differs too.
"""

import hashlib
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from html.parser import HTMLParser
from typing import Any

from chassis.web import ProblemError, parse_json
from csms.console.forms import property_of

Fields = Iterable[tuple[str, str]]


class _ShownFields(HTMLParser):
    """What a browser sends for a form that nobody has touched. `names` also has the fields that send nothing."""

    def __init__(self, html: str) -> None:
        super().__init__()
        self.fields: list[tuple[str, str]] = []
        self.names: list[str] = []
        self._templates = 0
        self._in_text = self._first_option = False
        self.feed(html)

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        given = {name: value or "" for name, value in attrs}
        self._templates += tag == "template"
        if name := given.get("name"):
            self.names.append(name)
        if self._templates:
            return
        if tag == "option":
            if self._first_option or "selected" in given:
                self.fields[-1] = (self.names[-1], given["value"])
            self._first_option = False
        elif name and (given.get("type") not in ("checkbox", "radio") or "checked" in given):
            self.fields.append((name, given.get("value", "")))
            self._in_text, self._first_option = tag == "textarea", tag == "select"

    def handle_endtag(self, tag: str) -> None:
        self._templates -= tag == "template"
        self._in_text = False

    def handle_data(self, data: str) -> None:
        if self._in_text:
            self.fields[-1] = (self.names[-1], self.fields[-1][1] + data)


def _digest(value: Any) -> str:
    return hashlib.blake2b(json.dumps(value, sort_keys=True).encode(), digest_size=8).hexdigest()


def _by_property(fields: Fields) -> dict[str, list[tuple[str, str]]]:
    grouped = defaultdict(list)
    for name, sent in fields:
        # A browser changes the ends of lines, and leaves out a time's seconds if they are zero.
        text = "\n".join(sent.splitlines())
        if name.endswith(":time") and text.count(":") == 2:
            text = text.removesuffix(":00")
        if text:
            grouped[property_of(name)].append((name, text))
    return grouped


def snapshot(html: str, thing: Mapping[str, Any]) -> dict[str, tuple[str, str]]:
    """Return the digests for a form with these fields, which shows `thing`."""
    shown = _ShownFields(html)
    fields = _by_property(shown.fields)
    names = (property_of(name) for name in shown.names if not name.startswith("_"))
    return {name: (_digest(fields[name]), _digest(thing.get(name))) for name in names}


def read_snapshot(text: str) -> dict[str, Any]:
    was = parse_json(text.encode())
    if not isinstance(was, dict) or not all(isinstance(each, list) and len(each) == 2 for each in was.values()):
        raise ProblemError(400, "This form is damaged. Reload the page and try again.")
    return was


def changed(was: Mapping[str, Any], sent: Fields) -> list[str]:
    """Return the properties whose fields are not as they were shown."""
    fields = _by_property(sent)
    return [name for name, (shown, _) in was.items() if _digest(fields[name]) != shown]


def refuse_conflicts(was: Mapping[str, Any], changes: Mapping[str, Any], current: Mapping[str, Any]) -> None:
    errors = [
        {"field": name, "detail": _conflict(current.get(name))}
        for name, value in changes.items()
        if _digest(current.get(name)) != was[name][1] and current.get(name) != value
    ]
    if errors:
        raise ProblemError(412, "Somebody else changed this meanwhile, so nothing was saved.", errors=errors)


def _conflict(value: object) -> str:
    if isinstance(value, list | dict):
        return "Somebody else changed this part of the form meanwhile"
    if value is None:
        return "Somebody else emptied this meanwhile"
    # The console puts a time in the form's zone, and its script names a choice as the list does.
    return f"Somebody else changed this meanwhile, to “{value}”"
