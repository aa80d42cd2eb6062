"""A session notes since when it is in review, and has a deadline only if its figures are sound enough to be billed.

A station notes when it became, or ceased to be, free-vend.
"""

import sqlalchemy as sa
from alembic import op

revision = "0021"
down_revision = "0020"

_WAITS = ("start_missing", "reading_guessed", "energy_unknown", "samples_disagree", "unauthorized")


def upgrade() -> None:
    op.add_column("stations", sa.Column("free_vend_changes", sa.Text))
    op.add_column("sessions", sa.Column("review_since", sa.DateTime(timezone=True)))
    op.execute("UPDATE sessions SET review_since = updated_at WHERE billing = 'review'")
    flagged = " OR ".join(f"flags LIKE '%{flag}%'" for flag in _WAITS)
    unsound = f"payer IS NULL OR (energy_wh = 0 AND flags LIKE '%stop_missing%') OR {flagged}"
    op.execute(f"UPDATE sessions SET review_due_at = NULL WHERE billing = 'review' AND ({unsound})")
