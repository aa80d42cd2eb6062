"""Firmware downloads and log uploads, over HTTP, with their status messages."""

import asyncio
import hashlib
from collections.abc import Awaitable, Callable
from dataclasses import dataclass
from datetime import datetime
from typing import TYPE_CHECKING, TypeVar

import httpx
from cryptography import x509

from simulators.station.certificates import signature_holds
from simulators.station.dialects import Request, present

if TYPE_CHECKING:
    from simulators.station.station import Station

MAX_FIRMWARE_BYTES = 1024**3
_TRANSFER_SECONDS = 600
# OCPP 1.6 without its security extension has no word for these.
_EXTENDED = {"DownloadScheduled", "InstallScheduled", "InstallRebooting", "SignatureVerified"}

T = TypeVar("T")


@dataclass(frozen=True)
class Job:
    url: str
    request_id: int | None
    """None for the plain requests of OCPP 1.6."""
    retries: int
    retry_seconds: int


class Transfers:
    def __init__(self, station: "Station") -> None:
        self._station = station
        self._tasks: dict[str, asyncio.Task[None]] = {}
        self._firmware: tuple[str, int | None] = ("Idle", None)
        self._log: tuple[str, int | None] = ("Idle", None)

    def update_firmware(
        self, job: Job, retrieve: datetime, install: datetime | None, signer: x509.Certificate | None, signature: str
    ) -> str:
        status = self._cancel("firmware")
        self._tasks["firmware"] = self._station.spawn(self._update(job, retrieve, install, signer, signature))
        return status

    def upload_log(self, job: Job, name: str, content: bytes) -> str:
        status = self._cancel("log")
        self._tasks["log"] = self._station.spawn(self._upload(job, name, content))
        return status

    def firmware_status(self, *, extended: bool) -> Request:
        status, id = self._firmware if self._running("firmware") else ("Idle", None)
        if self._station.version == "1.6" and not extended:
            return "FirmwareStatusNotification", {"status": "Idle" if status in _EXTENDED else status}
        action = "SignedFirmwareStatusNotification" if self._station.version == "1.6" else "FirmwareStatusNotification"
        return action, present(status=status, requestId=id)

    def log_status(self, *, extended: bool) -> Request:
        status, id = self._log if self._running("log") else ("Idle", None)
        if extended:
            return "LogStatusNotification", present(status=status, requestId=id)
        return "DiagnosticsStatusNotification", {"status": "UploadFailed" if status == "UploadFailure" else status}

    def _running(self, kind: str) -> bool:
        return kind in self._tasks and not self._tasks[kind].done()

    def _cancel(self, kind: str) -> str:
        return "AcceptedCanceled" if self._running(kind) and self._tasks[kind].cancel() else "Accepted"

    async def _update(
        self, job: Job, retrieve: datetime, install: datetime | None, signer: x509.Certificate | None, signature: str
    ) -> None:
        station, extended = self._station, job.request_id is not None

        def report(status: str) -> None:
            self._firmware = status, job.request_id
            station.note(f"firmware: {status}")
            if extended or status not in _EXTENDED:
                station.notify(*self.firmware_status(extended=extended), durable=True)

        async def wait(until: datetime | None, status: str, *, for_idle: bool = False) -> None:
            while (until and until > station.clock.now()) or (for_idle and station.busy):
                if self._firmware != (status, job.request_id):
                    report(status)
                await asyncio.sleep(0.1)

        await wait(retrieve, "DownloadScheduled")
        report("Downloading")
        digest = await self._attempt(job, _download)
        if digest is None:
            return report("DownloadFailed")
        report("Downloaded")
        if signer:
            if not signature_holds(signer, signature, digest):
                station.security_event("InvalidFirmwareSignature")
                return report("InvalidSignature")
            report("SignatureVerified")
        await wait(install, "InstallScheduled", for_idle=True)
        report("Installing")
        report("InstallRebooting")
        station.firmware = f"sha256-{digest.hex()[:8]}"
        await asyncio.shield(station.spawn(station.reset("Reboot", "FirmwareUpdate")))
        station.security_event("FirmwareUpdated")
        return report("Installed")

    async def _upload(self, job: Job, name: str, content: bytes) -> None:
        def report(status: str) -> None:
            self._log = status, job.request_id
            self._station.note(f"log: {status}")
            self._station.notify(*self.log_status(extended=job.request_id is not None), durable=True)

        async def send(client: httpx.AsyncClient, url: str) -> bool:
            (await client.post(url, files={"file": (name, content, "text/plain")})).raise_for_status()
            return True

        report("Uploading")
        report("Uploaded" if await self._attempt(job, send) else "UploadFailure")

    async def _attempt(self, job: Job, transfer: Callable[[httpx.AsyncClient, str], Awaitable[T]]) -> T | None:
        tls = await self._station.certificates.context()
        async with httpx.AsyncClient(verify=tls, trust_env=False, timeout=30) as client:
            for earlier in range(1 + max(0, job.retries)):
                await asyncio.sleep(job.retry_seconds if earlier else 0)
                try:
                    async with asyncio.timeout(_TRANSFER_SECONDS):
                        return await transfer(client, job.url)
                except (httpx.HTTPError, httpx.InvalidURL, TimeoutError, ValueError) as error:
                    # The URL is often a secret, and httpx's messages quote it.
                    status = error.response.status_code if isinstance(error, httpx.HTTPStatusError) else None
                    self._station.note(f"transfer failed: {f'HTTP {status}' if status else type(error).__name__}")
        return None


async def _download(client: httpx.AsyncClient, url: str) -> bytes:
    """Return the file's SHA-256."""
    digest, size = hashlib.sha256(), 0
    async with client.stream("GET", url, headers={"Accept-Encoding": "identity"}) as response:
        response.raise_for_status()
        async for chunk in response.aiter_raw():
            digest.update(chunk)
            if (size := size + len(chunk)) > MAX_FIRMWARE_BYTES:
                raise ValueError("the firmware is too large")
    return digest.digest()
