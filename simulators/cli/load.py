"""`csms-sim load`."""

import asyncio
import csv
import gc
import json
import sys
import time
from typing import Annotated, Any, Literal

import typer

from simulators.cli.common import Ca, Certificate, Key, run
from simulators.errors import SimulatorError
from simulators.load.plan import Plan
from simulators.load.run import LoadRun
from simulators.load.tally import Tally
from simulators.options import Tls

_LOG_EVERY = 5


def load(
    urls: Annotated[list[str], typer.Argument(help="The CSMS's endpoint, or one for each of its nodes.")],
    chargers: Annotated[int, typer.Option("--chargers", "-n", help="How many connect.")] = 100,
    busy: Annotated[int | None, typer.Option(help="How many of them charge.", show_default="all")] = None,
    ocpp: Annotated[str, typer.Option(help="The versions to mix, separated by commas.")] = "1.6,2.0.1",
    seconds: Annotated[float, typer.Option(help="How long the steady phase lasts.")] = 10,
    messages: Annotated[int | None, typer.Option(help="Meter values per charger, in place of --seconds.")] = None,
    interval: Annotated[float, typer.Option(help="Seconds between a charger's meter values; 0 is flat out.")] = 1,
    storm: Annotated[
        int | None, typer.Option(metavar="QUEUED", help="Then all reconnect at once, with this many messages queued.")
    ] = None,
    prefix: Annotated[str, typer.Option(help="Of the stations' ids.")] = "LOAD",
    password: Annotated[
        str | None, typer.Option(envvar="CSMS_SIM_PASSWORD", help="For HTTP Basic; {id} is the station's id.")
    ] = None,
    token: Annotated[str, typer.Option(help="The card to show; {n} is the station's number.")] = "CARD-{n}",
    ca: Ca = None,
    certificate: Certificate = None,
    key: Key = None,
    handshakes: Annotated[int, typer.Option(help="How many connect at a time, outside the storm.")] = 100,
    patience: Annotated[float, typer.Option(help="Seconds for which one message is retried.")] = 120,
    probe: Annotated[bool, typer.Option(help="Time Authorize from one more station, in its own process.")] = True,
    compression: Annotated[bool, typer.Option(help="Offer WebSocket compression.")] = False,
    listing: Annotated[
        Literal["stations", "tokens"] | None,
        typer.Option("--list", help="Only print what the CSMS must know beforehand, as CSV."),
    ] = None,
) -> None:
    """Many chargers at once. Progress goes to standard error, and the result to standard output as JSON."""
    plan = Plan(
        urls=tuple(urls),
        chargers=chargers,
        busy=busy,
        versions=tuple(version.strip() for version in ocpp.split(",")),
        prefix=prefix,
        password=password,
        token=token,
        tls=Tls(ca=ca, certificate=certificate, key=key),
        seconds=seconds,
        interval=interval,
        messages=messages,
        storm=storm,
        handshakes=handshakes,
        patience=patience,
        probe=probe,
        compression=compression,
    )
    if listing == "stations":
        csv.writer(sys.stdout).writerows(
            [("id", "password"), *((plan.id_of(n), plan.password_of(n)) for n in plan.numbers)]
        )
        return
    if listing == "tokens":
        csv.writer(sys.stdout).writerows(zip(["uid", *dict.fromkeys(map(plan.token_of, plan.numbers))]))
        return
    # With thousands of connections alive, the usual full collections would show up as the CSMS's latency.
    gc.set_threshold(50_000, 20, 100)
    result = run(_with_progress(plan))
    if result is None:
        raise SimulatorError("the run was interrupted")
    print(json.dumps(result, indent=2))
    if not result["ok"]:
        raise SimulatorError("\n".join(f"{count} chargers gave up: {why}" for why, count in result["failures"].items()))


async def _with_progress(plan: Plan) -> dict[str, Any]:
    load_run = LoadRun(plan)
    showing = asyncio.create_task(_show_progress(load_run.tally, plan.chargers))
    try:
        return await load_run.run()
    finally:
        showing.cancel()
        await asyncio.wait([showing])


async def _show_progress(tally: Tally, chargers: int) -> None:
    live = sys.stderr.isatty()
    began = then = time.monotonic()
    answered = 0
    try:
        while True:
            await asyncio.sleep(0.5 if live else _LOG_EVERY)
            now = time.monotonic()
            line = (
                f"{now - began:5.0f} s  {tally.phase:7}  {tally.online}/{chargers} online  {tally.answered} answered  "
                f"{(tally.answered - answered) / (now - then):.0f}/s  {tally.errors.total()} retries"
            )
            print(f"\r\x1b[K{line}" if live else line, end="" if live else "\n", file=sys.stderr, flush=True)
            then, answered = now, tally.answered
    finally:
        if live:
            print(file=sys.stderr)
