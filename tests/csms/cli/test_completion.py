"""What a shell is offered after Tab."""

import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(("typed", "offered"), [("csms back", ["backup"]), ("csms export c", ["cdrs"])])
def test_bash_completes_commands_at_any_depth(typed, offered):
    asked = {"_CSMS_COMPLETE": "complete_bash", "COMP_WORDS": typed, "COMP_CWORD": str(typed.count(" "))}
    command = Path(sys.executable).with_name("csms")
    result = subprocess.run([command], env=os.environ | asked, capture_output=True, text=True, check=True)
    assert result.stdout.split() == offered
