"""What a request says about a resource and its accounting point."""

import re
from typing import Annotated, Any, Literal, get_args

from pydantic import BeforeValidator, Field, model_validator

from ebix_flex.documents.ebix.values import (
    AccountingPointId,
    Capacity,
    Direction,
    Energy,
    Identification,
    Name,
    ResourceId,
    ResourceType,
    Signalling,
)
from ebix_flex.wording import quote
from ebix_flex.xml.lexical import parse_time
from ebix_flex.xml.model import Element, Model
from ebix_flex.xml.simple import Boolean, ClockTime, Day, Number, Simple, patterned

Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
_WEEK: tuple[str, ...] = get_args(Weekday)
_WINDOW = re.compile(r"([A-Za-z, -]*?) *([0-9]{1,2}:[0-9:]+) *- *([0-9]{1,2}:[0-9:]+) +(\S+)")
Weekdays = Annotated[
    tuple[Weekday, ...],
    Field(min_length=1),
    BeforeValidator(lambda value: value.split() if isinstance(value, str) else value),
    Simple(
        "Weekdays",
        "token",
        "days separated by spaces, such as Mon Tue Wed",
        {"minLength": "1"},
        codes=dict.fromkeys(get_args(Weekday), ""),
        is_list=True,
        format=" ".join,
    ),
]
CountryCode = Annotated[str, patterned("CountryCode", "token", "[A-Z]{2}", "a two-letter country code such as DE")]

GridConnectionId = Annotated[
    Identification | None, Element("GridConnectionID", "The physical connection behind the accounting point.")
]


class Address(Model):
    """Where an accounting point is."""

    street_name: Annotated[Name | None, Element("StreetName")] = None
    building_number: Annotated[Name | None, Element("BuildingNumber")] = None
    postcode: Annotated[Name | None, Element("Postcode")] = None
    city_name: Annotated[Name | None, Element("CityName")] = None
    country_code: Annotated[CountryCode | None, Element("CountryCode")] = None


class Coordinate(Model):
    """A position in decimal degrees, north and east positive."""

    latitude: Annotated[Number, Element("Latitude")]
    longitude: Annotated[Number, Element("Longitude")]
    altitude: Annotated[Number | None, Element("Altitude", "In metres. For the gas sector.")] = None
    system: Annotated[Name | None, Element("System", "The reference system, such as EPSG:4326.")] = None


class AvailabilityWindow(Model):
    """When a resource can be activated. If To is not after From, the window runs past midnight.

    Text such as "Mon-Fri 06:00-22:00 Europe/Berlin" is accepted in its place.
    """

    days: Annotated[Weekdays | None, Element("Days", "The days on which it opens; all if left out.")] = None
    from_time: Annotated[ClockTime, Element("From")]
    to_time: Annotated[ClockTime, Element("To")]
    time_zone: Annotated[Name, Element("TimeZone", "An IANA name, such as Europe/Berlin.")]

    @model_validator(mode="before")
    @classmethod
    def _from_text(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        match = _WINDOW.fullmatch(data.strip())
        if match is None:
            raise ValueError(f"{quote(data)} is not a window such as 'Mon-Fri 06:00-22:00 Europe/Berlin'")
        days: list[str] = []
        for first, last in re.findall(r"([A-Za-z]+)(?:-([A-Za-z]+))?", match[1].title()):
            is_range = first in _WEEK and last in _WEEK
            twice = (_WEEK + _WEEK)[_WEEK.index(first) :] if is_range else ()
            days += twice[: twice.index(last) + 1] if is_range else filter(None, (first, last))
        from_time, to_time = (parse_time(text.zfill(5)) for text in match.group(2, 3))
        return {"days": days or None, "from_time": from_time, "to_time": to_time, "time_zone": match[4]}

    def __str__(self) -> str:
        times = "-".join(time.isoformat().removesuffix(":00") for time in (self.from_time, self.to_time))
        return " ".join([*(self.days or ()), times, self.time_zone])


class _PointById(Model):
    id: Annotated[AccountingPointId, Element("AccountingPointID")]
    address: Annotated[Address | None, Element("Address")] = None

    @model_validator(mode="before")
    @classmethod
    def _from_id(cls, data: Any) -> Any:
        return {"id": data} if isinstance(data, str | AccountingPointId) else data


class AccountingPoint(_PointById):
    """The accounting point of a resource in a product request.

    Its ID alone, as text, is accepted in its place.
    """

    coordinate: Annotated[Coordinate | None, Element("GeographicalCoordinate")] = None


class GridAccountingPoint(_PointById):
    """The accounting point of a resource in a grid request.

    Its ID alone, as text, is accepted in its place.
    """

    maximum_flex_capacity: Annotated[
        Capacity | None, Element("MaximumFlexCapacity", "For all resources at this point together.")
    ] = None
    coordinate: Annotated[Coordinate | None, Element("GeographicalCoordinate")] = None


class GridResource(Model):
    """A resource whose effect on the grid is to be judged."""

    grid_connection_id: GridConnectionId = None
    id: Annotated[ResourceId, Element("ResourceID")]
    type: Annotated[ResourceType, Element("Type")]
    maximum_capacity: Annotated[Capacity, Element("MaximumCapacity", "Usable for flexibility; not the rating.")]
    start_date: Annotated[Day, Element("StartDate", "The first day of delivery.")]
    end_date: Annotated[Day | None, Element("EndDate", "The first day without delivery.")] = None
    availability_windows: Annotated[
        tuple[AvailabilityWindow, ...], Element("AvailabilityWindow", "Always available if there is none.")
    ] = ()
    regulation_direction: Annotated[Direction, Element("RegulationDirection")]
    accounting_point: Annotated[GridAccountingPoint, Element("AccountingPointInformation")]


class ProductResource(Model):
    """A resource that is to deliver a product."""

    grid_connection_id: GridConnectionId = None
    id: Annotated[ResourceId, Element("ResourceID")]
    maximum_capacity: Annotated[Capacity, Element("MaximumCapacity", "Usable for this product.")]
    maximum_energy_storage: Annotated[Energy | None, Element("MaximumEnergyStorage")] = None
    rebound_effect: Annotated[
        Boolean | None,
        Element("ReboundEffect", "Whether an activation shifts later consumption or production."),
    ] = None
    activation_signalling: Annotated[
        Signalling | None, Element("ActivationSignalling", "How it follows the buyer's signal.")
    ] = None
    resource_group: Annotated[Name | None, Element("ResourceGroup", "Its group within the pool.")] = None
    accounting_point: Annotated[AccountingPoint, Element("AccountingPointInformation")]
