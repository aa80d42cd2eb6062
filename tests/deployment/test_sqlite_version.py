"""With a real SQLite that is too old. TEST_OLD_SQLITE is the LD_PRELOAD that gives Python version 3.34."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.servers import missing


@pytest.mark.parametrize("name", ["serve", "doctor"])
def test_an_old_sqlite_is_named_before_anything_is_stored(tmp_path, name):
    settings = {
        "LD_PRELOAD": os.environ.get("TEST_OLD_SQLITE") or missing("TEST_OLD_SQLITE names no library"),
        "CSMS_HTTP__LISTEN": "127.0.0.1:0",
        "CSMS_OCPP__LISTEN": "127.0.0.1:0",
    }
    command = [Path(sys.executable).with_name("csms"), name]
    done = subprocess.run(command, env=os.environ | settings, cwd=tmp_path, capture_output=True, text=True, timeout=60)
    said = done.stdout + done.stderr
    assert done.returncode and "has SQLite 3.34" in said and "3.35 or later" in said
    assert "Traceback" not in said and not list(tmp_path.rglob("*.db"))
