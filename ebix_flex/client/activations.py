"""Reading activations and their results: `Client.activations`."""

from collections.abc import Iterator
from datetime import date
from urllib.parse import quote as quote_url

from ebix_flex.client.session import Session
from ebix_flex.register.activations import ActivationDetail, ActivationEntry, StateName
from ebix_flex.register.entries import Page

_ROOT = "/v1/activations"


class Activations:
    """Everything here needs the client's `token`."""

    def __init__(self, session: Session) -> None:
        self._session = session

    def entries(
        self, *, state: StateName | None = None, product: str | None = None, day: date | None = None
    ) -> Iterator[ActivationEntry]:
        """Those that you may see, in the order in which they were given. `day` is the market's."""
        query = {"state": state, "product": product, "day": day, "limit": 1000}
        page = self._session.get(Page[ActivationEntry], _ROOT, **query)
        yield from page.items
        while page.next:
            page = self._session.get(Page[ActivationEntry], _ROOT, **query, after=page.next)
            yield from page.items

    def get(self, id: str, *, version: int | None = None) -> ActivationDetail:
        """With its latest result, or that version of it."""
        return self._session.get(ActivationDetail, f"{_ROOT}/{quote_url(id, safe='')}", version=version)
