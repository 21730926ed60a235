"""Models that describe a legacy schedule's XML, only to write its XSD."""

from functools import cache
from typing import Annotated, Any

from pydantic import create_model

from ebix_flex.documents.entsoe.codes import CODE_LISTS
from ebix_flex.documents.entsoe.legacy import GROUPS, NAMES_IN_4_1
from ebix_flex.documents.entsoe.series import AnyDuration, Position
from ebix_flex.documents.entsoe.values import MINUTE_PATTERN, ReasonText, UtcSecond, code
from ebix_flex.xml.model import Attribute, Element, Model
from ebix_flex.xml.simple import Number, Simple, text

_IDENTIFIER_LENGTHS = {"Party": 16, "Area": 18, "MeteringPoint": 35}
_Token = Annotated[str, Simple("token", "token")]
_VALUES: dict[str, Any] = {
    "Identification": Annotated[str, text("Identification", 35)],
    "Version": Annotated[int, Simple("Version", "integer", facets={"minInclusive": "1", "maxInclusive": "999"})],
    "DateTime": UtcSecond,
    "TimeInterval": Annotated[
        str,
        Simple(
            "UtcInterval",
            "string",
            "a UTC start and end, such as 2027-01-11T23:00Z/2027-01-12T23:00Z",
            {"pattern": f"{MINUTE_PATTERN}/{MINUTE_PATTERN}"},
        ),
    ],
    "Resolution": AnyDuration,
    "Position": Position,
    "Quantity": Number,
    "Text": ReasonText,
    **{name: Annotated[str, text(f"{name}Code", length)] for name, length in _IDENTIFIER_LENGTHS.items()},
    **{name: Annotated[str, code(name)] for name in CODE_LISTS},
}


@cache
def _value_model(name: str) -> type[Model]:
    fields: dict[str, Any] = {"v": (Annotated[_VALUES[name], Attribute("v")], ...)}
    if name in _IDENTIFIER_LENGTHS:
        fields["scheme"] = (Annotated[str, code("CodingScheme"), Attribute("codingScheme")], ...)
    return create_model(f"{name}Value", __base__=Model, **fields)


@cache
def _group_model(group: str, kind: str) -> type[Model]:
    fields: dict[str, Any] = {}
    for row in GROUPS[group]:
        model: Any = _group_model(row.type, kind) if row.type in GROUPS else _value_model(row.type)
        place = Element(NAMES_IN_4_1.get(row.name, row.name) if kind == "ScheduleDocument" else row.name)
        holder = tuple[model, ...] if row.occurs in ("*", "+") else model
        fields[row.name] = (Annotated[holder, place], None if row.occurs in ("?", "*") else ...)
    if group == "Schedule":
        fields |= {name: (Annotated[_Token, Attribute(name)], None) for name in ("DtdVersion", "DtdRelease")}
    return create_model(kind if group == "Schedule" else group, __base__=Model, **fields)


def legacy_model(kind: str) -> type[Model]:
    return _group_model("Schedule", kind)
