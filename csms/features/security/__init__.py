"""Admitting stations, TLS, the operator's CA, and changes to their passwords, certificates and security profiles."""

import asyncio
from contextlib import AsyncExitStack
from datetime import timedelta
from pathlib import Path

import structlog
from cryptography import x509
from fastapi import APIRouter

from chassis.database import Database
from chassis.errors import UserError
from chassis.jobs import Jobs
from chassis.service import Tasks, listen
from chassis.settings import Address
from csms.api.stations import StationDetails
from csms.commands.events.certificates import CertificateRequestTriggered
from csms.commands.events.settings import SettingsChangeAnswered, SettingsChanging
from csms.commands.sender import Sender
from csms.commands.station_jobs import StationJobs
from csms.console import Console
from csms.features.security.admission_api import admit_routes, network_routes
from csms.features.security.admitting import Admitting
from csms.features.security.api import certificate_routes, credential_routes, refusal_routes
from csms.features.security.authority import Authority, new_authority
from csms.features.security.certificate_jobs import DELIVER, RENEW, CertificateJobs
from csms.features.security.console import add_pages
from csms.features.security.disconnects import disconnect_routes
from csms.features.security.passwords import ROTATE, PasswordRotation, SentPasswords
from csms.features.security.signing import CertificateSigning
from csms.features.security.tls import Tls
from csms.features.security.upgrade import ProfileUpgrade
from csms.gateway.actions import Actions
from csms.gateway.admission import Admission
from csms.gateway.server import Gateway
from csms.settings import Settings
from csms.store.connections import Connections
from csms.store.events import Events
from csms.store.key_files import load_key
from csms.store.station_passwords import StationPasswords
from csms.store.stations import Stations

ROTATION_SECONDS = 3600
RENEWAL_SECONDS = 6 * 3600
_JOB_TRIES = 4

log = structlog.get_logger()


async def install(
    settings: Settings,
    db: Database,
    events: Events,
    jobs: Jobs,
    tasks: Tasks,
    resources: AsyncExitStack,
    passwords: StationPasswords,
    stations: Stations,
    connections: Connections,
    details: StationDetails,
    admission: Admission,
    actions: Actions,
    gateway: Gateway,
    sender: Sender,
    station_jobs: StationJobs,
    api: APIRouter,
    console: Console,
) -> None:
    ocpp, authority = settings.ocpp, await _authority(settings, db)
    if ocpp.client_ca:
        admission.issuers = await _client_cas(ocpp.client_ca)
    if address := ocpp.tls_listen:
        tls = await asyncio.to_thread(Tls, ocpp, authority, admission.issuers)
        listener = resources.enter_context(listen(address, "ocpp.tls_listen"))
        gateway.tls_port = listener, tls.context
        tasks.spawn(tls.keep_fresh(), name="TLS certificate")
        log.info("TLS is on", chargers=f"wss://{Address(address.host, listener.getsockname()[1])}/<station id>")

    sent_passwords = SentPasswords(admission.credentials, passwords)
    events.during(SettingsChanging, sent_passwords.keep)
    events.during(SettingsChangeAnswered, sent_passwords.note_answer)
    rotation = PasswordRotation(db, stations, sender, station_jobs, settings.security.password_days)
    station_jobs.register(ROTATE, rotation.rotate_if_due, tries=_JOB_TRIES)
    if settings.security.password_days:
        jobs.every("rotate passwords", ROTATION_SECONDS, rotation.queue_rotations)

    life = timedelta(days=settings.security.certificate_days)
    certificate_jobs = CertificateJobs(db, admission.certificates, sender, station_jobs, life)
    station_jobs.register(DELIVER, certificate_jobs.deliver, tries=_JOB_TRIES)
    station_jobs.register(RENEW, certificate_jobs.renew, tries=_JOB_TRIES)
    jobs.every("renew certificates", RENEWAL_SECONDS, certificate_jobs.queue_renewals)
    signing = CertificateSigning(db, admission, authority, certificate_jobs, life, ocpp.tls_names)
    actions.add("SignCertificate", signing.sign_certificate, pending=True)
    events.during(CertificateRequestTriggered, signing.note_trigger)

    upgrade = ProfileUpgrade(ocpp, db, admission, authority, sender)
    api.include_router(admit_routes(details, Admitting(db, stations, admission, passwords, sender)))
    api.include_router(network_routes(db, stations, connections, admission.networks))
    api.include_router(credential_routes(ocpp, db, stations, admission, rotation, upgrade))
    api.include_router(certificate_routes(stations, authority, signing))
    api.include_router(refusal_routes(admission.refusals))
    api.include_router(disconnect_routes(db, stations, connections, signing))
    add_pages(console)


async def _authority(settings: Settings, db: Database) -> Authority:
    if settings.security.ca_cert and settings.security.ca_key:
        source = "security.ca_cert and security.ca_key"
        key = await _read(settings.security.ca_key, "security.ca_key")
        chain = await _read(settings.security.ca_cert, "security.ca_cert")
    else:
        source = str(settings.storage.key_path("ca"))
        key = chain = await load_key(db, settings.storage, "ca", lambda: new_authority(settings.operator.name))
    try:
        return await asyncio.to_thread(Authority.parse, key, chain)
    except ValueError as error:
        raise UserError(f"cannot use {source}: {error}") from None


async def _client_cas(path: Path) -> list[x509.Certificate]:
    try:
        return x509.load_pem_x509_certificates(await _read(path, "ocpp.client_ca"))
    except ValueError:
        raise UserError(f"ocpp.client_ca: {path} holds no certificates in PEM") from None


async def _read(path: Path, setting: str) -> bytes:
    try:
        return await asyncio.to_thread(path.read_bytes)
    except OSError as error:
        raise UserError(f"{setting}: cannot read {path}: {error.strerror}") from error
