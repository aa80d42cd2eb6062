"""What the `backup` and `restore` commands of every service share."""

import contextlib
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from chassis.cli import ConfigOption, progress
from chassis.errors import UserError

if TYPE_CHECKING:
    from chassis.backup.archive import Manifest, Watch
    from chassis.backup.service import Service
    from chassis.settings import Loaded

VARIABLE = "CSMS_PASSPHRASE"

TargetArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The new file, or a folder for a dated one.")]
SourceArgument = Annotated[Path, typer.Argument(metavar="FILE", help="The backup.", readable=False)]
PassphraseOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help=f"Holds the passphrase. Without it, {VARIABLE} is read, or you are asked."),
]
CheckOption = Annotated[bool, typer.Option("--check", help="Only check that the backup is whole and can be restored.")]
WithoutDatabaseOption = Annotated[
    bool, typer.Option("--without-database", help="Only keys, files and settings, for a database that is still there.")
]


def run_backup(
    service: "Service",
    loaded: "Loaded[Any]",
    target: Path,
    passphrase_file: Path | None,
    *,
    keys: Mapping[str, bytes] | None = None,
) -> None:
    from chassis.backup.create import back_up
    from chassis.clock import now

    if os.path.isdir(target):
        target /= f"{service.name}-{now():%Y-%m-%dT%H%M%SZ}.backup"
    passphrase = _passphrase(passphrase_file, confirm=True)
    with _working("Backing up") as watch:
        manifest, notes = back_up(service, loaded, target, passphrase, keys=keys, watch=watch)
    print(f"Wrote {target}: {_summary(manifest)}.", *notes, sep="\n")
    # The billing records are worth saving even if a key is lost, but the backup must not pass for a good one.
    if manifest.faults:
        raise UserError("\n".join(["the backup was written, but no server will start from it", *manifest.faults]))


def restore_command(service: Callable[[], "Service"]) -> Callable[..., None]:
    """`service` is called only when the command runs, since it may import the server."""

    def restore(
        source: SourceArgument,
        passphrase_file: PassphraseOption = None,
        check: CheckOption = False,
        without_database: WithoutDatabaseOption = False,
        config: ConfigOption = None,
    ) -> None:
        """Put a backup in place, and its settings too if the --config file is not there. It never overwrites."""
        run_restore(service(), config, source, passphrase_file, check=check, without_database=without_database)

    return restore


def run_restore(
    service: "Service",
    config: Path | None,
    source: Path,
    passphrase_file: Path | None,
    *,
    check: bool,
    without_database: bool,
) -> None:
    from chassis.backup import restore

    passphrase = _passphrase(passphrase_file, confirm=False)
    with (
        _working("Checking" if check else "Restoring") as watch,
        restore.opened(service, source, passphrase, watch) as backup,
    ):
        if check:
            restore.check(service, backup, config)
            outcome, notes = f"{source} is whole", []
        else:
            notes = restore.restore(service, backup, config, with_database=not without_database)
            outcome = "Restored all but the database of" if without_database else "Restored"
    print(f"{outcome}: {_summary(backup.manifest)}.", *notes, sep="\n")


def _summary(manifest: "Manifest") -> str:
    keys = sum(name.startswith("keys/") for name in manifest.files)
    parts = [f"the {manifest.database} database as of {manifest.made_at.isoformat()}"]
    parts.append(f"{keys} key file(s), {len(manifest.files) - keys} other file(s)")
    if saved := manifest.settings:
        parts.append("the settings file" if saved.had_file else "no settings file")
        parts.append(f"{len(saved.variables)} environment variable(s), {len(saved.files)} file(s) that settings name")
    return ", ".join(parts)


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
def _working(doing: str) -> Iterator["Watch"]:
    with contextlib.ExitStack() as afterwards, progress(doing) as (bar, task):
        if threading.current_thread() is threading.main_thread():
            afterwards.callback(signal.signal, signal.SIGTERM, signal.signal(signal.SIGTERM, _stop))
        yield lambda file, size: bar.wrap_file(file, size, task_id=task)  # type: ignore[arg-type]


def _stop(*_: object) -> None:
    """Unlike the default for SIGTERM, this lets what is half done be removed."""
    sys.exit("error: stopped before the end; run the command again")
