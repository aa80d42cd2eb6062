"""The OCPI modules that CPOs call. Each route translates, and leaves the decision to the service."""

from roaming.emsp.ocpi import billing, catalog, commands, drivers
from roaming.emsp.services import Services


def install(services: Services) -> None:
    for module in (drivers, catalog, billing, commands):
        module.install(services)
