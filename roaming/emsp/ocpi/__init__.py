"""The OCPI modules that CPOs call. Each route translates, and leaves the decision to the service."""

from roaming.emsp.ocpi import billing, commands, drivers, locations
from roaming.emsp.services import Services


def install(services: Services) -> None:
    for module in (drivers, locations, billing, commands):
        module.install(services)
