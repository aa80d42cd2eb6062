"""Reads the rows in an archive of `pg_dump --format=custom --compress=1`, as the first backup format has it.

`pg_restore` will not do: an older one refuses the archive, and a newer one sends what an older server refuses.
"""

import csv
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from chassis.backup.dump import Dump
from chassis.backup.sealed import CHUNK
from chassis.errors import UserError

MAGIC = b"PGDMP"
_MAX_CONTENTS_BYTES = 32 << 20
_OFFSET_IS_SET = 2


@dataclass(frozen=True, slots=True)
class _Entry:
    kind: str
    schema: str
    name: str
    definition: str
    copy: str
    offset: int | None


def read(path: Path, version_table: str, schema: str | None) -> Dump:
    """Return what is in the schema that has `version_table`. If several have one, `schema` says which."""
    with path.open("rb") as file:
        entries = list(_table_of_contents(file))
    schemas = [entry.schema for entry in entries if entry.kind == "TABLE DATA" and entry.name == version_table]
    if schema not in schemas:
        if schema and len(schemas) > 1:
            raise UserError(f"the backup has several installations; put one in storage.url: schema={'|'.join(schemas)}")
        schema = next(iter(schemas), None)
    data = {entry.name: entry for entry in entries if (entry.kind, entry.schema) == ("TABLE DATA", schema)}
    tables = {name: _columns(entry.copy) for name, entry in data.items()}
    sequences = {}
    for entry in entries:
        if (entry.kind, entry.schema) == ("SEQUENCE SET", schema):
            _, number, was_given = entry.definition.rsplit(", ", 2)
            sequences[entry.name] = int(number) - was_given.startswith("false")
    [encoding] = [entry.definition.split("'")[1] for entry in entries if entry.kind == "ENCODING"]
    return Dump(tables, sequences, lambda table: _rows(path, data[table].offset), encoding, len(schemas) > 1)


def _columns(copy_statement: str) -> list[str]:
    listed = copy_statement.partition("(")[2].rpartition(")")[0]
    return next(csv.reader([listed], skipinitialspace=True))


def _table_of_contents(file: IO[bytes]) -> Iterator[_Entry]:
    major, minor, _, _, offset_size, _ = _bytes(file, len(MAGIC) + 6)[len(MAGIC) :]
    # PostgreSQL 11 to 18 write these.
    if major != 1 or not 13 <= minor <= 16:
        raise UserError(f"the backup was made by a pg_dump whose archive version, {major}.{minor}, is not known here")
    _bytes(file, (1 if minor >= 15 else 5) + 7 * 5)  # the compression and the time
    _texts(file, 3)  # the database's name, and two versions
    for _ in range(_number(file)):
        _bytes(file, 2 * 5)  # its number, and whether it has data
        _, _, name, kind = _texts(file, 4)
        _number(file)  # its section
        definition, _, copy, schema, *_ = _texts(file, 6 if minor >= 14 else 5)
        _bytes(file, 5 if minor >= 16 else 0)  # its kind of relation
        _texts(file, 2)  # its owner, and whether it has OIDs
        while _text(file):  # what it depends on
            pass
        state, offset = _bytes(file, 1)[0], int.from_bytes(_bytes(file, offset_size), "little")
        yield _Entry(kind, schema, name, definition, copy, offset if state == _OFFSET_IS_SET else None)


def _rows(path: Path, offset: int | None) -> Iterator[bytes]:
    if offset is None:
        raise ValueError("a table's rows are missing")
    with path.open("rb") as file:
        file.seek(offset + 1 + 5)  # past the block's kind and number
        inflater = zlib.decompressobj()
        while size := _number(file):
            packed = _bytes(file, size)
            while part := inflater.decompress(packed, CHUNK):
                packed = inflater.unconsumed_tail
                yield part
        if not inflater.eof:
            raise EOFError


def _texts(file: IO[bytes], count: int) -> list[str]:
    return [_text(file) for _ in range(count)]


def _text(file: IO[bytes]) -> str:
    if file.tell() > _MAX_CONTENTS_BYTES:
        raise ValueError("the table of contents is too long")
    return _bytes(file, max(_number(file), 0)).decode(errors="replace")


def _number(file: IO[bytes]) -> int:
    raw = _bytes(file, 5)
    return int.from_bytes(raw[1:], "little") * (-1 if raw[0] else 1)


def _bytes(file: IO[bytes], count: int) -> bytes:
    if not 0 <= count <= _MAX_CONTENTS_BYTES or len(raw := file.read(count)) < count:
        raise EOFError
    return raw
