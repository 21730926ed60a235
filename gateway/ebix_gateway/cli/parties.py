"""`ebix-gateway party ...`."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ebix_flex.cli.common import load_signer, new_group
from ebix_flex.cli.messages import fail
from ebix_flex.documents.roles import Role
from ebix_flex.wording import did_you_mean, printable, quote
from ebix_gateway.cli.options import REVOKED, HomeOption, PartyArgument, changing, duration, open_home, party_in

if TYPE_CHECKING:
    from ebix_gateway.handling.exchange import Exchange

app = new_group("The parties that may use the gateway.")


@app.command(context_settings={"allow_extra_args": True})  # the further roles in `--role fsp brp`
def add(
    context: typer.Context,
    party_id: PartyArgument,
    role: Annotated[list[str], typer.Option("--role", metavar="ROLE...", help=f"One or more of: {', '.join(Role)}.")],
    cert: Annotated[list[Path], typer.Option("--cert", metavar="CERT", help="Its certificate. May be repeated.")],
    home: HomeOption,
    name: Annotated[str | None, typer.Option("--name", metavar="TEXT", help="A name for people to read.")] = None,
    key: Annotated[
        Path | None,
        typer.Option(
            "--key", metavar="KEY", help="Host the party: the gateway keeps this key, unencrypted, and answers for it."
        ),
    ] = None,
) -> None:
    """Add a party. Prints its access token, which cannot be shown again."""
    from ebix_flex.signing import load_certificates

    roles = _roles(*role, *context.args)
    certificates = [certificate for path in cert for certificate in load_certificates(path)]
    signer = load_signer(key, cert[0]) if key else None
    with open_home(home) as opened:
        print(opened.add_party(party_id, roles, certificates, name=name and printable(name), signer=signer))


@contextmanager
def _changing_party(home: Path, party_id: str) -> Iterator["Exchange"]:
    """Lets the business processes draw the consequences, in the same transaction."""
    from ebix_gateway.handling.exchange import Exchange
    from ebix_gateway.handling.handlers import ON_PARTY_CHANGE

    with open_home(home) as opened, opened.database.write() as connection:
        before, exchange = party_in(connection, party_id), Exchange(opened, connection, datetime.now(UTC))
        yield exchange
        for listener in ON_PARTY_CHANGE.listeners:
            listener(exchange, before)


def _roles(*given: str) -> set[Role]:
    return {_role(item.strip()) for names in given for item in names.split(",")}


def _role(name: str) -> Role:
    try:
        return Role(name.lower())
    except ValueError:
        fail(f"There is no role {quote(name)}.{did_you_mean(name, list(Role))} The roles are {', '.join(Role)}.")


@app.command("set", context_settings={"allow_extra_args": True})
def set_party(
    context: typer.Context,
    party_id: PartyArgument,
    home: HomeOption,
    role: Annotated[list[str] | None, typer.Option("--role", metavar="ROLE...", help="All its roles.")] = None,
    max_bytes: Annotated[
        int | None,
        typer.Option(min=0, max=2**31 - 1, metavar="N", help="The largest document that it receives; 0 for no cap."),
    ] = None,
    quota: Annotated[
        int | None,
        typer.Option(min=0, max=2**62, metavar="N", help="How many bytes it may have stored; 0 for no quota."),
    ] = None,
    login_signs: Annotated[
        bool | None,
        typer.Option("--login-signs/--no-login-signs", help="Whether its login may stand in for a signature."),
    ] = None,
    client_cert: Annotated[
        list[Path] | None,
        typer.Option(
            "--client-cert", metavar="CERT", help="Its TLS certificates that do not sign. Replaces earlier ones."
        ),
    ] = None,
    no_client_cert: Annotated[bool, typer.Option("--no-client-cert", help="Remove those.")] = False,
) -> None:
    """Change a party's roles, or how it sends and receives. A running gateway follows at once."""
    from ebix_flex.signing import load_certificates
    from ebix_gateway.store.certificates import any_revoked, set_client_certificates
    from ebix_gateway.store.parties import change_party, set_roles
    from ebix_gateway.store.quotas import recount

    if context.args and not role:
        fail(f"{quote(context.args[0])} belongs to no option.")
    if client_cert and no_client_cert:
        fail("--client-cert and --no-client-cert exclude each other.")
    if not (role or client_cert or no_client_cert) and max_bytes is quota is login_signs is None:
        fail("Give one of the options that `ebix-gateway party set --help` lists.")
    certificates = [certificate for path in client_cert or () for certificate in load_certificates(path)]
    with _changing_party(home, party_id) as exchange:
        connection = exchange.connection
        if any_revoked(connection, party_id, certificates):
            fail(REVOKED)
        if role:
            kept = {Role.REGISTER_ADMINISTRATOR} if party_id == exchange.home.administrator else set()
            set_roles(connection, party_id, _roles(*role, *context.args) | kept)
        if max_bytes is not None:
            change_party(connection, party_id, max_bytes=max_bytes or None)
        if quota is not None:
            change_party(connection, party_id, quota=quota or None)
            recount(connection, exchange.home.administrator, party_id)
        if login_signs is not None:
            change_party(connection, party_id, login_signs=login_signs)
        if certificates or no_client_cert:
            set_client_certificates(connection, party_id, certificates)


