"""The data folder, the database, and the keys that its data depends on."""

import os
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from sqlalchemy import Connection, inspect, select

from chassis import keys
from chassis.database import engines, migrate, urls
from chassis.errors import UserError
from chassis.settings import StorageSettings
from csms.cli.doctor.findings import Finding, Result
from csms.store.key_files import fingerprint_of
from csms.store.tables import key_fingerprints

LITTLE_ROOM = 1 << 30


def folder(storage: StorageSettings) -> Iterator[Finding]:
    path = storage.data_dir.absolute()
    nearest = next(each for each in (path, *path.parents) if os.path.exists(each))
    if not os.path.isdir(nearest) or not os.access(nearest, os.R_OK | os.W_OK | os.X_OK):
        yield Finding(Result.FAILED, "data folder", f"This user cannot write in {nearest}.")
        return
    free = shutil.disk_usage(nearest).free
    result = Result.WARNING if free < LITTLE_ROOM else Result.OK
    yield Finding(result, "data folder", f"{path} has {free / 2**30:.1f} GiB free.")
    if os.name == "posix":
        for secret in [*sorted(path.glob("keys/*.key")), *path.glob("*.db")]:
            if secret.exists() and secret.stat().st_mode & 0o007:
                yield Finding(Result.WARNING, "data folder", f"Other users may read {secret}; chmod 600 it.")


async def database(storage: StorageSettings) -> list[Finding]:
    url = storage.url.get_secret_value() if storage.url else f"sqlite:///{storage.data_dir.absolute()}/csms.db"
    try:
        address = urls.parse(url)
        if isinstance(address, urls.SqliteUrl) and not _exists(address.path):
            engines.require_sqlite()
            return [Finding(Result.OK, "database", f"{address.path} will be made at the first start.")]
        engine = engines.create(address, writing=False)
        try:
            async with engine.connect() as connection:
                await connection.run_sync(migrate.require_restored)
                known = await connection.run_sync(_fingerprints)
        finally:
            await engine.dispose()
    except Exception as error:  # drivers raise errors of their own while connecting
        return [Finding(Result.FAILED, "database", f"It cannot be read: {engines.cause(error)}")]
    kind = "SQLite" if isinstance(address, urls.SqliteUrl) else "PostgreSQL"
    return [Finding(Result.OK, "database", f"{kind} answers."), *(_key(storage.key_path(n), f) for n, f in known)]


def _exists(path: Path) -> bool:
    return os.path.exists(path)


def _fingerprints(connection: Connection) -> list[Any]:
    if not inspect(connection).has_table(key_fingerprints.name):
        return []
    return list(connection.execute(select(key_fingerprints).order_by(key_fingerprints.c.name)))


def _key(path: Path, expected: str) -> Finding:
    check = f"key {path.stem}"
    try:
        if fingerprint_of(keys.load(path)) == expected:
            return Finding(Result.OK, check, "It is the one that the database was made with.")
    except UserError as error:
        return Finding(Result.FAILED, check, str(error))
    return Finding(Result.FAILED, check, f"{path} is not the one that the database was made with; restore it.")
