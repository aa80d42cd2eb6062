"""Keeps a second server away from a SQLite database, whose live state is in the first one's memory."""

import contextlib
import sys
from collections.abc import Iterator
from pathlib import Path

from chassis.database import urls
from chassis.errors import UserError
from chassis.settings import StorageSettings


@contextlib.contextmanager
def only_server(storage: StorageSettings, service: str) -> Iterator[None]:
    url = urls.parse(storage.database_url(service))
    if not isinstance(url, urls.SqliteUrl) or sys.platform == "win32":
        yield
        return
    import fcntl

    path = Path(f"{url.path}.lock")
    with contextlib.ExitStack() as stack:
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            fcntl.flock(stack.enter_context(path.open("a")), fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise UserError(f"another server is using {path.parent}. Stop it, or change storage.data_dir") from None
        except OSError as error:
            raise UserError(f"storage.data_dir: cannot write in {path.parent}: {error.strerror}") from error
        yield
