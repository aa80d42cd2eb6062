"""Rows name the account that they belong to, and former holders of tokens are kept."""

import json
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"

TIME = sa.DateTime(timezone=True)
REPLACED_JOBS = (
    "retention",
    "forget seen vehicles",
    "forget remote starts",
    "forget old sign-ins",
    "forget old commands and reports",
    "forget refused connections",
    "forget eMSPs' sessions",
    "forget eMSPs' reservations",
)


def upgrade() -> None:
    _add_columns()
    _detach_reused_ids()
    _find_former_holders()
    # An erasure used to miss a start that waited under a stand-in tag.
    op.execute(
        "DELETE FROM remote_starts WHERE session_id IS NULL AND account NOT IN (SELECT id FROM accounts)"
        " AND account IS NOT NULL"
    )
    jobs = sa.table("jobs", sa.column("name"))
    op.execute(jobs.delete().where(jobs.c.name.in_(REPLACED_JOBS)))


def _field(column: str, name: str) -> str:
    sqlite = op.get_bind().dialect.name == "sqlite"
    return f"json_extract({column}, '$.{name}')" if sqlite else f"CAST({column} AS json) ->> '{name}'"


def _add_columns() -> None:
    named = sa.text("account IS NOT NULL")
    for table in ("decisions", "remote_starts", "reservations"):
        op.add_column(table, sa.Column("account", sa.Text()))
        op.execute(f'UPDATE {table} SET account = {_field("payer", "account")} WHERE payer LIKE \'%"account":"%\'')
        op.create_index(f"ix_{table}_account_id", table, ["account", "id"], sqlite_where=named, postgresql_where=named)
    op.add_column("remote_starts", sa.Column("token", sa.Text()))
    op.add_column("remote_starts", sa.Column("created_at", TIME))
    op.execute(f"UPDATE remote_starts SET token = {_field('payer', 'token')}, created_at = expires_at")
    op.execute(
        "UPDATE remote_starts SET account = (SELECT account FROM sessions WHERE sessions.id = session_id)"
        " WHERE payer IS NULL"
    )
    op.create_table(
        "former_holders",
        sa.Column("token", sa.Text(), nullable=False),
        sa.Column("until", TIME, nullable=False),
        sa.Column("account", sa.Text()),
        sa.PrimaryKeyConstraint("token", "until", name=op.f("pk_former_holders")),
    )
    op.create_index(op.f("ix_former_holders_account"), "former_holders", ["account"])


def _detach_reused_ids() -> None:
    """What is older than the account that it names was an earlier account's, and becomes that of "ID (erased)"."""

    def older(table: str, time: str) -> str:
        return f"{time} < (SELECT created_at FROM accounts WHERE accounts.id = {table}.account)"

    def rename(table: str, condition: str) -> None:
        op.execute(f"UPDATE {table} SET account = account || ' (erased)' WHERE {condition}")

    # A correction may have named the account later than the session was heard of.
    billed_since = "SELECT 1 FROM cdrs WHERE cdrs.session_id = sessions.id AND cdrs.account = sessions.account"
    old_bill = f"EXISTS ({billed_since} AND {older('cdrs', 'issued_at')})"
    former = f"{older('sessions', 'heard_at')} AND ({old_bill} OR {older('sessions', 'updated_at')})"
    query = sa.text(f"SELECT id, account, payer, reviews FROM sessions WHERE {former}")
    for id, account, payer, reviews in op.get_bind().execute(query).all():
        renamed = [each | {"payer": _renamed(each["payer"], account)} for each in json.loads(reviews)]
        values = {"id": id, "payer": json.dumps(_renamed(json.loads(payer), account)), "reviews": json.dumps(renamed)}
        changes = "account = account || ' (erased)', payer = :payer, reviews = :reviews"
        op.get_bind().execute(sa.text(f"UPDATE sessions SET {changes} WHERE id = :id"), values)
    of_former_session = "account || ' (erased)' = (SELECT account FROM sessions WHERE sessions.id = cdrs.session_id)"
    rename("cdrs", f"{older('cdrs', 'issued_at')} OR {of_former_session}")
    rename("cdrs", "account || ' (erased)' = (SELECT account FROM cdrs AS credited WHERE credited.id = cdrs.credits)")
    for table, time in (
        ("hub_cdrs", "recorded_at"),
        ("decisions", "at"),
        ("reservations", "created_at"),
        ("remote_starts", "created_at"),
    ):
        rename(table, older(table, time))


def _renamed(payer: dict[str, Any] | None, account: str) -> dict[str, Any] | None:
    return payer | {"account": f"{account} (erased)"} if payer and payer["account"] == account else payer


def _find_former_holders() -> None:
    """Nothing recorded a handover, so a holder's time ends with their last use of the token."""
    own = 'LIKE \'%"channel":"own"%\''
    likely = _field("likely_payer", "account")
    # Null where the account of that id is newer than the session.
    likely = f"(SELECT id FROM accounts WHERE id = {likely} AND created_at <= heard_at)"
    uses = f"""
        SELECT token, account, at FROM decisions WHERE payer {own}
        UNION ALL SELECT token, account, heard_at FROM sessions WHERE partner IS NULL AND payer IS NOT NULL
            AND method <> 'web_payment'
        UNION ALL SELECT token, {likely}, heard_at FROM sessions WHERE payer IS NULL AND likely_payer {own}
        UNION ALL SELECT token, account, created_at FROM reservations WHERE payer {own}
        UNION ALL SELECT token, account, recorded_at FROM hub_cdrs WHERE account IS NOT NULL
    """
    last_uses = f"SELECT token, account, max(at) AS until FROM ({uses}) AS uses GROUP BY token, account"
    same = "coalesce(account, '') = coalesce(used.account, '')"
    op.execute(f"""
        INSERT INTO former_holders (token, until, account)
        SELECT token, until, account FROM ({last_uses}) AS used
        WHERE token IS NOT NULL
            AND NOT EXISTS (SELECT 1 FROM cards WHERE uid = used.token AND {same})
            AND NOT EXISTS (SELECT 1 FROM vehicles WHERE id = used.token AND {same})
        ON CONFLICT DO NOTHING
    """)
