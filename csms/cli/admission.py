"""The commands of `csms stations` that admit stations, and that say from where they need no password."""

import sys
from concurrent.futures import ThreadPoolExecutor
from ipaddress import ip_address, ip_network
from pathlib import Path
from typing import Annotated, Any

import typer

from chassis.cli import ConfigOption, JsonOption, print_table
from chassis.errors import UserError
from csms.cli import client
from csms.cli.client import call, url
from csms.cli.options import Limit, Stations

_AT_ONCE = 20
_COLUMNS = ["station_id", "network", "by", "at"]


def admit(
    stations: Annotated[list[str] | None, typer.Argument(metavar="[STATION]...", show_default=False)] = None,
    origin: Annotated[
        str | None,
        typer.Option("--from", metavar="NETWORK", help="Only if it waits in this network. With no STATION, all there."),
    ] = None,
    trust: Annotated[bool, typer.Option("--trust", help="Trust it from its present address.")] = False,
    network: Annotated[str | None, typer.Option(help="Trust it from this network.", show_default=False)] = None,
    password: Annotated[bool, typer.Option("--password", help="Ask for one that you enter in it too.")] = False,
    config: ConfigOption = None,
) -> None:
    """Admit pending stations. One from outside the trusted networks is sent a password, unless you choose otherwise."""
    if not (stations or origin):
        raise UserError("name the stations, or the network in which they wait with --from")
    if password and len(stations or ()) != 1:
        raise UserError("a password is for one station at a time")
    addresses = _waiting_in(origin, stations, config) if origin else dict.fromkeys(stations or ())
    choice = client.given(trust=trust, network=network)
    if password:
        choice["password"] = typer.prompt("Password", hide_input=True, err=True)

    with client.connect(config, timeout=1000) as api, ThreadPoolExecutor(_AT_ONCE) as pool:
        requests = {
            id: pool.submit(api.request, "POST", url("stations", id, "admit"), choice | {"address": address})
            for id, address in addresses.items()
        }
        failures = []
        for id, request in requests.items():
            try:
                request.result()
                print(f"Admitted {id}.")
            except UserError as error:
                failures.append(f"{id}: {error}")
    if failures:
        raise UserError("\n".join(failures))


def _waiting_in(origin: str, only: list[str] | None, config: Path | None) -> dict[str, Any]:
    """Return the stations' addresses, by their ids."""
    try:
        network = ip_network(origin, strict=False)
    except ValueError:
        raise UserError("--from takes an IP address, or a network like 192.168.1.0/24") from None
    with client.connect(config) as api:
        stations = [api.get(url("stations", id)) for id in only] if only else api.items("/stations", admitted=False)
        addresses = {station["id"]: station["pending_address"] for station in stations}
    found = {id: address for id, address in addresses.items() if address and ip_address(address) in network}
    if only and (others := sorted(addresses.keys() - found.keys())):
        raise UserError(f"not waiting in {network}: {', '.join(others)}; nothing was changed")
    if not found:
        raise UserError(f"no station waits in {network}")
    return found


def trust(
    stations: Stations,
    network: Annotated[list[str], typer.Option(help="An address or a network. Repeat it for several.")],
    only: Annotated[bool, typer.Option("--only", help="And no longer from any other.")] = False,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """Let stations connect from a network with no password."""
    method = "PUT" if only else "POST"
    trusted = [each for id in stations for each in _change_networks(config, method, id, network)]
    print_table(trusted, _COLUMNS, as_json=as_json)


def distrust(stations: Stations, config: ConfigOption = None) -> None:
    """Take all their trusted networks from stations."""
    for id in stations:
        _change_networks(config, "PUT", id, [])
        print(f"{id} has no trusted network of its own.")


def _change_networks(config: ConfigOption, method: str, id: str, networks: list[str]) -> Any:
    answer = call(config, method, url("stations", id, "security", "networks"), {"networks": networks})
    if "unconfirmed" in answer:
        print(f"{id}: {answer['unconfirmed']}", file=sys.stderr)
    return answer.get("networks", [])


def networks(
    from_upgrade: Annotated[bool, typer.Option("--from-upgrade", help="Only those kept from 0.1.0.")] = False,
    limit: Limit = 0,
    config: ConfigOption = None,
    as_json: JsonOption = False,
) -> None:
    """List which stations are trusted from which networks, and who chose that."""
    client.show_list(config, "/trusted-networks", _COLUMNS, as_json, limit, from_upgrade=from_upgrade or None)
