"""How far a station's clock is ahead."""

import sqlalchemy as sa
from alembic import op

revision = "0024"
down_revision = "0023"


def upgrade() -> None:
    op.add_column("stations", sa.Column("clock_offset_seconds", sa.Integer()))
