"""Checks a backup, or puts it in place: whole or not at all, and never over anything."""

import asyncio
import contextlib
import filecmp
import itertools
import os
import shlex
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from chassis.backup import postgresql, saved_settings, sqlite
from chassis.backup.archive import Manifest, Reader, Watch
from chassis.backup.databases import database_of, key_faults, some_of
from chassis.backup.files import explained, new_file, scratch_in
from chassis.backup.postgresql import Postgresql
from chassis.backup.recovery import recover
from chassis.backup.saved_settings import SavedSettings
from chassis.backup.service import Service
from chassis.backup.sqlite import Sqlite
from chassis.clock import now
from chassis.errors import UserError
from chassis.settings import StorageSettings


@contextlib.contextmanager
def opened(service: Service, source: Path, passphrase: str, watch: Watch = lambda file, _: file) -> Iterator[Reader]:
    with explained("read the backup"), source.open("rb") as file:
        backup = Reader(watch(file, source.stat().st_size), passphrase)
        if backup.manifest.service != service.name:
            raise UserError(f"this is a backup of {backup.manifest.service}, not of {service.name}")
        yield backup


def check(service: Service, backup: Reader, config: Path | None) -> None:
    """Do all of a restore that needs no database server, in a scratch folder."""
    data_dir = service.load(config if config and os.path.lexists(config) else None).settings.storage.data_dir
    with scratch_in(data_dir if os.access(data_dir, os.W_OK) else Path(tempfile.gettempdir())) as scratch:
        _unpack(service, backup, scratch)
        if faults := _faults(service, backup.manifest, scratch):
            raise UserError("\n".join(["the data can be restored, but no server will start from it", *faults]))


def restore(service: Service, backup: Reader, config: Path | None, *, with_database: bool = True) -> list[str]:
    """Return notes for the operator. A `config` that does not exist is restored too, and says where the rest goes."""
    manifest, saved = backup.manifest, backup.manifest.settings
    lost_config = config if saved and config and not os.path.lexists(config) else None
    given: StorageSettings = service.load(None if lost_config else config).settings.storage
    data_dir = given.data_dir
    if saved and lost_config and "data_dir" not in given.model_fields_set:
        data_dir = _storage(saved.values(Path()), lost_config).data_dir
    folder = _new_folder(data_dir)
    storage = given.model_copy(update={"data_dir": data_dir})
    values = saved.values(folder) if saved else {}
    # The backup's own database is only ever opened for an operator who asked for the backup's settings.
    if saved and not given.url and (lost_config or not with_database):
        storage = storage.model_copy(update={"url": _storage(values, folder).url})
    database = database_of(service, storage) if with_database else None
    if database and manifest.database != database.kind:
        own_settings = " a --config that does not exist yet, to use the backup's own settings, or" if saved else ""
        raise UserError(
            f"this is a backup of {manifest.database}, and storage.url selects {database.kind}; restore it to "
            f"{manifest.database}, or pass{own_settings} --without-database to get all but the database"
        )
    if isinstance(database, Sqlite):
        database.require_empty()

    with scratch_in(data_dir) as scratch:
        recovered, other_tables = _unpack(service, backup, scratch)
        faults = _faults(service, manifest, scratch)
        moves = {data_dir / name: file for name, file in _data_files(manifest, scratch).items()}
        notes = [f"The data folder is {data_dir}."]
        if saved:
            config = lost_config or folder / f"{service.name}.toml"
            (scratch / "config").write_bytes(saved.to_serve_with(_using(storage, values, config), scratch / "settings"))
            moves |= {folder / name: scratch / "settings" / name for name in saved.names}
            # This takes the place of the plain copy, if the settings file was in the data folder.
            moves[config.absolute()] = scratch / "config"
            notes += _where_settings_are(service, saved, folder, config)
        else:
            notes.append("A backup of 0.1.0 has no settings. Serve with your own copy, which names your partners.")
        if other_tables and database:
            moves[folder / "database.dump"] = scratch / "database"
            notes.append(f"Not restored, but in {folder / 'database.dump'} for pg_restore: {some_of(other_tables)}.")
        # The database goes last: a restore that was killed before that can simply be run again.
        with contextlib.ExitStack() as undo:
            _install(moves, undo)
            if isinstance(database, Sqlite):
                _install({database.path: scratch / "database"}, undo)
            elif database:
                database.load(scratch / "database")
            undo.pop_all()
    if isinstance(database, Postgresql):
        recovered = _recover(service, storage.database_url(service.name), manifest)
        database.release()
    return [*(recovered if database else []), *notes, *(f"Mend this first: {fault}" for fault in faults)]


