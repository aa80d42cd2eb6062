"""Private files that are whole or absent, and the errors of a disk in plain words."""

import contextlib
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from chassis.errors import UserError
from chassis.keys import sync_folder

_SCRATCH, _DRAFT = ".backup-", ".draft-"
_ABANDONED_SECONDS = 12 * 3600


@contextlib.contextmanager
def explained(doing: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        raise UserError(f"cannot {doing}: {where}{error.strerror or error}") from error


@contextlib.contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """A private folder for what is not encrypted."""
    with explained(f"write in {folder}"):
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        for abandoned in _abandoned(folder, _SCRATCH):
            shutil.rmtree(abandoned, ignore_errors=True)
        with tempfile.TemporaryDirectory(dir=folder, prefix=_SCRATCH) as scratch:
            yield Path(scratch).absolute()


@contextlib.contextmanager
def new_file(path: Path) -> Iterator[IO[bytes]]:
    """A private file that gets its name only once it is whole and on the disk."""
    with explained(f"write {path}"):
        if not path.parent.is_dir():
            raise UserError(f"there is no folder {path.parent}")
        for abandoned in _abandoned(path.parent, _DRAFT):
            with contextlib.suppress(OSError):
                abandoned.unlink()
        descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=_DRAFT)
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
        # Some network drives and drop folders do not allow it.
        with contextlib.suppress(OSError):
            sync_folder(path.parent)


def why_unreadable(path: Path) -> str | None:
    try:
        if path.exists() and not path.is_file():
            return "It is no plain file"
        path.open("rb").close()
    except OSError as error:
        return error.strerror
    return None


def _abandoned(folder: Path, prefix: str) -> Iterator[Path]:
    """What a command left behind when it was killed, or lost power."""
    for path in folder.glob(f"{prefix}????????"):
        with contextlib.suppress(FileNotFoundError):
            if time.time() - path.lstat().st_mtime > _ABANDONED_SECONDS:
                yield path
