"""Changing and reading the flexibility register: `Client.register`."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import date
from functools import cached_property
from typing import Any, Literal, overload
from urllib.parse import quote as quote_url

from ebix_flex.client.messages import Messages
from ebix_flex.client.session import GatewayError, Session
from ebix_flex.conversion import parse
from ebix_flex.documents.ebix.changes import (
    ConfirmRegisterChange,
    RegisterRequest,
    RejectRegisterChange,
    change_request,
)
from ebix_flex.documents.ebix.records import GridConstraint, Record
from ebix_flex.documents.ebix.values import DirectionName
from ebix_flex.register import entries as views
from ebix_flex.register.entries import ENTRIES, Page
from ebix_flex.resources.data import ResourceData
from ebix_flex.resources.ebix import from_record
from ebix_flex.signing import verify
from ebix_flex.validation.findings import InvalidDocument
from ebix_flex.wording import did_you_mean, quote
from ebix_flex.xml.parser import UNLIMITED

_ROOT = "/v1/register"


class Register:
    """Everything here needs the client's `token`."""

    def __init__(self, messages: Messages, session: Session) -> None:
        self._messages, self._session = messages, session

    @cached_property
    def me(self) -> views.Identity:
        """The party behind the token."""
        return self._session.get(views.Identity, f"{_ROOT}/me")

    def change(self, records: Record | Iterable[Record]) -> ConfirmRegisterChange | RejectRegisterChange:
        """Sends records of one type as one signed request, and gives the administrator's verified answer.

        The answer is taken out of the inbox. Raises `GatewayError` if the request is refused before the
        register sees it, as for an invalid value or a missing role.
        """
        given = [records] if isinstance(records, Record) else records
        return self._send(change_request(given, sender=self.me.id, administrator=self.me.administrator_id))

    def _send(self, request: RegisterRequest) -> ConfirmRegisterChange | RejectRegisterChange:
        receipt = self._messages.send(request)
        if not receipt.accepted:
            texts = [reason.text for _, reason in receipt.acknowledgement.all_reasons() if reason.text][1:]
            raise ChangeRefused("\n  ".join(["The gateway refused the request:", *texts]))
        try:
            history = self._history(request.header.id)
            message_id = next(step["message_id"] for step in history if step["event"] in ("confirm", "reject"))
            content = verify(self._messages.download(message_id), self._session.trusted, limits=UNLIMITED).content
            answer = parse(content, rules=False, limits=UNLIMITED)
        except (InvalidDocument, LookupError, ValueError, StopIteration) as error:
            raise GatewayError(f"The request was accepted, but its answer cannot be read: {error}") from None
        if (
            not isinstance(answer, ConfirmRegisterChange | RejectRegisterChange)
            or answer.original_document_id != request.header.id
        ):
            raise GatewayError("The request was accepted, but the answer is to another one.")
        self._messages.confirm(message_id)
        return answer

    def _history(self, request_id: str) -> list[dict[str, Any]]:
        """Empty if the request never arrived."""
        query: dict[str, Any] = {"type": "register-change", "reference": request_id}
        return [
            step
            for process in self._session.get(dict[str, Any], "/v1/processes", **query)["processes"]
            for step in self._session.get(dict[str, Any], f"/v1/processes/{process['id']}")["history"]
        ]

    def _is_confirmed(self, request_id: str) -> bool:
        return any(step["event"] == "confirm" for step in self._history(request_id))

    @overload
    def entries(
        self, kind: Literal["resources"], /, *, on: date | None = ..., **filters: str
    ) -> Iterator[views.ResourceEntry]: ...
    @overload
    def entries(
        self, kind: Literal["products"], /, *, on: date | None = ..., **filters: str
    ) -> Iterator[views.ProductEntry]: ...
    @overload
    def entries(
        self, kind: Literal["qualifications"], /, *, on: date | None = ..., **filters: str
    ) -> Iterator[views.QualificationEntry]: ...
    @overload
    def entries(self, kind: str, /, *, on: date | None = ..., **filters: str) -> Iterator[Any]: ...
    def entries(self, kind: str, /, *, on: date | None = None, **filters: str) -> Iterator[Any]:
        """The records of a list, such as "resources", that hold `on` a day or, without, now or later."""
        if kind not in ENTRIES:
            raise ValueError(f"the register has no list {quote(kind)}.{did_you_mean(kind, ENTRIES)}")
        return self._pages(ENTRIES[kind], f"{_ROOT}/{kind}", {**filters, "on": on})

    def resources(self, *, on: date | None = None) -> list[ResourceData]:
        """Each resource that you may see, with its pools: `on` a day or, without, in its first version from now."""
        pools: dict[str, list[str]] = {}
        for member in self.entries("pool-members", on=on):
            pools.setdefault(member.resource_key, []).append(member.pool_id.value)
        found = {
            entry.key: entry
            for entry in sorted(
                self.entries("resources", on=on), key=lambda item: item.start_date or date.min, reverse=True
            )
        }
        listed = (
            replace(from_record(entry), pools=tuple(dict.fromkeys(pools.get(key, ())))) for key, entry in found.items()
        )
        return sorted(listed, key=lambda item: item.id)

    def history(self, kind: str, key: str) -> Iterator[views.HistoryEntry]:
        """Who changed one record, how and when."""
        return self._pages(views.HistoryEntry, f"{_ROOT}/history", {"type": kind, "key": key})

    def qualification(self, key: str) -> views.QualificationDetail:
        return self._session.get(views.QualificationDetail, f"{_ROOT}/qualifications/{quote_url(key, safe='')}")

    def readiness(self, pool: str, product: str, *, on: date | None = None) -> views.Readiness:
        """Whether the pool can trade the product on that day, by default today, and if not, what is missing."""
        return self._session.get(views.Readiness, f"{_ROOT}/readiness", pool=pool, product=product, on=on)

    def propose_pool(
        self, product: str, *, direction: DirectionName | None = None, on: date | None = None
    ) -> views.PoolProposal:
        return self._session.get(
            views.PoolProposal, f"{_ROOT}/pool-proposal", product=product, direction=direction, on=on
        )

    def headroom(self, grid: str) -> list[GridConstraint]:
        """What is left of a grid's constraints after all qualifications: the input for `check_grid`."""
        return self._session.get(list[GridConstraint], f"{_ROOT}/headroom", grid=grid)

    def _pages(self, item: Any, path: str, query: dict[str, Any]) -> Iterator[Any]:
        after = None
        while True:
            page = self._session.get(Page[item], path, **{"limit": 1000, **query, "after": after})
            yield from page.items
            if (after := page.next) is None:
                return


class ChangeRefused(GatewayError):
    """Intake refused the request, so the register never saw it. It would be refused again."""
