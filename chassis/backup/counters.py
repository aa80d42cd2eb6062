"""Moves a restored database's counters past the ids that may have been given out since its backup."""

from datetime import timedelta

from sqlalchemy import text

from chassis.database import Tx

# Some ids go to chargers, which keep numbers in 32 bits.
_RANGE = 2**31 - 1
# How many ids are taken to have been given since the backup: some in any case, a burst during the first hour,
# and from then on many times the sessions of a fleet of 10,000 stations.
_LEAST_SKIPPED, _PER_SECOND_AT_FIRST, _PER_SECOND = 100_000, 1000, 10

_ON_POSTGRESQL = text(
    "SELECT quote_ident(sequencename) AS name, coalesce(last_value, 0) AS used FROM pg_sequences"
    " WHERE schemaname = current_schema()"
    " AND has_sequence_privilege(format('%I.%I', schemaname, sequencename), 'UPDATE')"
)
_ON_SQLITE = text(
    "SELECT name, coalesce(seq, 0) AS used FROM sqlite_master LEFT JOIN sqlite_sequence USING (name)"
    " WHERE type = 'table' AND sql LIKE '% AUTOINCREMENT%'"
)


def skipped_to(last: int, backup_age: timedelta) -> int:
    """The gap grows with the backup's age, so a second restore of it also passes the ids given after the first."""
    seconds = max(backup_age.total_seconds(), 0)
    wanted = _LEAST_SKIPPED + _PER_SECOND_AT_FIRST * min(seconds, 3600) + _PER_SECOND * seconds
    # Nearly what is wanted while there is room. A clock that is decades ahead leaves most of the range all the same.
    most = (_RANGE - last % _RANGE) / 4
    return last + int(wanted * most / (wanted + most))


async def skip_ids(tx: Tx, backup_age: timedelta) -> None:
    """This finds every counter there is. On SQLite, a table has one only with `sqlite_autoincrement`."""
    for row in await tx.all(_ON_POSTGRESQL if tx.shared else _ON_SQLITE):
        counter = {"name": row.name, "last": skipped_to(row.used, backup_age)}
        if tx.shared:
            await tx.scalar(text("SELECT setval(CAST(CAST(:name AS text) AS regclass), :last)"), counter)
        elif not await tx.execute(text("UPDATE sqlite_sequence SET seq = :last WHERE name = :name"), counter):
            await tx.execute(text("INSERT INTO sqlite_sequence VALUES (:name, :last)"), counter)
