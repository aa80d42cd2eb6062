"""Runs extrawest_emsp.py. Its library pins old FastAPI and pydantic, so it has an environment of its own."""

import asyncio
import contextlib
import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import httpx

from tests.support.servers import free_port, missing, until

REQUIREMENTS = ("extrawest-ocpi==2025.7.16", "uvicorn")


def _python():
    """Return the environment's interpreter. It is built once, and kept in the user's cache."""
    name = hashlib.sha256(repr((REQUIREMENTS, sys.version, sys.base_prefix)).encode()).hexdigest()[:12]
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "csms-tests"
    home = cache / f"extrawest-{name}"
    if not home.exists():
        cache.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=cache))
        try:
            for command in (
                [sys.executable, "-m", "venv", draft],
                [draft / "bin/python", "-m", "pip", "install", *REQUIREMENTS],
            ):
                if (done := subprocess.run(command, capture_output=True, text=True)).returncode:
                    missing(f"extrawest-ocpi could not be installed: {done.stderr[-300:]}")
            with contextlib.suppress(OSError):  # another run was quicker
                draft.rename(home)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return home / "bin/python"


@contextlib.asynccontextmanager
async def extrawest_emsp(folder):
    """Yield an HTTP client of the running eMSP, whose token A is `token-a`."""
    python, port = await asyncio.to_thread(_python), free_port()
    script = Path(__file__).with_name("extrawest_emsp.py")
    process = subprocess.Popen([python, "-I", script, str(port)], cwd=folder)
    try:
        async with httpx.AsyncClient(base_url=f"http://127.0.0.1:{port}", trust_env=False) as http:

            async def serving():
                assert process.poll() is None, "the extrawest eMSP did not start"
                with contextlib.suppress(httpx.TransportError):
                    return await http.get("/held")

            await until(serving, "the extrawest eMSP", 60)
            yield http
    finally:
        process.kill()
        process.wait()
