"""TLS, the operator's CA, and changes to stations' passwords, certificates and security profiles."""

import asyncio
from datetime import timedelta
from functools import partial
from pathlib import Path

import structlog
from cryptography import x509

from chassis.errors import UserError
from chassis.service import listen
from chassis.settings import Address
from csms.console import Console
from csms.core.refusals import Refusal
from csms.features.security import api
from csms.features.security.authority import Authority, new_authority
from csms.features.security.console import add_pages
from csms.features.security.rotation import Rotation
from csms.features.security.signing import Signing
from csms.features.security.tls import Tls
from csms.services import Services
from csms.store.keys import load_key
from csms.store.refusals import Attempt

log = structlog.get_logger()


async def install(services: Services, console: Console) -> None:
    authority = await _authority(services)
    if path := services.settings.ocpp.client_ca:
        try:
            services.admission.issuers = x509.load_pem_x509_certificates(await _read(path, "ocpp.client_ca"))
        except ValueError:
            raise UserError(f"ocpp.client_ca: {path} holds no certificates in PEM") from None
    if address := services.settings.ocpp.tls_listen:
        await _prepare_tls(services, authority, address)
    rotation, signing = Rotation(services), Signing(services, authority)
    services.api.include_router(api.routes(services, authority, rotation, signing))
    services.events.on_signal("disconnect", partial(_disconnect, services))
    services.jobs.every("renew certificates", 6 * 3600, signing.renew_expiring)
    if days := services.settings.security.password_days:
        services.jobs.every("rotate passwords", 3600, partial(rotation.rotate_old, timedelta(days=days)))
    add_pages(console)


async def _disconnect(services: Services, station_id: str) -> None:
    if link := services.links.get(station_id):
        await link.close("The operator disconnected it.")


async def _authority(services: Services) -> Authority:
    settings = services.settings
    if settings.security.ca_cert and settings.security.ca_key:
        source = "security.ca_cert and security.ca_key"
        key = await _read(settings.security.ca_key, "security.ca_key")
        chain = await _read(settings.security.ca_cert, "security.ca_cert")
    else:
        source = str(settings.storage.key_path("ca"))
        key = chain = await load_key(services.db, settings.storage, "ca", lambda: new_authority(settings.operator.name))
    try:
        return await asyncio.to_thread(Authority.parse, key, chain)
    except ValueError as error:
        raise UserError(f"cannot use {source}: {error}") from None


async def _prepare_tls(services: Services, authority: Authority, address: Address) -> None:
    def failed(reason: Refusal) -> None:
        services.tasks.spawn(services.admission.note(Attempt("", "", reason)), name="refused handshake")

    tls = await asyncio.to_thread(Tls, services.settings.ocpp, authority, services.admission.issuers, failed)
    listener = services.resources.enter_context(listen(address, "ocpp.tls_listen"))
    services.gateway.tls_port = listener, tls.context
    services.tasks.spawn(tls.keep_fresh(), name="TLS certificate")
    log.info("TLS is on", chargers=f"wss://{Address(address.host, listener.getsockname()[1])}/<station id>")


async def _read(path: Path, setting: str) -> bytes:
    try:
        return await asyncio.to_thread(path.read_bytes)
    except OSError as error:
        raise UserError(f"{setting}: cannot read {path}: {error.strerror}") from error
