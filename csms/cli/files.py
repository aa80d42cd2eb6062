"""The files that commands read and write. The name - stands for standard input or output."""

import contextlib
import json
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, Annotated, Any

import typer

from chassis.cli import progress
from chassis.encodings import find_encoding
from chassis.errors import UserError
from chassis.json_keys import RepeatedKeyError, unique_keys
from chassis.json_spaces import plain_spaces
from csms.cli.client import connect

MAX_BYTES = 16 << 20
# A value of three characters takes a hundred bytes once it is parsed. Those of a CDR have more than ten.
MAX_VALUES = 1_500_000

Output = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="Default: standard output.")]


def read_file(file: Path) -> bytes:
    try:
        with contextlib.nullcontext(sys.stdin.buffer) if str(file) == "-" else file.open("rb") as stream:
            raw = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise UserError(f"cannot read {file}: {error.strerror}") from None
    if len(raw) > MAX_BYTES:
        raise UserError(f"{file} is larger than {MAX_BYTES >> 20} MiB")
    return raw


def read_json(file: Path, encodings: Sequence[str], *, exact: Any = str) -> Any:
    """`exact` takes the text of each number that has a fraction, which a float would round."""
    raw = read_file(file)
    encoding = find_encoding(raw, encodings)
    try:
        text = plain_spaces(raw.decode(encoding).lstrip("\ufeff").rstrip("\x00\x1a"))
    except UnicodeDecodeError:
        raise UserError(f"{file} is not {encoding} text; save it as UTF-8") from None
    if not text.strip():
        raise UserError(f"{file} is empty")
    if sum(map(text.count, ",[{")) > MAX_VALUES:
        raise UserError(f"{file} has more than {MAX_VALUES:,} values")
    try:
        return json.loads(text, parse_float=exact, parse_constant=exact, object_pairs_hook=unique_keys, strict=False)
    except json.JSONDecodeError as error:
        raise UserError(f"{file} is not valid JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RepeatedKeyError as error:
        raise UserError(f"{file} {error}") from None
    except RecursionError:
        raise UserError(f"{file} is nested too deeply") from None
    except (ValueError, ArithmeticError):
        raise UserError(f"{file} holds a number that is too large") from None


def download(config: Path | None, path: str, output: Path | None, **params: Any) -> None:
    """A file gets its name only once it is whole."""
    # A workbook is sent only once it is complete, which takes minutes for a million rows.
    with connect(config, timeout=3600) as api, api.stream("GET", path, params=params) as response:
        if output is None or str(output) == "-":
            sys.stdout.buffer.writelines(response.iter_bytes())
            sys.stdout.buffer.flush()
            return
        with _whole(output) as file, progress("Exporting") as (bar, task):
            size = 0
            for chunk in response.iter_bytes():
                size += file.write(chunk)
                bar.update(task, description=f"Exporting, {size / 1e6:.1f} MB so far")
    print(f"Wrote {output}.", file=sys.stderr)


@contextlib.contextmanager
def _whole(target: Path) -> Iterator[IO[bytes]]:
    try:
        # A pipe or a device is written to, not replaced.
        if target.exists() and not target.is_file():
            with target.open("wb") as stream:
                yield stream
            return
        real = target.resolve()
        descriptor, draft = tempfile.mkstemp(dir=real.parent, prefix=".draft-")
        try:
            with os.fdopen(descriptor, "wb") as stream:
                yield stream
            os.replace(draft, real)
        finally:
            Path(draft).unlink(missing_ok=True)
    except OSError as error:
        raise UserError(f"cannot write {target}: {error.strerror}") from None
