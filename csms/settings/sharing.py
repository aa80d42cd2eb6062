"""The section [sharing]."""

from pydantic import Field

from chassis.settings import Section


class SharingSettings(Section):
    """What load sharing assumes where it is not told."""

    volts: int = Field(default=230, ge=100, le=400)
    assumed_amps: int = Field(default=32, ge=6, le=1000)
