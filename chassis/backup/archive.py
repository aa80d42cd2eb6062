"""The backup's content: a sealed, compressed tar of a manifest, the database and the data folder's other files."""

import contextlib
import filecmp
import gzip
import io
import json
import os
import shutil
import tarfile
import tempfile
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from pathlib import Path, PurePosixPath
from typing import IO

from chassis.backup.databases import Postgresql, Sqlite, database_at
from chassis.backup.sealed import CHUNK, MAGIC, Opener, Sealer
from chassis.clock import now
from chassis.errors import UserError
from chassis.settings import StorageSettings

MIN_PASSPHRASE_LENGTH = 12

# Given a file and its size, returns it wrapped so that reading it shows progress.
Watch = Callable[[IO[bytes], int], IO[bytes]]
# Changes a restored database before it is used, given its URL and the backup's age.
Adjust = Callable[[str, timedelta], object]


@dataclass(frozen=True, slots=True)
class Contents:
    service: str
    database: str
    made_at: str
    files: list[str]


def back_up(
    storage: StorageSettings,
    service: str,
    target: Path,
    passphrase: str,
    *,
    keys: Mapping[str, bytes] | None = None,
    watch: Watch = lambda file, _: file,
) -> Contents:
    """Write a new file, while the service may be running. `keys` adds those that are not in key files."""
    if len(passphrase) < MIN_PASSPHRASE_LENGTH:
        raise UserError(f"the passphrase guards your keys: give it at least {MIN_PASSPHRASE_LENGTH} characters")
    if os.path.lexists(target):
        raise UserError(f"{target} exists, and a backup never overwrites; choose another name")
    database = database_at(storage.database_url(service))
    with _explained(), _scratch(storage.data_dir) as scratch, _new_file(target) as file:
        database.dump(scratch / "database")
        files = dict(_files(storage.data_dir, database.files))
        for name, key in (keys or {}).items():
            (scratch / f"{name}.key").write_bytes(key)
            files[storage.key_path(name).relative_to(storage.data_dir).as_posix()] = scratch / f"{name}.key"
        if not any(name.startswith("keys/") for name in files):
            raise UserError(f"there are no keys in {storage.data_dir}; pass the --config that the server runs with")
        contents = Contents(service, database.kind, now().isoformat(timespec="seconds"), sorted(files))
        (scratch / "manifest").write_text(json.dumps(asdict(contents)))
        sealer = Sealer(file, passphrase)
        with gzip.GzipFile("", "wb", 3, sealer) as packed, tarfile.open(fileobj=packed, mode="w|") as tar:
            _add(tar, "manifest", scratch / "manifest")
            _add(tar, "database", scratch / "database", watch)
            for name, path in files.items():
                # An upload may have expired since the folder was listed.
                with contextlib.suppress(FileNotFoundError):
                    _add(tar, f"files/{name}", path)
        sealer.finish()
    return contents


def restore(
    storage: StorageSettings,
    service: str,
    source: Path,
    passphrase: str,
    *,
    check_only: bool = False,
    adjust: Adjust = lambda url, age: None,
    watch: Watch = lambda file, _: file,
) -> Contents:
    """Put a backup in place, whole or not at all. `check_only` reads it to its end and writes nothing."""
    with _explained(), source.open("rb") as file:
        opened = Opener(watch(file, source.stat().st_size), passphrase)
        if check_only:
            return _unpack(opened, service, None)
        url = storage.database_url(service)
        database = database_at(url)
        database.require_empty()
        with _scratch(storage.data_dir) as scratch:
            contents = _unpack(opened, service, scratch)
            if contents.database != database.kind:
                raise UserError(
                    f"this is a backup of {contents.database}, and storage.url selects {database.kind}; "
                    f"restore it to {contents.database}"
                )
            age = now() - datetime.fromisoformat(contents.made_at)
            if isinstance(database, Sqlite):
                adjust(f"sqlite:///{scratch / 'database'}", age)
            _install(scratch, storage.data_dir, database)
            if isinstance(database, Postgresql):
                adjust(url, age)
                database.release()
    return contents


