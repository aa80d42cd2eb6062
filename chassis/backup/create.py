"""Makes a backup, while the service may be running."""

import os
import shutil
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from chassis.backup import archive, saved_settings, sealed, sqlite
from chassis.backup.archive import Manifest, Watch
from chassis.backup.databases import database_of, key_faults, some_of
from chassis.backup.files import explained, new_file, scratch_in
from chassis.backup.service import Service
from chassis.clock import now
from chassis.errors import UserError
from chassis.settings import Loaded, StorageSettings

MIN_PASSPHRASE_LENGTH = 12
# By default the three services share a data folder. A plain copy of another's open database would be torn.
_DATABASES = ("csms.db", "emsp.db", "hub.db")


def back_up(
    service: Service,
    loaded: Loaded[Any],
    target: Path,
    passphrase: str,
    *,
    keys: Mapping[str, bytes] | None = None,
    watch: Watch = lambda file, _: file,
) -> tuple[Manifest, list[str]]:
    """Write a new file, and return its manifest with notes for the operator.

    `keys` adds those that are not in key files.
    """
    if len(passphrase) < MIN_PASSPHRASE_LENGTH:
        raise UserError(f"the passphrase guards your keys: give it at least {MIN_PASSPHRASE_LENGTH} characters")
    if os.path.lexists(target):
        raise UserError(f"{target} exists, and a backup never overwrites; choose another name")
    storage: StorageSettings = loaded.settings.storage
    database = database_of(service, storage)
    with scratch_in(storage.data_dir) as scratch:
        files = _data_files(service, storage)
        for name, key in (keys or {}).items():
            (scratch / f"{name}.key").write_bytes(key)
            files[storage.key_path(name).relative_to(storage.data_dir).as_posix()] = scratch / f"{name}.key"
        settings, settings_files = saved_settings.save(loaded, scratch)
        faults = _unreadable_named_files(loaded.settings)
        made_at = now().replace(microsecond=0)
        with new_file(target) as file:
            left_out = database.dump(scratch / "database")
            if service.has_keys and not any(name.startswith("keys/") for name in files):
                raise UserError(f"there are no keys in {storage.data_dir}; pass the --config that the server runs with")
            faults += key_faults(service, database.kind, scratch / "database", files)
            manifest = Manifest(service.name, database.kind, made_at, sorted(files), settings, faults)
            members = {"database": scratch / "database"}
            members |= {f"files/{name}": path for name, path in files.items()}
            members |= {f"settings/{name}": path for name, path in settings_files.items()}
            archive.write(file, passphrase, manifest, members, watch)
    return manifest, [f"Left out, since {service.command} did not make them: {some_of(left_out)}."] if left_out else []


def obstacles(service: Service, settings: Any) -> list[str]:
    """Return why a backup that is made now would fail, or would not be whole. This changes nothing."""
    storage: StorageSettings = settings.storage
    found = _unreadable_named_files(settings)
    try:
        _data_files(service, storage)
        with explained("measure the database"):
            size = database_of(service, storage).size()
            if size and storage.data_dir.is_dir() and size > shutil.disk_usage(storage.data_dir).free:
                found.append(f"{storage.data_dir} has no room for a copy of the database, of {size >> 20} MiB")
    except UserError as error:
        found.append(str(error))
    return found


def _unreadable_named_files(settings: Any) -> list[str]:
    return [fault for file in saved_settings.named_files(settings) if (fault := file.fault())]


def _data_files(service: Service, storage: StorageSettings) -> dict[str, Path]:
    if not service.has_keys:
        return {}
    databases = [storage.data_dir.absolute() / name for name in _DATABASES]
    if isinstance(database := database_of(service, storage), sqlite.Sqlite):
        databases.append(database.path)
    of_databases = {Path(f"{path}{suffix}") for path in databases for suffix in sqlite.SUFFIXES}
    with explained("read the data folder"):
        return {
            path.relative_to(storage.data_dir).as_posix(): path
            for path in _walk(storage.data_dir)
            if path.absolute() not in of_databases and path.is_file() and not sealed.is_sealed(path)
        }


def _walk(folder: Path) -> Iterator[Path]:
    seen, skipped = set(), (".", "lost+", saved_settings.FOLDER)
    # Keys are often links into a secret store.
    for parent, folders, names in os.walk(folder, followlinks=True, onerror=_raise_unless_gone):
        seen.add(Path(parent).resolve())
        folders[:] = [f for f in folders if not f.startswith(skipped) and Path(parent, f).resolve() not in seen]
        yield from (Path(parent, name) for name in names if not name.startswith("."))


def _raise_unless_gone(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error
