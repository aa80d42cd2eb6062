"""The OPRF key, which must stay the one that the stored VIDs were made with."""

import asyncio
import os

from sqlalchemy import select

from chassis import keys
from chassis.database import Database, Tx, engines, urls
from chassis.errors import UserError
from roaming.emsp.settings import Settings
from roaming.emsp.tables import facts
from roaming.oprf import Key

# A name of its own, so that a data folder shared with `csms` never makes the two use one key.
KEY_NAME = "emsp-oprf"
_FACT = "oprf key fingerprint"
_RECORDED = select(facts.c.value).where(facts.c.name == _FACT)
_STAKES = "Another key gives every vehicle another VID, so none would be recognised."


def read_key(settings: Settings, *, create: bool = False) -> Key:
    """Return `oprf.key`, or else the key in the data folder."""
    if settings.oprf.key:
        return Key.from_bytes(bytes.fromhex(settings.oprf.key.get_secret_value()))
    path = settings.storage.key_path(KEY_NAME)
    if create:
        content = keys.load_or_create(path, lambda: key_file(Key.generate()))
    elif path.exists():
        content = keys.load(path)
    else:
        raise UserError(f"the OPRF key {path} is missing. {_STAKES} Restore the file from a backup, or set oprf.key.")
    try:
        return Key.from_bytes(bytes.fromhex(content.decode("utf-8-sig")))
    except ValueError:
        raise UserError(f"the key file {path} does not hold 64 hex digits; restore it from a backup") from None


def key_file(key: Key) -> bytes:
    """In hex, so that the file's content can also be given as `oprf.key`."""
    return f"{key.to_bytes().hex()}\n".encode()


async def checked_key(db: Database, settings: Settings) -> Key:
    """Return the key, made if this is the first start. Refuse any but the one that this database began with."""
    key = await asyncio.to_thread(read_key, settings, create=await db.scalar(_RECORDED) is None)

    async def work(tx: Tx) -> str:
        await tx.insert_new(facts, {"name": _FACT, "value": key.fingerprint})
        return str(await tx.scalar(_RECORDED))

    return _unchanged(key, await db.write(work), settings)


async def key_to_back_up(settings: Settings) -> Key:
    """Return the key, if it is the database's. A backup with any other would look whole and be useless."""
    key, address = read_key(settings), urls.parse(settings.storage.database_url("emsp"))
    if isinstance(address, urls.SqliteUrl) and not await asyncio.to_thread(os.path.exists, address.path):
        raise UserError(f"there is no database at {address.path}; pass the --config that the service runs with")
    engine = engines.create(address, writing=False, standby_too=True)
    try:
        async with engine.connect() as connection:
            expected = await connection.scalar(_RECORDED)
    except Exception as error:  # drivers raise errors of their own while connecting
        raise UserError(f"cannot read the eMSP's database: {engines.cause(error)}") from None
    finally:
        await engine.dispose()
    return _unchanged(key, str(expected), settings)


def _unchanged(key: Key, expected: str, settings: Settings) -> Key:
    if expected != key.fingerprint:
        source = "oprf.key" if settings.oprf.key else settings.storage.key_path(KEY_NAME)
        raise UserError(
            f"the OPRF key in {source} has changed: its fingerprint is {key.fingerprint}, and the database was made "
            f"with {expected}. {_STAKES} Restore the earlier key."
        )
    return key
