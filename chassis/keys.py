"""Secret keys, each in a private file of its own."""

import contextlib
import os
import tempfile
from collections.abc import Callable
from pathlib import Path

from chassis.credentials import new_token
from chassis.errors import UserError
from chassis.settings import HttpSettings, StorageSettings


def load(path: Path) -> bytes:
    """Return the key in the file, which must exist."""
    try:
        key = path.read_bytes()
    except OSError as error:
        raise UserError(f"cannot read the key file {path}: {error.strerror}") from error
    if not key:
        raise UserError(f"the key file {path} is empty; restore it from a backup")
    return key


def load_or_create(path: Path, make: Callable[[], bytes]) -> bytes:
    """Return the key in the file, made first if there is none. Processes that race all get the same key."""
    try:
        if not path.exists():
            _create(path, make())
    except OSError as error:
        raise UserError(f"cannot write the key file {path}: {error.strerror}") from error
    return load(path)


def api_key(http: HttpSettings, storage: StorageSettings, *, create: bool = True) -> str:
    """Return `http.api_key`, or else the key that is made at the first start."""
    key = http.api_key.get_secret_value() if http.api_key else _api_key_in(storage.key_path("api"), create)
    if http.is_metrics_key(key):
        raise UserError("http.metrics_key is the main API key, which can do everything; give it a value of its own")
    return key


def _api_key_in(path: Path, create: bool) -> str:
    raw = load_or_create(path, lambda: f"{new_token()}\n".encode()) if create else load(path)
    key = raw.decode("utf-8-sig", "replace").strip()
    if not (key and key.isascii() and key.isprintable()):
        raise UserError(f"the key file {path} holds no API key; delete it to have a new one made")
    return key


def _create(path: Path, key: bytes) -> None:
    made = [folder for folder in reversed(path.parents) if not folder.exists()]
    for folder in made:
        folder.mkdir(mode=0o700, exist_ok=True)
    descriptor, draft = tempfile.mkstemp(dir=path.parent, prefix=".draft-")
    try:
        with os.fdopen(descriptor, "wb") as file:
            file.write(key)
            file.flush()
            os.fsync(descriptor)
        # Unlike a rename, a link never replaces a key that another process has just made.
        with contextlib.suppress(FileExistsError):
            os.link(draft, path)
    finally:
        os.unlink(draft)
    for entry in [*made, path]:
        sync_folder(entry.parent)


def sync_folder(folder: Path) -> None:
    if os.name == "posix":
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)
