"""The database that `[storage]` selects."""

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


def some_of(tables: list[str]) -> str:
    return ", ".join(tables[:5]) + (f" and {len(tables) - 5} more" if tables[5:] else "")
