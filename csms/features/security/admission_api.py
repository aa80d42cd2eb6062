"""The routes that admit a station, and those for the networks from which it is trusted."""

from collections.abc import Sequence
from ipaddress import ip_address, ip_network
from typing import Annotated, Self

from fastapi import APIRouter, Query, Request, Response
from pydantic import AfterValidator, Field, SecretStr, model_validator

from chassis.database import Database, Tx
from chassis.web import Page, Paging, ProblemError, RequestModel, create_router
from chassis.web.conditions import Conditional
from csms.api.access import SUPPORT, CallerOf
from csms.api.stations import StationDetail, StationDetails
from csms.api.values import TextPath, View, found, shown
from csms.core.errors import ConflictError
from csms.core.roles import Role
from csms.features.audit import note
from csms.features.security.admitting import Admitting
from csms.features.security.api import NetworkView
from csms.features.security.disconnects import UNCONFIRMED, unconfirmed
from csms.gateway.admission.origin import parse_address
from csms.store.connections import Connections
from csms.store.station_networks import MAX_NETWORKS, Network, StationNetworks
from csms.store.stations import Stations


def _address(text: str) -> str:
    if address := parse_address(text.strip()):
        return str(address)
    raise ValueError("expected an IP address")


def _network(text: str) -> str:
    try:
        network = ip_network(text.strip(), strict=False)
    except ValueError:
        raise ValueError("expected an IP address, or a network like 192.168.1.0/24") from None
    # Chargers' addresses are compared with no zone, and as IPv4 where they are mapped.
    first = ip_address(network.network_address.packed)
    if mapped := getattr(first, "ipv4_mapped", None):
        return str(ip_network((mapped, network.prefixlen - 96)))
    return str(ip_network((first, network.prefixlen)))


Address = Annotated[str, Field(max_length=64), AfterValidator(_address)]
NetworkText = Annotated[str, Field(max_length=64, examples=["192.168.1.0/24"]), AfterValidator(_network)]


class AdmitBody(RequestModel):
    address: Address | None = Field(default=None, description="Its `pending_address` as you saw it")
    trust: bool = Field(default=False, description="Trust it from that address, with no password")
    network: NetworkText | None = Field(default=None, description="Trust it from this network. For admins")
    password: SecretStr | None = Field(
        default=None, min_length=1, max_length=128, description="One that you enter in the station too. For admins"
    )

    @model_validator(mode="after")
    def _one_choice(self) -> Self:
        if self.password and (self.trust or self.network):
            raise ValueError("Choose either a password or a trusted network")
        return self


class NetworksBody(RequestModel):
    networks: list[NetworkText] = Field(max_length=MAX_NETWORKS)


class NetworksView(View):
    networks: list[NetworkView]


def admit_routes(details: StationDetails, admitting: Admitting) -> APIRouter:
    router = create_router(tags=["stations"])

    @router.post("/stations/{id}/admit", openapi_extra=SUPPORT)
    async def admit_station(
        id: TextPath, request: Request, caller: CallerOf, body: AdmitBody | None = None
    ) -> StationDetail:
        """Admit a pending station. With no choice, one that has a `pending_address` is sent a password.

        The answer is 409 if it does not take that, or waits at another address than you saw.
        """
        body = body or AdmitBody()
        if (body.password or body.network) and not caller.role.covers(Role.ADMIN):
            raise ProblemError(403, f"A password or a network needs the role admin, and yours is {caller.role}.")
        if body.password:
            choice = {"password": "typed"}
            station = await admitting.with_password(id, body.password.get_secret_value())
        elif body.trust or body.network:
            network = ip_network(body.network) if body.network else None
            station = await admitting.with_trust(id, body.address, network, caller.name)
            trusted = network or (station.claim and ip_network(station.claim.address))
            choice = {"network": str(trusted)} if trusted else {}
        else:
            station = await admitting.by_default(id, body.address, caller.name)
            choice = {}
        address = station.claim.address if station.claim else body.address
        note(request, f"stations/{id}", **choice, **({"address": address} if address else {}))
        return await details.of(station)

    return router


def network_routes(db: Database, stations: Stations, connections: Connections, networks: StationNetworks) -> APIRouter:
    router = create_router(tags=["security"])

    async def may_rely_on(tx: Tx, id: str, removed: set[Network], kept: list[Network]) -> bool:
        last = await connections.latest(tx, id)
        if not (last and last.address) or last.closed_at:
            # It may be in the middle of a handshake.
            return bool(removed)
        address = ip_address(last.address)
        return any(address in each for each in removed) and not any(address in each for each in kept)

    async def view(id: str, condition: Conditional) -> NetworksView:
        trusted = await networks.read(db, id)
        condition.tag({str(ip_network(each.network)) for each in trusted})
        return NetworksView(networks=[NetworkView.model_validate(each) for each in trusted])

    async def change(
        id: str, texts: Sequence[str], by: str, condition: Conditional, *, only: bool
    ) -> NetworksView | Response:
        named = [ip_network(each) for each in texts]

        async def store(tx: Tx) -> int | None:
            if found(await stations.locked(tx, id), "station").setup.needs_sign_in and named:
                raise ConflictError("It must sign in wherever it is. Remove its password and security profile first.")
            before = [ip_network(each.network) for each in await networks.read(tx, id)]
            condition.check(set(map(str, before)), "list of networks")
            if only:
                await networks.keep_only(tx, id, named)
            await networks.add(tx, id, set(named) - set(before), by)
            if only and await may_rely_on(tx, id, set(before) - set(named), named):
                return await stations.disconnect(tx, id)
            return None

        if answer := await unconfirmed(connections, id, await db.write(store)):
            return answer
        return await view(id, condition)

    @router.get("/trusted-networks")
    async def list_trusted_networks(
        paging: Paging,
        from_upgrade: Annotated[
            bool | None, Query(description="Only those kept from 0.1.0, or only the others")
        ] = None,
    ) -> Page[NetworkView]:
        """Which stations need no password from which networks, beside `ocpp.trusted_networks`."""
        return shown(await networks.page(paging, from_upgrade), NetworkView.model_validate)

    @router.get("/stations/{id}/security/networks")
    async def get_networks(id: TextPath, condition: Conditional) -> NetworksView:
        return await view(found(await stations.get(id), "station").id, condition)

    @router.post("/stations/{id}/security/networks", response_model=NetworksView)
    async def add_networks(
        id: TextPath, body: NetworksBody, request: Request, caller: CallerOf, condition: Conditional
    ) -> NetworksView | Response:
        """Trust the station from these networks too."""
        note(request, f"stations/{id}", networks=body.networks)
        return await change(id, body.networks, caller.name, condition, only=False)

    @router.put("/stations/{id}/security/networks", response_model=NetworksView, responses=UNCONFIRMED)
    async def put_networks(
        id: TextPath, body: NetworksBody, request: Request, caller: CallerOf, condition: Conditional
    ) -> NetworksView | Response:
        """Trust the station from these networks alone. If it is connected from one that is left out, that ends."""
        note(request, f"stations/{id}", networks=body.networks)
        return await change(id, body.networks, caller.name, condition, only=True)

    return router
