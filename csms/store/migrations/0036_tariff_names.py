"""A tariff has a name beside its id."""

import sqlalchemy as sa
from alembic import op

revision = "0036"
down_revision = "0035"


def upgrade() -> None:
    op.add_column("tariffs", sa.Column("name", sa.Text))
