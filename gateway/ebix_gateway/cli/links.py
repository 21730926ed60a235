"""`ebix-gateway party link`."""

from datetime import timedelta
from typing import Annotated

import typer

from ebix_flex.cli.console import fail
from ebix_flex.wording import quote
from ebix_gateway.cli.options import HomeOption, PartyArgument, duration, party_in


def link(
    party_id: PartyArgument,
    home: HomeOption,
    url: Annotated[
        str | None,
        typer.Option("--url", metavar="URL", help="The gateway's address; by default public_url, or 127.0.0.1:8080."),
    ] = None,
    valid: Annotated[str, typer.Option(metavar="PT15M", help="How long it works; at most a day.")] = "PT15M",
) -> None:
    """Print a link that signs one browser in to the console as this party. It works once."""
    from ebix_flex.client.session import http_address
    from ebix_gateway.console.links import sign_in_link
    from ebix_gateway.home import Home

    if not timedelta(0) < (lifetime := duration("--valid", valid)) <= timedelta(days=1):
        fail(f"--valid {quote(valid)} must be more than nothing, and at most P1D.")
    if url and http_address(url) is None:
        fail(f"--url {quote(url)} is not an address such as https://flex.example.")
    with Home(home) as opened:
        with opened.database.read() as connection:
            party_in(connection, party_id)
        local = f"http{'s' if opened.settings.tls_certificate else ''}://127.0.0.1:8080"
        print(sign_in_link(opened, party_id, url or opened.settings.public_url or local, lifetime))
