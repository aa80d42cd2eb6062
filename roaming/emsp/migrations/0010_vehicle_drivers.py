"""Each driver of a vehicle has their own answer."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"

TIME = sa.DateTime(timezone=True)
_INSERT = """
INSERT INTO vehicle_drivers (vehicle_id, contract_id, car_model, created_at, seen_at, answer, asked_at, answered_at)
"""
# A vehicle's own `date_created` may be from a former holder's time.
_HOLDERS = """
SELECT vehicle_id, contract_id, car_model,
    coalesce((SELECT max(until) FROM former_holders WHERE token = v.vehicle_id), date_created),
    last_updated,
    CASE
        WHEN status = 'AUTO_CHARGE_GRANTED' THEN 'on'
        WHEN status = 'AUTO_CHARGE_DO_NOT_ASK' THEN 'do_not_ask'
        WHEN date_revoked IS NULL THEN 'none'
        WHEN date_authorized IS NULL THEN 'not_now'
        ELSE 'off'
    END,
    coalesce(
        (
            SELECT max(n.at) FROM notices n
            WHERE n.kind = 'vehicle.offered' AND n.vehicle_id = v.vehicle_id AND n.contract_id = v.contract_id
                AND n.at > v.last_updated
        ),
        last_updated
    ),
    CASE WHEN status <> 'AUTO_CHARGE_REVOKED' OR date_revoked IS NOT NULL THEN last_updated END
FROM vehicles v WHERE contract_id IS NOT NULL
"""
# They had turned it off, and lost it from their page when somebody else charged it. What was erased stays so.
_FORMER_HOLDERS = """
SELECT f.token, f.contract_id,
    coalesce((SELECT max(car_model) FROM tokens WHERE contract_id = f.contract_id), v.car_model),
    min(f.until), max(f.until), 'off', max(f.until), max(f.until)
FROM former_holders f
JOIN vehicles v ON v.vehicle_id = f.token AND v.contract_id <> f.contract_id
JOIN contracts c ON c.id = f.contract_id AND c.erased_at IS NULL
WHERE f.pays AND NOT EXISTS (
    SELECT 1 FROM former_holders e
    WHERE e.token = f.token AND e.contract_id = f.contract_id AND e.erased_at IS NOT NULL
)
GROUP BY f.token, f.contract_id, v.car_model
"""


def upgrade() -> None:
    op.create_table(
        "vehicle_drivers",
        sa.Column("vehicle_id", sa.Text, nullable=False),
        sa.Column("contract_id", sa.Text, nullable=False),
        sa.Column("car_model", sa.Text, nullable=False),
        sa.Column("created_at", TIME, nullable=False),
        sa.Column("seen_at", TIME, nullable=False),
        sa.Column("answer", sa.Text, nullable=False),
        sa.Column("asked_at", TIME),
        sa.Column("answered_at", TIME),
        sa.PrimaryKeyConstraint("vehicle_id", "contract_id", name=op.f("pk_vehicle_drivers")),
        sa.ForeignKeyConstraint(["contract_id"], ["contracts.id"], name=op.f("fk_vehicle_drivers_contract_id")),
    )
    for name in ("contract_id", "seen_at"):
        op.create_index(op.f(f"ix_vehicle_drivers_{name}"), "vehicle_drivers", [name])
    op.execute(_INSERT + _HOLDERS)
    op.execute(_INSERT + _FORMER_HOLDERS)
