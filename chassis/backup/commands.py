"""What the `backup` and `restore` commands of every service share."""

import asyncio
import contextlib
import os
import sys
from collections.abc import Callable, Coroutine, Iterator, Mapping
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chassis.errors import UserError

if TYPE_CHECKING:
    from chassis.backup.archive import Contents, Watch
    from chassis.settings import StorageSettings

VARIABLE = "CSMS_PASSPHRASE"

TargetArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The new file, or a folder for a dated one.")]
SourceArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup.", readable=False)]
PassphraseOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help=f"Holds the passphrase. Without it, {VARIABLE} is read, or you are asked."),
]
CheckOption = Annotated[bool, typer.Option("--check", help="Only check that the backup is whole and opens.")]


def run_backup(
    storage: "StorageSettings",
    service: str,
    target: Path,
    passphrase_file: Path | None,
    keys: Mapping[str, bytes] | None = None,
) -> None:
    from chassis.backup.archive import back_up
    from chassis.clock import now

    if target.is_dir():
        target /= f"{service}-{now():%Y-%m-%dT%H%M%SZ}.backup"
    passphrase = _passphrase(passphrase_file, confirm=True)
    with _progress("Backing up") as watch:
        contents = back_up(storage, service, target, passphrase, keys=keys, watch=watch)
    print(f"Wrote {target}: {_summary(contents)}.")


def run_restore(
    storage: "StorageSettings",
    service: str,
    source: Path,
    passphrase_file: Path | None,
    check: bool,
    recover: Callable[[str, timedelta], Coroutine[Any, Any, list[str]]],
) -> None:
    """`recover` is given the restored database's URL and the backup's age, and returns lines to print."""
    from chassis.backup.archive import restore

    notes: list[str] = []

    def adjust(url: str, age: timedelta) -> None:
        notes.extend(asyncio.run(recover(url, age)))

    passphrase = _passphrase(passphrase_file, confirm=False)
    with _progress("Checking" if check else "Restoring") as watch:
        contents = restore(storage, service, source, passphrase, check_only=check, adjust=adjust, watch=watch)
    print(f"{f'{source} is whole' if check else 'Restored'}: {_summary(contents)}.", *notes, sep="\n")


def _summary(contents: "Contents") -> str:
    keys = sum(name.startswith("keys/") for name in contents.files)
    others = len(contents.files) - keys
    return f"the {contents.database} database as of {contents.made_at}, {keys} key file(s), {others} other file(s)"


def _passphrase(file: Path | None, *, confirm: bool) -> str:
    if file:
        try:
            with file.open(encoding="utf-8-sig") as stream:
                return stream.readline(4096).rstrip("\r\n")
        except OSError as error:
            raise UserError(f"cannot read the passphrase from {file}: {error.strerror}") from None
        except UnicodeDecodeError:
            raise UserError(f"{file} is not UTF-8 text; save the passphrase as UTF-8") from None
    if VARIABLE in os.environ:
        return os.environ[VARIABLE]
    if not sys.stdin.isatty():
        raise UserError(f"there is no terminal to ask for the passphrase; pass --passphrase-file, or set {VARIABLE}")
    return str(typer.prompt("Passphrase", hide_input=True, confirmation_prompt=confirm, err=True))


@contextlib.contextmanager
def _progress(doing: str) -> Iterator["Watch"]:
    from chassis.cli import progress

    with progress(doing) as (bar, task):
        yield lambda file, size: bar.wrap_file(file, size, task_id=task)  # type: ignore[arg-type]
