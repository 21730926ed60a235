"""Sign-in links."""

from datetime import timedelta

from ebix_gateway.errors import SetupError
from ebix_gateway.home import Home
from ebix_gateway.store import sessions

PREFIX = "/console"


def sign_in_link(home: Home, party_id: str, gateway_url: str, lifetime: timedelta, *, reusable: bool = False) -> str:
    with home.database.write(exclusive=False) as connection:
        if (grant := sessions.grant_for(connection, party_id)) is None:
            raise SetupError(f"{party_id} is disabled. `ebix-gateway party enable` lets it back in.")
        secret = sessions.begin(connection, "reusable-link" if reusable else "link", grant, lifetime)
    return f"{gateway_url.rstrip('/')}{PREFIX}/sign-in?link={secret}"
