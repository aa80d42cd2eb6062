"""The `csms-sim` command."""

import sys

import typer

from simulators.cli import charger, demo, josev, load
from simulators.errors import SimulatorError
from simulators.station.journal import printable

app = typer.Typer(
    help="Simulated chargers for any OCPP Central System, and a demo of this one.",
    no_args_is_help=True,
    # Rich's tracebacks can show local variables, which hold MACs and passwords.
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (demo.demo, demo.hub, charger.charger, josev.josev, load.load):
    app.command()(command)


def main() -> None:
    try:
        app()
    except SimulatorError as error:
        for line in str(error).split("\n"):
            print(f"error: {printable(line)}", file=sys.stderr)
        sys.exit(1)
