"""Whether a grid can take a request's flexibility."""

from collections.abc import Iterable, Sequence
from datetime import date

from ebix_flex.documents.ebix.answers import Limitation, Reason
from ebix_flex.documents.ebix.records import GridConstraint
from ebix_flex.documents.ebix.resources import GridResource
from ebix_flex.documents.ebix.values import ResourceId, kilowatts
from ebix_flex.qualification.headroom import Headroom, Load
from ebix_flex.qualification.verdict import Verdict, ways
from ebix_flex.wording import number


def check_grid(resources: Iterable[GridResource], constraints: Iterable[GridConstraint]) -> Verdict:
    """Fits the resources, in their order, into one grid's headroom, as if they all ran at once.

    `constraints` should be what is left after earlier qualifications, as `client.register.headroom` gives it. A
    resource is placed by its `grid_connection_id`; a place with no constraint is unconstrained.
    """
    asked = [
        (
            item.id,
            Load(
                item.grid_connection_id,
                item.regulation_direction,
                item.maximum_capacity.kw,
                item.start_date,
                item.end_date or date.max,
            ),
        )
        for item in resources
    ]
    given = list(constraints)
    if len({item.grid_id for item in given}) > 1:
        raise ValueError("the constraints are of several grids; check each grid's resources apart")
    headroom = Headroom(given, (day for _, load in asked for day in (load.start, load.end)))
    return fit_resources([(name, load, headroom) for name, load in asked])


def fit_resources(asked: Sequence[tuple[ResourceId, Load, Headroom]]) -> Verdict:
    limitations, something_fits = [], False
    for name, load, headroom in asked:
        for way in ways(load.direction):
            for start, end, tightest in headroom.fit(load, way):
                something_fits = something_fits or tightest is None or tightest.left > 0
                if tightest is None:
                    continue
                since, until = None if start == load.start else start, None if end == load.end else end
                when = (f" from {since}" if since else "") + (f" until {until}" if until else "")
                text = (
                    f"{tightest.element_id} has {number(tightest.headroom)} kW of headroom {way}{when}, of which "
                    f"{number(tightest.left)} kW is free; {name} asks for {number(load.kw)} kW."
                )
                limitations.append(
                    Limitation(
                        resource_id=name,
                        regulation_direction=way,
                        maximum_capacity=kilowatts(tightest.left),
                        start_date=since,
                        end_date=until,
                        text=text,
                    )
                )
    if something_fits or not limitations:
        return Verdict(limitations=tuple(limitations))
    return Verdict(
        reasons=tuple(Reason(code="Z03", text=item.text, resource_id=item.resource_id) for item in limitations)
    )
