"""`csms-sim josev`."""

from typing import Annotated

import typer

from simulators.cli.common import Ca, Certificate, Key, Password, Speed, StationId, Url, run
from simulators.errors import SimulatorError
from simulators.options import Tls
from simulators.station.station import Station
from simulators.terminal import narrate


def josev(
    url: Url,
    id: StationId = "JOSEV1",
    broker: Annotated[str, typer.Option(help="The station's MQTT broker.")] = "mqtt://127.0.0.1:1883",
    broker_password: Annotated[
        str | None, typer.Option(envvar="CSMS_SIM_BROKER_PASSWORD", help="Of the user in the broker's URL.")
    ] = None,
    evse_id: Annotated[
        list[str] | None,
        typer.Option(help="Josev's id of EVSE 1; repeat it for more EVSEs.", show_default="DE*SIM*E1, DE*SIM*E2"),
    ] = None,
    password: Password = None,
    ca: Ca = None,
    certificate: Certificate = None,
    key: Key = None,
    speed: Speed = 1,
) -> None:
    """An OCPP 2.0.1 station that is driven through Josev's MQTT authorization API."""
    try:
        from simulators.josev import Josev
    except ModuleNotFoundError:
        raise SimulatorError("this needs an MQTT client: pip install aiomqtt") from None

    ids, tls = evse_id or ["DE*SIM*E1", "DE*SIM*E2"], Tls(ca=ca, certificate=certificate, key=key)
    station = Station(
        url, id, version="2.0.1", password=password, tls=tls, evses=len(ids), speed=speed, on_event=narrate
    )
    run(Josev(station, broker, ids, broker_password).run())
