"""Energy that a meter shows after its session's stop, as when a contactor fails to open."""

from collections.abc import Sequence

from csms.core.ledger.energy import ROUNDING_MWH, EnergyBounds, Reading
from csms.core.ledger.facts import Sample

# What may flow while the car winds down.
RUN_ON_MWH = 200_000
# Some meters count the charger's own consumption.
_STANDBY_W = 100


def energy_after(end: Reading, samples: Sequence[Sample], bounds: EnergyBounds) -> Reading | None:
    """Return the reading at which the register stopped rising, if it rose notably after the end."""
    # An end of whole kWh may have been rounded down.
    slack = RUN_ON_MWH if end.register % ROUNDING_MWH else ROUNDING_MWH - 1
    found = None
    for sample in samples:
        if sample.register is None:
            continue
        reading, last = Reading(sample.at, sample.register), found or end
        standby = _STANDBY_W * (reading.at - last.at).total_seconds() / 3.6
        # A leap is another register, such as the lifetime one beside a session that counts from 0.
        if reading.register - last.register > standby + (0 if found else slack) and bounds.allows(last, reading):
            found = reading
    return found
