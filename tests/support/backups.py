"""The backup and restore commands of each service, as an operator runs them."""

import asyncio
import contextlib
import io
from unittest import mock

import pytest
import tomli_w

from chassis.backup import commands, sealed

PHRASE = "correct horse battery"


@pytest.fixture
def passphrase(monkeypatch):
    """It is in the environment, and quick to make a key of."""
    monkeypatch.setenv(commands.VARIABLE, PHRASE)
    monkeypatch.setattr(sealed, "SCRYPT_COST", 2)


def write_settings(path, **sections):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"# The operator's own words\n{tomli_w.dumps(sections)}")
    return path


async def run(main, *words, status=0):
    """Return what the command prints, errors included."""
    printed = io.StringIO()

    def call():
        with (
            mock.patch("sys.argv", ["command", *map(str, words)]),
            contextlib.redirect_stdout(printed),
            contextlib.redirect_stderr(printed),
            pytest.raises(SystemExit) as ended,
        ):
            main()
        assert ended.value.code == status, printed.getvalue()

    await asyncio.to_thread(call)
    return printed.getvalue()
