"""What is wrong with the ownership that a service's tables declare, and which of them hold a person."""

import re

from sqlalchemy import select

from chassis.ownership import WITH_PARENT, WITH_STATION, Anonymise, AtMost, Expires, Keep, Redact, declaration
from csms.store import tables

NAMES_AN_OWNER = re.compile(r"station_id|location_id|account(_id)?|contract(_id)?|token|tag|card|uid|vid|vehicle_id")
ABOUT_A_PERSON = re.compile(r"(\w+_)?payer|e?mail|phone\w*|iban|visual_number")
FREE_TEXT = re.compile(r"notes?|remark|comment|frames|payload")


def faults(metadata):
    found = [f"{table.name} {fault}" for table in metadata.tables.values() for fault in _faults(table)]
    parts = [declaration(table).export for table in metadata.tables.values() if "ownership" in table.info]
    twice = {part for part in parts if isinstance(part, str) and parts.count(part) > 1}
    return found + [f"two tables are exported as {part}" for part in sorted(twice)]


def _faults(table):
    if "ownership" not in table.info:
        yield "has no info=declare(...)"
        return
    it = declaration(table)
    parent = it.parent and it.parent[0]
    described = {it.station, it.location, it.account, parent, *it.token, *it.quotes, *it.notes, *it.unrelated}
    named = {*described, it.at, *it.hidden, *(it.erase.values if isinstance(it.erase, Anonymise) else ())}
    for rule in it.kept:
        if isinstance(rule, Expires):
            named |= {rule.column, *rule.clear}
        elif isinstance(rule, AtMost):
            named |= {rule.by, *rule.per}
    for name in sorted(named - {None, *table.c.keys()}):
        yield f"has no column {name}"

    owned = _has_owner(table)
    for name in sorted(set(table.c.keys()) - described):
        if NAMES_AN_OWNER.fullmatch(name) or (
            not owned and (ABOUT_A_PERSON.fullmatch(name) or FREE_TEXT.fullmatch(name))
        ):
            yield f"does not declare its column {name}"
    if not it.kept:
        yield "does not say how long its rows are kept"
    if (owned or it.quotes) and it.erase is None:
        yield "does not say what erasure does"
    if owned and it.export is None:
        yield "does not say how it is exported"
    if not owned and (isinstance(it.export, str) or (it.erase and not it.quotes)):
        yield "does not say whose its rows are"
    if isinstance(it.erase, Redact) and not it.quotes:
        yield "has no quotes to redact"
    if isinstance(it.erase, Keep) and not it.erase.reason:
        yield "does not say why erasure keeps it"
    if (WITH_STATION in it.kept and not it.station) or (WITH_PARENT in it.kept and not it.parent):
        yield "does not name the station or parent that it is deleted with"


def _has_owner(table):
    it = declaration(table)
    return bool(it.account or it.token or (it.parent and _has_owner(it.parent[1].table)))


async def tables_that_hold(csms, text):
    """The names of a running Central System's tables that have this text anywhere, in any letter case."""
    await csms.app.links.flush()
    contents = {name: await csms.app.db.all(select(table)) for name, table in tables.metadata.tables.items()}
    return {name for name, rows in contents.items() if text.lower() in repr([*map(tuple, rows)]).lower()}
