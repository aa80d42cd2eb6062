"""A trace's rows leave their ring: the slot of each is its number."""

from alembic import op

revision = "0030"
down_revision = "0029"


def upgrade() -> None:
    op.execute("UPDATE traces SET slot = number WHERE slot <> number")
