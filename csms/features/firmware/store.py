"""Files, kept in the database in parts so that every node can serve them and a backup holds them."""

import hashlib
import re
import secrets
from collections.abc import AsyncIterable, AsyncIterator
from datetime import datetime
from functools import partial
from typing import Any, Literal

from sqlalchemy import Select, select

from chassis.clock import now
from chassis.credentials import digest
from chassis.database import Database, StorageError, Tx
from chassis.masking import mask
from chassis.ownership import delete_rows
from csms.features.firmware.tables import file_links, file_parts, files

MEGABYTE = PART = 1 << 20

Kind = Literal["firmware", "log"]


def safe_name(name: str) -> str:
    """Return a name that can stand in a URL, a header and any file system."""
    last = re.split(r"[/\\]", mask(name))[-1]
    return re.sub(r"[^A-Za-z0-9._-]+", "_", last).strip("._")[-100:] or "file"


def shown_name(name: str) -> str:
    """Return a `safe_name` that keeps the letters and signs of other scripts."""
    last = "".join(each if each.isprintable() else " " for each in re.split(r"[/\\]", mask(name))[-1])
    return re.sub(r"[^A-Za-z0-9._\x80-\U0010ffff-]+", "_", last).strip("._")[-100:] or "file"


def served_name(shown: str) -> str:
    """Return the name under which stations fetch a file. Many go by its ending, so that stays."""
    return re.sub(r"[^\x00-\x7f]+", "_", shown)


def linked_file(kind: Kind, secret: str) -> Select[Any]:
    live = file_links.c.digest == digest(secret), file_links.c.expires_at > now(), files.c.kind == kind
    return select(files).join(file_links, file_links.c.file_id == files.c.id).where(*live)


class Files:
    def __init__(self, db: Database) -> None:
        self._db = db

    async def get(self, kind: Kind, id: str) -> Any:
        return await self._db.one(select(files).where(files.c.id == id, files.c.kind == kind))

    async def linked(self, kind: Kind, secret: str) -> Any:
        """Return the file that a URL's secret stands for, while that works."""
        return await self._db.one(linked_file(kind, secret))

    async def begin(self, tx: Tx, kind: Kind, name: str, station_id: str | None = None) -> str:
        """Make an empty file. Ids sort by time."""
        id = f"{int(now().timestamp() * 1000):x}-{secrets.token_hex(4)}x"
        await tx.execute(files.insert(), {"id": id, "kind": kind, "name": name, "station_id": station_id, "at": now()})
        return id

    async def link(self, tx: Tx, id: str, expires_at: datetime) -> str:
        """Return the secret of a new URL. It is short, since some stations cut URLs off."""
        secret = secrets.token_urlsafe(18)
        await tx.execute(file_links.insert(), {"digest": digest(secret), "file_id": id, "expires_at": expires_at})
        return secret

    async def fill(self, id: str, content: AsyncIterable[bytes]) -> None:
        """Store a file of any size, a part at a time."""
        held, sha256, size = bytearray(), hashlib.sha256(), 0

        async def flush() -> None:
            nonlocal size
            part = bytes(held[:PART])
            del held[:PART]
            sha256.update(part)
            await self._db.write(partial(_add_part, id=id, number=size // PART, data=part))
            size += len(part)

        async for chunk in content:
            held += chunk
            while len(held) >= PART:
                await flush()
        if held:
            await flush()
        await self.note(id, size=size, sha256=sha256.hexdigest())

    async def fill_once(self, id: str, name: str, data: bytes, sha256: str) -> None:
        """Store a file in one step, unless it is complete already."""

        async def fill(tx: Tx) -> None:
            empty = files.update().where(files.c.id == id, files.c.size.is_(None))
            if await tx.execute(empty.values(name=name, size=len(data), sha256=sha256, problem=None)):
                for number, start in enumerate(range(0, len(data), PART)):
                    await _add_part(tx, id, number, data[start : start + PART])

        await self._db.write_long(fill)

    async def note(self, id: str, **values: Any) -> None:
        await self._db.write(lambda tx: tx.execute(files.update().where(files.c.id == id).values(values)))

    async def read(self, id: str, start: int, end: int) -> AsyncIterator[bytes]:
        """Yield the bytes from `start` up to `end`."""
        c = file_parts.c
        for number in range(start // PART, (end + PART - 1) // PART):
            data = await self._db.scalar(select(c.data).where(c.file_id == id, c.number == number))
            if data is None:
                raise StorageError("the file was deleted while it was being read")
            yield data[max(start - number * PART, 0) : end - number * PART]

    async def delete(self, tx: Tx, id: str) -> None:
        await delete_rows(tx, files, files.c.id == id)


async def _add_part(tx: Tx, id: str, number: int, data: bytes) -> None:
    await tx.execute(file_parts.insert(), {"file_id": id, "number": number, "data": data})