def _unpack(service: Service, backup: Reader, scratch: Path) -> tuple[list[str], list[str]]:
    """Return the notes of making a SQLite database safe to use, and a PostgreSQL one's tables that are not ours."""
    backup.unpack(scratch)
    if backup.manifest.database == Postgresql.kind:
        return [], postgresql.verify(scratch / "database", service.migrations)
    sqlite.verify(scratch / "database", service.migrations)
    return _recover(service, f"sqlite:///{scratch / 'database'}", backup.manifest), []


def _data_files(manifest: Manifest, scratch: Path) -> dict[str, Path]:
    return {name: file for name in manifest.files if (file := scratch / "files" / name).exists()}


def _faults(service: Service, manifest: Manifest, scratch: Path) -> list[str]:
    """The keys are looked at anew, since the first format records no faults."""
    of_keys = key_faults(service, manifest.database, scratch / "database", _data_files(manifest, scratch))
    return sorted({*manifest.faults, *of_keys})


def _recover(service: Service, url: str, manifest: Manifest) -> list[str]:
    return asyncio.run(recover(url, now() - manifest.made_at, service.migrations, service.outbox, service.set_aside))


def _storage(values: dict[str, Any], config: Path) -> StorageSettings:
    try:
        return StorageSettings.model_validate(values.get("storage", {}), context={"folder": config.absolute().parent})
    except ValidationError:
        raise UserError(
            "the backup's [storage] does not fit this machine; pass a --config with one that does"
        ) from None


def _using(storage: StorageSettings, values: dict[str, Any], config: Path) -> dict[str, Any]:
    """Return `values`, changed if need be so that a file of them at `config` selects `storage`."""
    section: dict[str, str] = {"data_dir": str(storage.data_dir.absolute())}
    if storage.url:
        section["url"] = storage.url.get_secret_value()
    with contextlib.suppress(UserError):
        if _storage(values, config).model_dump() == storage.model_dump():
            return values
    return values | {"storage": section}


def _new_folder(data_dir: Path) -> Path:
    names = (saved_settings.FOLDER + (f"-{number}" if number > 1 else "") for number in itertools.count(1))
    return next(data_dir / name for name in names if not os.path.lexists(data_dir / name))


def _where_settings_are(service: Service, saved: SavedSettings, folder: Path, config: Path) -> Iterator[str]:
    if saved.had_file:
        yield f"The settings file as it was is {folder / saved_settings.ORIGINAL}."
    if saved.variables:
        yield f"The environment had {', '.join(saved.variables)}: see {folder / saved_settings.ENVIRONMENT}."
    yield from (f"{file.setting} was {file.path}, and is {folder / file.name}." for file in saved.files)
    yield f"To serve with the backup's settings: {service.command} serve --config {shlex.quote(str(config))}"


def _install(moves: dict[Path, Path], undo: contextlib.ExitStack) -> None:
    """`moves` has the unpacked file for each place."""
    for target, file in moves.items():
        with explained(f"write {target}"):
            if os.path.lexists(target):
                if not filecmp.cmp(file, target, shallow=False):
                    raise UserError(f"{target} exists and differs, and a restore never overwrites; move it away")
                continue
            for parent in reversed(target.parents):
                if not parent.exists():
                    parent.mkdir(mode=0o700)
                    undo.callback(parent.rmdir)
            with file.open("rb") as content, new_file(target) as copy:
                shutil.copyfileobj(content, copy)
            undo.callback(target.unlink)