@app.command()
def token(
    party_id: PartyArgument,
    home: HomeOption,
    overlap: Annotated[str, typer.Option(metavar="PT12H", help="How long the present token still works.")] = "PT0S",
) -> None:
    """Replace a party's token. Prints the new one, which cannot be shown again."""
    from ebix_gateway.store.parties import new_token

    span = duration("--overlap", overlap)
    with changing(home, party_id) as connection:
        made = new_token(connection, party_id, datetime.now(UTC) + span if span else None)
    print(made)


@app.command()
def disable(party_id: PartyArgument, home: HomeOption) -> None:
    """Stop a party from sending, logging in and being pushed to. A provider's future trades are cancelled."""
    from ebix_gateway.store.parties import change_party
    from ebix_gateway.store.sessions import end_all

    with _changing_party(home, party_id) as exchange:
        if party_id == exchange.home.administrator:
            fail("The register administrator cannot be disabled. `ebix-gateway party token` replaces its token.")
        change_party(exchange.connection, party_id, disabled=True)
        end_all(exchange.connection, party_id)


@app.command()
def enable(party_id: PartyArgument, home: HomeOption) -> None:
    """Let a disabled party back in."""
    from ebix_gateway.store.parties import change_party

    with _changing_party(home, party_id) as exchange:
        change_party(exchange.connection, party_id, disabled=False)


@app.command("list")
def list_parties(home: HomeOption) -> None:
    """List the parties, with their roles and when their last certificate ends."""
    from ebix_gateway.operations.expiry import last_end
    from ebix_gateway.store.certificates import registered
    from ebix_gateway.store.parties import all_parties
    from ebix_gateway.store.quotas import used_by

    with open_home(home) as opened, opened.database.read() as connection:
        for party in all_parties(connection):
            end = last_end(registered(connection, party.id))
            until = f"until {end:%Y-%m-%d}" if end else "no certificate"
            notes = {
                "hosted": party.hosted,
                "disabled": party.disabled,
                "login signs": party.login_signs,
                f"at most {party.max_bytes} bytes": party.max_bytes,
                f"{used_by(connection, party.id)} of {party.quota} bytes stored": party.quota,
            }
            roles = ",".join(sorted(party.roles)) + "".join(f" ({note})" for note, holds in notes.items() if holds)
            print(printable(f"{party.id:<16}  {until:<16}  {roles}  {party.name or ''}".rstrip()))


@app.command()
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

    if not timedelta(0) < (lifetime := duration("--valid", valid)) <= timedelta(days=1):
        fail(f"--valid {quote(valid)} must be more than nothing, and at most P1D.")
    if url and http_address(url) is None:
        fail(f"--url {quote(url)} is not an address such as https://flex.example.")
    with open_home(home) as opened:
        with opened.database.read() as connection:
            party_in(connection, party_id)
        local = f"http{'s' if opened.settings.tls_certificate else ''}://127.0.0.1:8080"
        print(sign_in_link(opened, party_id, url or opened.settings.public_url or local, lifetime))
