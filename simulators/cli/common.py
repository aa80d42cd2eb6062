"""The options that several commands take, and running one until it is done or told to stop."""

import asyncio
import contextlib
import signal
import sys
from collections.abc import Coroutine
from pathlib import Path
from typing import Annotated, Any, TypeVar

import typer

T = TypeVar("T")

Url = Annotated[str, typer.Argument(help="The CSMS's endpoint without the station's id, such as ws://127.0.0.1:9000.")]
StationId = Annotated[str, typer.Option("--id", help="The station's id.")]
Password = Annotated[str | None, typer.Option(envvar="CSMS_SIM_PASSWORD", help="For HTTP Basic authentication.")]
Ca = Annotated[Path | None, typer.Option(metavar="PEM", help="Trust this CA for wss://, and not the system's.")]
Certificate = Annotated[Path | None, typer.Option("--cert", metavar="PEM", help="A client certificate.")]
Key = Annotated[Path | None, typer.Option(metavar="PEM", help="Its key, unless it is in the same file.")]
Speed = Annotated[float, typer.Option(help="How many times as fast as in life energy flows by itself.")]


def run(work: Coroutine[Any, Any, T]) -> T | None:
    """Return the result, or None after Ctrl-C or SIGTERM, which let the work clean up."""

    async def stoppable() -> T | None:
        task = asyncio.create_task(work)
        with contextlib.suppress(NotImplementedError):
            for number in (signal.SIGINT, signal.SIGTERM):
                asyncio.get_running_loop().add_signal_handler(number, lambda: task.cancelling() or task.cancel())
        await asyncio.wait([task])
        return None if task.cancelled() else task.result()

    if sys.platform == "win32":
        return asyncio.run(stoppable())
    import uvloop

    return uvloop.run(stoppable())
