"""Key files that the stored data depends on. The database remembers each one's fingerprint."""

import asyncio
import hashlib
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path

from sqlalchemy import select

from chassis import keys
from chassis.database import Database, Tx
from chassis.errors import UserError
from chassis.settings import StorageSettings
from csms.store.tables import key_fingerprints


def fingerprint_of(key: bytes) -> str:
    return hashlib.sha256(b"key fingerprint " + key).hexdigest()[:32]


def faults_in_backup(rows: Callable[[str], list[dict[str, str]]], files: Mapping[str, Path]) -> Iterator[str]:
    for row in rows(key_fingerprints.name):
        name = f"keys/{row['name']}.key"
        if name not in files:
            yield f"the key file {name} is missing"
        elif fingerprint_of(files[name].read_bytes()) != row["fingerprint"]:
            yield f"the key file {name} is not the one that the database was made with"


async def load_key(db: Database, storage: StorageSettings, name: str, make: Callable[[], bytes]) -> bytes:
    """Return the key, which is made at the first start. Refuse one that is missing or changed since."""
    path, c = storage.key_path(name), key_fingerprints.c
    known = select(c.fingerprint).where(c.name == name)
    advice = "Restore it from a backup, or copy the keys folder from another node."
    if await db.scalar(known) and not await asyncio.to_thread(path.exists):
        raise UserError(f"the key file {path} is missing, and the stored data is useless without it. {advice}")
    key = await asyncio.to_thread(keys.load_or_create, path, make)
    fingerprint = fingerprint_of(key)

    async def remember(tx: Tx) -> str:
        await tx.insert_new(key_fingerprints, {"name": name, "fingerprint": fingerprint})
        return str(await tx.scalar(known))

    if await db.write(remember) != fingerprint:
        raise UserError(f"the key file {path} is not the one that this database was used with. {advice}")
    return key
