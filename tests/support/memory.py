"""Runs code, or a server, under a cap on memory. Past the cap it gets a MemoryError, and the machine is safe."""

import multiprocessing
import os
import re
import resource
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.support.servers import missing


def cap_memory(pid, megabytes):
    """Let a running process, such as `Process.process.pid`, take this much more than it has now."""
    if sys.platform != "linux":
        missing("only Linux caps the memory of a running process")
    # Unlike the address space, this leaves out what the allocator only reserves for each thread.
    held = int(re.search(r"VmData:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) << 10
    resource.prlimit(pid, resource.RLIMIT_DATA, (held + (megabytes << 20),) * 2)


def run_capped(megabytes, function, *args):
    """Call a module's function in a new process that may take this much more. Return or raise what it does."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        return process.submit(_call, megabytes, function, *args).result()


def _call(megabytes, function, *args):
    cap_memory(os.getpid(), megabytes)
    return function(*args)
