"""`ebix-gateway party ...`."""

from pathlib import Path
from typing import Annotated

import typer

from ebix_flex.cli.common import load_signer
from ebix_flex.cli.console import fail
from ebix_flex.roles import Role
from ebix_flex.wording import did_you_mean, printable, quote
from ebix_gateway.cli.options import HomeOption

app = typer.Typer(help="The parties that may use the gateway.", no_args_is_help=True)


@app.command(context_settings={"allow_extra_args": True})  # the further roles in `--role fsp brp`
def add(
    context: typer.Context,
    party_id: Annotated[str, typer.Argument(metavar="ID", help="The party's EIC or GLN.")],
    role: Annotated[list[str], typer.Option("--role", metavar="ROLE...", help=f"One or more of: {', '.join(Role)}.")],
    cert: Annotated[list[Path], typer.Option("--cert", metavar="CERT", help="Its certificate. May be repeated.")],
    home: HomeOption,
    name: Annotated[str | None, typer.Option("--name", metavar="TEXT", help="A name for people to read.")] = None,
    key: Annotated[
        Path | None,
        typer.Option("--key", metavar="KEY", help="Host the party: the gateway keeps this key and answers for it."),
    ] = None,
) -> None:
    """Add a party. Prints its access token, which cannot be shown again."""
    from ebix_flex.signing import load_certificates
    from ebix_gateway.home import Home

    roles = {_role(item.strip()) for given in (*role, *context.args) for item in given.split(",")}
    certificates = [certificate for path in cert for certificate in load_certificates(path)]
    signer = load_signer(key, cert[0]) if key else None
    with Home(home) as opened:
        print(opened.add_party(party_id, roles, certificates, name=name and printable(name), signer=signer))


def _role(name: str) -> Role:
    try:
        return Role(name.lower())
    except ValueError:
        fail(f"There is no role {quote(name)}.{did_you_mean(name, list(Role))} The roles are {', '.join(Role)}.")


@app.command("list")
def list_parties(home: HomeOption) -> None:
    """List the parties, with their roles and when their last certificate ends."""
    from ebix_gateway.home import Home
    from ebix_gateway.store.parties import all_parties, certificates_of

    with Home(home) as opened, opened.database.read() as connection:
        for party in all_parties(connection):
            until = max(certificate.not_valid_after_utc for certificate in certificates_of(connection, party.id))
            roles = ",".join(sorted(party.roles)) + (" (hosted)" if party.hosted else "")
            print(printable(f"{party.id:<16}  until {until:%Y-%m-%d}  {roles}  {party.name or ''}".rstrip()))
