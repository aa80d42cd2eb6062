"""Stores what each station is known to be set to, from its answers and reports, whoever asked for them."""

from typing import Any

from sqlalchemy import func, select

from chassis.clock import now
from chassis.database import Tx
from chassis.masking import mask, mask_value
from csms.commands import variables
from csms.commands.events.settings import Setting, SettingChange, SettingsChangeAnswered, SettingsRead
from csms.features.configuration.tables import settings

MAX_SETTINGS_KEPT = 20_000

Row = dict[str, Any]
c = settings.c


def normal(value: str) -> str:
    """Return what the spellings of one value have in common: stations change case, spaces and a list's order."""
    if value.strip().lower() in ("true", "false"):
        return value.strip().lower()
    return ",".join(sorted(part.strip() for part in value.split(",")))


async def store_read(tx: Tx, event: SettingsRead) -> None:
    gone = [Setting(name, None) for name in event.unknown if await _known(tx, event.station_id, name)]
    await _store(tx, event.station_id, [_read(setting) for setting in (*event.settings, *gone)])


async def store_changes(tx: Tx, event: SettingsChangeAnswered) -> None:
    await _store(tx, event.station_id, [_changed(change) for change in event.changes])


async def store_reboots(tx: Tx, station_ids: list[str]) -> None:
    """The changes that waited for a reboot are now in force."""
    waiting = c.station_id.in_(station_ids), c.last_change == "RebootRequired"
    await tx.execute(settings.update().where(*waiting).values(last_change="Accepted"))


def _valued(name: str, value: str | None) -> Row:
    value = variables.mask_setting(name, value)
    return {"name": name, "value": value, "normal": value and normal(value)}


def _read(setting: Setting) -> Row:
    stated = {"readonly": setting.readonly, "details": mask_value(setting.characteristics)}
    return _valued(setting.name, setting.value) | {name: value for name, value in stated.items() if value is not None}


def _changed(change: SettingChange) -> Row:
    row = _valued(change.name, change.value) if change.accepted else {"name": change.name}
    return row | {"last_change": change.status}


async def _known(tx: Tx, station_id: str, name: str) -> bool:
    return bool(await tx.one(select(c.key).where(c.station_id == station_id, c.key == variables.folded(name))))


async def _store(tx: Tx, station_id: str, rows: list[Row]) -> None:
    if not rows:
        return
    held = await tx.scalar(select(func.count()).where(c.station_id == station_id))
    if held >= MAX_SETTINGS_KEPT:
        return
    # One statement sets the same columns in all its rows.
    by_columns: dict[tuple[str, ...], dict[str, Row]] = {}
    for row in rows:
        name = mask(row["name"]).replace("\0", "")
        key = variables.folded(name)
        whole = row | {"station_id": station_id, "key": key, "name": name, "at": now()}
        texts = {column: value.replace("\0", "") for column, value in whole.items() if isinstance(value, str)}
        by_columns.setdefault(tuple(row), {})[key] = whole | texts
    for alike in by_columns.values():
        await tx.upsert(settings, list(alike.values()))
