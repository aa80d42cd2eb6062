"""The rows of a PostgreSQL database in a file: a zip of an index, and of each table in the text format of COPY.

It has no definitions of tables. Those come from the service's migrations, which suit every version of the server.
"""

import functools
import json
import zipfile
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from pydantic import TypeAdapter
from sqlalchemy import create_engine, inspect

from chassis.backup.sealed import CHUNK
from chassis.database import migrate
from chassis.errors import UserError

Tables = dict[str, list[str]]
"""The columns of each table."""

_INDEX, _MAX_INDEX_BYTES = "index.json", 1 << 20
DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError, RecursionError)


@dataclass(frozen=True)
class Dump:
    tables: Tables
    sequences: dict[str, int]
    """The last number that each has given."""
    rows: Callable[[str], Iterator[bytes]]
    """Given a table, returns its text in parts."""
    encoding: str = "UTF8"
    one_of_several: bool = False
    """The first format has every installation that shares the database, and does not say whose backup it is."""

    def revision(self, migrations: Path) -> str:
        """Return the revision of its tables, and raise unless this release knows it and they are all there."""
        if migrate.version_table(migrations) not in self.tables:
            raise UserError("the database in the backup has none of this service's tables")
        revision = next(self.rows(migrate.version_table(migrations)), b"")[:32].partition(b"\n")[0].decode()
        for table, columns in tables_at(revision, migrations).items():
            if lacking := set(columns) - set(self.tables.get(table, ())):
                raise UserError(f"the database in the backup lacks the column {table}.{min(lacking)}")
        return revision


@functools.cache
def tables_at(revision: str, migrations: Path) -> Tables:
    """Return the service's tables at a revision, each after those that it refers to."""
    migrate.require_known(revision, migrations)
    engine = create_engine("sqlite://")
    try:
        with engine.begin() as connection:
            migrate.upgrade_to(connection, migrations, revision)
            made = inspect(connection)
            names = [name for name, _ in made.get_sorted_table_and_fkc_names() if name]
            return {name: [column["name"] for column in made.get_columns(name)] for name in names}
    finally:
        engine.dispose()


class Writer:
    def __init__(self, path: Path) -> None:
        self._zip = zipfile.ZipFile(path, "x", zipfile.ZIP_DEFLATED, compresslevel=1)

    def table(self, name: str) -> IO[bytes]:
        return self._zip.open(name, "w", force_zip64=True)

    def index(self, tables: Tables, sequences: dict[str, int]) -> None:
        self._zip.writestr(_INDEX, json.dumps([tables, sequences]))

    def close(self) -> None:
        self._zip.close()


def read(path: Path) -> Dump:
    def rows(table: str) -> Iterator[bytes]:
        with zipfile.ZipFile(path) as archive, archive.open(table) as text:
            while part := text.read(CHUNK):
                yield part

    with zipfile.ZipFile(path) as archive, archive.open(_INDEX) as index:
        tables, sequences = TypeAdapter(tuple[Tables, dict[str, int]]).validate_json(index.read(_MAX_INDEX_BYTES))
    return Dump(tables, sequences, rows)
