"""What the documents of operator coordination and of setpoints share."""

from datetime import UTC, datetime
from typing import Annotated

from pydantic import AwareDatetime

from ebix_flex.documents.ebix.values import Identification
from ebix_flex.xml import lexical
from ebix_flex.xml.model import Element, Model
from ebix_flex.xml.simple import Simple


def _on_quarter_hour(value: datetime) -> datetime:
    if not datetime(2000, 1, 1, tzinfo=UTC) <= value < datetime(3000, 1, 1, tzinfo=UTC):
        raise ValueError("is outside the years 2000 to 2999")
    value = value.astimezone(UTC)
    if value.minute % 15 or value.second or value.microsecond:
        raise ValueError("must be on a quarter-hour")
    return value


QuarterHour = Annotated[
    AwareDatetime,
    Simple(
        "QuarterHour",
        "dateTime",
        "a quarter-hour in UTC, such as 2027-02-01T06:15:00Z",
        {"pattern": r"2[0-9]{3}-.*T([01][0-9]|2[0-3]):(00|15|30|45):00(\.0+)?(Z|\+00:00)"},
        parse=lexical.parse_datetime,
        format=lexical.format_datetime,
        check=_on_quarter_hour,
    ),
]
GridId = Annotated[Identification, Element("GridID")]
ElementId = Annotated[Identification, Element("ElementID", "An element of the grid, such as a transformer.")]


class Window(Model):
    """Whole quarter-hours."""

    start: Annotated[QuarterHour, Element("Start")]
    end: Annotated[QuarterHour, Element("End", "The start of the first quarter-hour that is not included.")]
