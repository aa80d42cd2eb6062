"""Who asked that a session stop is kept, with the station's answer. So is its answer to a visitor's start."""

import sqlalchemy as sa
from alembic import op

revision = "0034"
down_revision = "0033"

UNDER_WAY = """
    INSERT INTO stop_requests (session_id, cause, asked_at)
    SELECT sessions.id, 'visitor', sessions.heard_at FROM payments JOIN sessions ON sessions.id = payments.session_id
    WHERE payments.stop_wanted AND sessions.status = 'active'
"""


def upgrade() -> None:
    op.create_table(
        "stop_requests",
        sa.Column("session_id", sa.BigInteger(), nullable=False, autoincrement=False),
        sa.Column("cause", sa.Text(), nullable=False),
        sa.Column("asked_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("answer", sa.Text()),
        sa.Column("answered_at", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("session_id", name=op.f("pk_stop_requests")),
    )
    op.add_column("payments", sa.Column("start_answer", sa.Text()))
    op.add_column("payments", sa.Column("stop_cause", sa.Text()))
    op.execute("UPDATE payments SET stop_cause = 'visitor' WHERE stop_wanted")
    op.execute(UNDER_WAY)
