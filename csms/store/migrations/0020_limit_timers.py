"""The jobs that checked limits go, since the node that holds a station follows its sessions."""

import sqlalchemy as sa
from alembic import op

revision = "0020"
down_revision = "0019"


def upgrade() -> None:
    station_jobs, jobs = sa.table("errands", sa.column("kind")), sa.table("jobs", sa.column("name"))
    op.execute(station_jobs.delete().where(station_jobs.c.kind == "check cost"))
    op.execute(jobs.delete().where(jobs.c.name == "watch visitors' quiet sessions"))
