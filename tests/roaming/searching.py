"""Where a service still has a text, in any letter case."""

import subprocess


async def tables_with(db, metadata, text):
    contents = {name: [*map(tuple, await db.all(table.select()))] for name, table in metadata.tables.items()}
    return {name for name, rows in contents.items() if text.lower() in repr(rows).lower()}


def files_with(folder, text):
    # In another process, since closing a database's file here would release the locks that SQLite holds on it.
    found = subprocess.run(["grep", "-rliF", "-e", text, folder], capture_output=True, text=True, check=False)
    assert found.returncode < 2, found.stderr
    return found.stdout.split()
