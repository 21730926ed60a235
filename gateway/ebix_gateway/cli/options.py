"""What the commands share."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ebix_flex.cli.console import fail
from ebix_flex.wording import did_you_mean, quote

if TYPE_CHECKING:
    from sqlalchemy import Connection

HomeOption = Annotated[
    Path, typer.Option("--home", metavar="DIR", envvar="EBIX_GATEWAY_HOME", help="The gateway's home folder.")
]
PartyArgument = Annotated[str, typer.Argument(metavar="ID", help="The party's EIC or GLN.")]


@contextmanager
def changing(home: Path, party_id: str) -> Iterator["Connection"]:
    """A transaction in which the party exists."""
    from ebix_gateway.home import Home
    from ebix_gateway.store.parties import all_parties, find_party

    with Home(home) as opened, opened.database.write() as connection:
        if find_party(connection, party_id) is None:
            known = [party.id for party in all_parties(connection)]
            fail(f"{quote(party_id)} is not a party of this gateway.{did_you_mean(party_id, known)}")
        yield connection
