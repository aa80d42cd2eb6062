"""Baselines written in JavaScript, with their packages installed into a temporary folder."""

import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path


class NodeUnavailableError(Exception):
    """Node or a package cannot be had here. The message is the reason to skip."""


@contextmanager
def project(script: str, *packages: str) -> Iterator[list[str]]:
    """Install the packages beside an ES module, and yield the command that runs it."""
    node, npm = shutil.which("node"), shutil.which("npm")
    if node is None or npm is None:
        raise NodeUnavailableError("node and npm are not both on the PATH")
    with tempfile.TemporaryDirectory(prefix="csms-benchmark-") as folder:
        install = [npm, "install", "--prefix", folder, "--ignore-scripts", "--no-audit", "--no-fund", *packages]
        try:
            subprocess.run(install, check=True, capture_output=True, text=True, timeout=180)
        except subprocess.TimeoutExpired:
            raise NodeUnavailableError("npm install did not finish in 3 minutes") from None
        except subprocess.CalledProcessError as error:
            raise NodeUnavailableError(f"npm install failed: {' '.join(error.stderr.split())[:200]}") from None
        module = Path(folder, "baseline.mjs")
        module.write_text(script, encoding="utf-8")
        yield [node, str(module)]


def run(script: str, *packages: str, arguments: tuple[str, ...] = ()) -> str:
    """Run an ES module to its end, and return what it printed."""
    with project(script, *packages) as command:
        return subprocess.run([*command, *arguments], check=True, stdout=subprocess.PIPE, text=True, timeout=300).stdout
