"""`backup`, `restore` and `prune`."""

from datetime import UTC, datetime
from pathlib import Path
from typing import Annotated

import typer

from ebix_flex.wording import count, printable
from ebix_gateway.cli.options import HomeOption, NewDatabaseOption, duration, open_home

_BATCH = 500


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The backup to write.")], home: HomeOption
) -> None:
    """Write the database, the keys and the settings into one file, while the gateway runs."""
    from ebix_gateway.operations.backup import back_up

    with open_home(home) as opened:
        back_up(opened, file)
    print(printable(f"{file}: {file.stat().st_size:,} bytes. It holds private keys and customers' data, unencrypted."))


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `backup` wrote.")],
    home: HomeOption,
    database: NewDatabaseOption = None,
) -> None:
    """Make a new home from a backup. This also moves a gateway between SQLite and PostgreSQL."""
    from ebix_gateway.operations import backup

    backup.restore(file, home, database)
    print(printable(f"Restored. Next: ebix-gateway serve --home {home}"))


def prune(
    older_than: Annotated[str, typer.Option(metavar="P365D", help="How long to keep what is confirmed and closed.")],
    home: HomeOption,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Only say how much it would be.")] = False,
) -> None:
    """Remove the content of old messages, except the unconfirmed and those of live processes and qualifications."""
    from ebix_gateway.store import quotas, retention

    before, last, number, size = datetime.now(UTC) - duration("--older-than", older_than), "", 0, 0
    with open_home(home) as opened:
        while True:
            # Searching holds up no sender. What it finds is checked again in the short write.
            with opened.database.read() as connection:
                rows = retention.prunable(connection, before, last, _BATCH)
            if not rows:
                break
            last = rows[-1].id
            if not dry_run:
                with opened.database.write() as connection:
                    rows = retention.prune(connection, before, [row.id for row in rows])
            number, size = number + len(rows), size + sum(row.size for row in rows)
        if not dry_run:
            with opened.database.write() as connection:
                retention.prune_probes(connection, before)
                quotas.recount(connection, opened.administrator)
    verb = "Would remove" if dry_run else "Removed"
    print(f"{verb} the content of {count(number, 'message')} from before {before:%Y-%m-%d %H:%M}Z: {size:,} bytes.")
