"""The `[ledger]` section: how long a session may wait."""

from pydantic import Field

from chassis.settings import Section


class LedgerSettings(Section):
    close_after_hours: float = Field(default=48, gt=0, le=24 * 60)
    """A session of which nothing was heard for this long is closed at its last reading."""
    review_hours: float = Field(default=72, gt=0, le=24 * 365)
    """A doubtful session that nobody has reviewed for this long is billed as it stands."""
