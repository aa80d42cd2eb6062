"""The csms-emsp command."""

import asyncio

from chassis.cli import ConfigOption, create_cli, run_cli
from roaming.emsp.cli import backup, drivers, records, webhooks
from roaming.emsp.cli.server import connect
from roaming.ocpi.cli import partner_commands

app = create_cli("An e-mobility service provider: OCPI 2.2.1 roaming and Autocharge for your drivers.")


@app.command()
def serve(config: ConfigOption = None) -> None:
    """Run the service until SIGTERM or Ctrl-C."""
    from chassis import logs, service
    from roaming.emsp.app import running
    from roaming.emsp.settings import load

    settings = load(config)
    logs.configure(settings.log)

    async def until_stopped(stop: asyncio.Event) -> None:
        async with running(settings):
            await stop.wait()

    service.run(until_stopped)


app.command()(backup.backup)
app.command()(backup.restore)
app.command()(records.cdrs)
app.command()(records.authorizations)
app.command()(records.notices)
app.add_typer(drivers.tokens, name="tokens")
app.add_typer(drivers.contracts, name="contracts")
app.add_typer(drivers.vehicles, name="vehicles")
app.add_typer(drivers.car_models, name="car-models")
app.add_typer(records.sessions, name="sessions")
app.add_typer(records.oprf, name="oprf")
app.add_typer(partner_commands(connect), name="partners")
app.add_typer(webhooks.app, name="webhooks")


def main() -> None:
    run_cli(app)
