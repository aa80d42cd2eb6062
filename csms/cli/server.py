"""How a command reaches the running server."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from chassis.apiclient import ApiClient


def connect(config: Path | None, *, timeout: float = 120) -> "ApiClient":
    """Return a client of the server that runs with these settings."""
    from chassis.apiclient import ApiClient
    from csms.settings import load_settings

    settings = load_settings(config)
    return ApiClient(settings.http, settings.storage, timeout=timeout)