def _files(folder: Path, database: Collection[Path]) -> Iterator[tuple[str, Path]]:
    seen = set()
    # Keys are often links into a secret store.
    for parent, folders, names in os.walk(folder, followlinks=True, onerror=_unreadable):
        seen.add(Path(parent).resolve())
        folders[:] = [f for f in folders if not f.startswith((".", "lost+")) and Path(parent, f).resolve() not in seen]
        for path in (
            Path(parent, name) for name in names if not name.startswith(".") and not name.endswith(".db.lock")
        ):
            if path.is_file() and path.absolute() not in database:
                with contextlib.suppress(FileNotFoundError), path.open("rb") as file:
                    if file.read(len(MAGIC)) != MAGIC:
                        yield path.relative_to(folder).as_posix(), path


def _unreadable(error: OSError) -> None:
    if not isinstance(error, FileNotFoundError):
        raise error


def _add(tar: tarfile.TarFile, name: str, path: Path, watch: Watch = lambda file, _: file) -> None:
    with path.open("rb") as file:
        member = tarfile.TarInfo(name)
        member.size, member.mode = os.fstat(file.fileno()).st_size, 0o600
        tar.addfile(member, watch(file, member.size))


def _unpack(opened: io.RawIOBase, service: str, folder: Path | None) -> Contents:
    with gzip.GzipFile(fileobj=opened, mode="rb") as packed, tarfile.open(fileobj=packed, mode="r|") as tar:
        for member in tar:
            name, content = PurePosixPath(member.name), member.isfile() and tar.extractfile(member)
            if not content or name.is_absolute() or ".." in name.parts or "\\" in member.name:
                raise UserError(f"the backup holds {member.name!r}, which is no file of the data folder")
            if member.name == "manifest":
                contents = Contents(**json.load(content))
                if contents.service != service:
                    raise UserError(f"this is a backup of {contents.service}, not of {service}")
            elif folder:
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
                with (folder / name).open("xb") as file:
                    shutil.copyfileobj(content, file)
        while packed.read(CHUNK):
            pass
    return contents


def _install(scratch: Path, folder: Path, database: Sqlite | Postgresql) -> None:
    moves = {}
    for file in (path for path in (scratch / "files").rglob("*") if path.is_file()):
        target = folder / file.relative_to(scratch / "files")
        if not os.path.lexists(target):
            moves[file] = target
        elif not filecmp.cmp(file, target, shallow=False):
            raise UserError(f"{target} exists and differs, and a restore never overwrites; move the folder away")
    # The database goes last: a restore that was killed before that can simply be run again.
    if isinstance(database, Sqlite):
        moves[scratch / "database"] = database.path
    with contextlib.ExitStack() as undo:
        for file, target in moves.items():
            for parent in reversed(target.parents):
                if not parent.exists():
                    parent.mkdir(mode=0o700)
            with file.open("rb") as content, _new_file(target) as copy:
                shutil.copyfileobj(content, copy)
            undo.callback(target.unlink)
        if isinstance(database, Postgresql):
            database.load(scratch / "database")
        undo.pop_all()


@contextlib.contextmanager
def _scratch(data_dir: Path) -> Iterator[Path]:
    """What is not encrypted stays in the data folder, which is private and has the room."""
    data_dir.mkdir(mode=0o700, parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=data_dir, prefix=".backup-") as folder:
        yield Path(folder)


@contextlib.contextmanager
def _new_file(path: Path) -> Iterator[IO[bytes]]:
    """A private file that gets its name only once it is whole and on the disk."""
    if not path.parent.is_dir():
        raise UserError(f"there is no folder {path.parent}")
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".draft-")
    try:
        with os.fdopen(descriptor, "wb") as file:
            yield file
            file.flush()
            os.fsync(descriptor)
        if os.path.lexists(path):
            raise UserError(f"{path} has appeared meanwhile, and is not overwritten")
        os.rename(draft, path)
    finally:
        Path(draft).unlink(missing_ok=True)


@contextlib.contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise UserError(f"{error.filename or 'the backup'}: {error.strerror or error}") from error
