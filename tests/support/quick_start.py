"""Hundreds of tests start a server, and each start would repeat the same work."""

import tempfile
from pathlib import Path

from chassis.database import Database
from csms.assembly import MIGRATIONS

_migrated = {}


async def lay_database(url, migrations=MIGRATIONS):
    """Put a migrated, empty database where a SQLite URL has none yet."""
    path = Path(url.removeprefix("sqlite:///"))
    if not url.startswith("sqlite:") or path.exists():
        return
    if migrations not in _migrated:
        with tempfile.TemporaryDirectory() as folder:
            await (await Database.open(f"sqlite:///{folder}/empty.db", migrations)).close()
            _migrated[migrations] = Path(folder, "empty.db").read_bytes()
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch(mode=0o600)
    path.write_bytes(_migrated[migrations])


def share_validators():
    """Have FastAPI compile each distinct parameter once. If it has changed inside, the tests are only slower."""
    try:
        from fastapi._compat.v2 import ModelField

        compile_field, compiled = ModelField.__post_init__, {}
    except (ImportError, AttributeError):
        return

    def compile_once(field):
        info = field.field_info
        key = repr((info.asdict(), field.config))
        if key in compiled and compiled[key][0] == info.annotation:
            vars(field).update(compiled[key][1])
            return
        given = set(vars(field))
        compile_field(field)
        compiled[key] = info.annotation, {name: value for name, value in vars(field).items() if name not in given}

    ModelField.__post_init__ = compile_once
