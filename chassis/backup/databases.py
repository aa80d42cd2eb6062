"""The database that `[storage]` selects, and a backup's copy of either kind."""

from collections.abc import Mapping
from functools import partial
from pathlib import Path

from chassis.backup import postgresql, sqlite
from chassis.backup.postgresql import Postgresql
from chassis.backup.service import Service
from chassis.backup.sqlite import Sqlite
from chassis.database import urls
from chassis.settings import StorageSettings


def database_of(service: Service, storage: StorageSettings) -> Sqlite | Postgresql:
    if not storage.url:
        return Sqlite(storage.data_dir / f"{service.name}.db", service.migrations)
    url = urls.parse(storage.url.get_secret_value())
    if isinstance(url, urls.SqliteUrl):
        return Sqlite(url.path, service.migrations)
    return Postgresql(url, service.migrations)


def key_faults(service: Service, kind: str, copy: Path, files: Mapping[str, Path]) -> list[str]:
    """Return what is wrong with the keys among a backup's `files`, by its own copy of the database."""
    if kind == Sqlite.kind:
        return list(service.key_faults(partial(sqlite.small_table, copy), files))
    return list(service.key_faults(partial(postgresql.small_table, copy, migrations=service.migrations), files))


def some_of(tables: list[str]) -> str:
    return ", ".join(tables[:5]) + (f" and {len(tables) - 5} more" if tables[5:] else "")
