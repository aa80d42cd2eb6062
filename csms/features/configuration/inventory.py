"""Stores what each station is known to be set to, from its answers and reports, whoever asked for them."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import func, select

from chassis.clock import now
from chassis.database import Reader, Tx
from chassis.masking import mask, mask_value
from csms.commands import variables
from csms.commands.events.settings import Setting, SettingChange, SettingsChangeAnswered, SettingsRead
from csms.core.stations import Station
from csms.features.configuration.tables import settings

MAX_SETTINGS_KEPT = 20_000

Row = dict[str, Any]
c = settings.c


async def known(reader: Reader, station_id: str, names: Sequence[str]) -> dict[str, Any]:
    """Return the rows of those settings that the station has told of, by the names given."""
    keys = {name: variables.folded(name) for name in names}
    rows = await reader.all(select(settings).where(c.station_id == station_id, c.key.in_(keys.values())))
    by_key = {row.key: row for row in rows}
    return {name: by_key[key] for name, key in keys.items() if key in by_key}


async def heard_since_boot(reader: Reader, station: Station, name: str) -> Any:
    """Return a setting's row if the station has told of it since it last booted."""
    row = (await known(reader, station.id, [name])).get(name)
    return row if row and row.at >= (station.booted_at or row.at) else None


async def store_read(tx: Tx, event: SettingsRead) -> None:
    gone = [Setting(name, None) for name in await known(tx, event.station_id, event.unknown)] if event.unknown else []
    await _store(tx, event.station_id, [_read(setting) for setting in (*event.settings, *gone)])


async def store_changes(tx: Tx, event: SettingsChangeAnswered) -> None:
    await _store(tx, event.station_id, [_changed(change) for change in event.changes])


async def store_reboots(tx: Tx, station_ids: list[str]) -> None:
    """The changes that waited for a reboot are now in force."""
    waiting = c.station_id.in_(station_ids), c.last_change == "RebootRequired"
    await tx.execute(settings.update().where(*waiting).values(last_change="Accepted"))


def _valued(name: str, value: str | None) -> Row:
    return {"name": name, "value": variables.mask_setting(name, value)}


def _read(setting: Setting) -> Row:
    stated = {"readonly": setting.readonly, "details": mask_value(setting.characteristics)}
    return _valued(setting.name, setting.value) | {name: value for name, value in stated.items() if value is not None}


def _changed(change: SettingChange) -> Row:
    row = _valued(change.name, change.value) if change.accepted else {"name": change.name}
    return row | {"last_change": change.status}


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
