"""What a user can say about a table. Every command that reads one takes the same options."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import tzinfo

from ebix_flex.documents.mappings import Tables
from ebix_flex.errors import Error
from ebix_flex.wording import listing, quote


class WrongOption(Error):
    """An option cannot be understood, whatever the table holds."""


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    sheet: str | None = None
    encoding: str | None = None
    decimal: str | None = None
    unit: str | None = None
    stamps: str | None = None
    columns: Sequence[str] = ()  # each FIELD=HEADING
    values: Sequence[str] = ()  # each FIELD=VALUE, for all rows
    zone: tzinfo | None = None  # of times for which the table states none
    tables: Tables = field(default_factory=Tables)
    is_shared: bool = False  # the options serve several tables, so one of them may lack a column that they name

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise WrongOption(f"--decimal: {quote(self.decimal)} is neither a point nor a comma.")
        if self.stamps not in (None, "start", "end"):
            raise WrongOption(f"--stamps: {quote(self.stamps)} is neither start nor end.")
        if self.unit is not None and self.tables.unit_named(self.unit) is None:
            raise WrongOption(f"--unit: {quote(self.unit)} is not {listing(list(self.tables.table('units')))}.")
        for option, given, form in (("--column", self.columns, "HEADING"), ("--set", self.values, "VALUE")):
            if wrong := [text for text in given if not all(part.strip() for part in text.partition("="))]:
                raise WrongOption(f"{option}: {quote(wrong[0])} is not written FIELD={form}.")
        try:
            b"a".decode(self.encoding or "utf-8", "replace")
        except (LookupError, ValueError):
            raise WrongOption(
                f"--encoding: {quote(self.encoding)} is unknown. Use a name such as utf-8, cp1250 or iso-8859-15."
            ) from None
