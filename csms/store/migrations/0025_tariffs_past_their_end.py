"""A tariff with an end is announced again when that has passed."""

from alembic import op

revision = "0025"
down_revision = "0024"


def upgrade() -> None:
    op.execute("UPDATE tariffs SET changes_at = updated_at WHERE document LIKE '%end_date_time%'")
