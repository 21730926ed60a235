"""The state diagram of any process table, laid out from top to bottom.

States take the even rows. An arrow takes a place in each row that it crosses, so that nothing overlaps.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from statistics import fmean

from markupsafe import Markup

from ebix_flex.processes.table import ProcessTable, Transition
from ebix_gateway.console.rendering import fragment

_START, _ANY = "", "any state"
_STATE_HEIGHT, _LINE, _GAP, _ROW_GAP, _MARGIN = 32, 15, 14, 20, 8


@dataclass(eq=False)
class Box:
    """A state, an arrow's label, or a bend in an arrow."""

    row: int
    width: float
    height: float = 0
    above: list["Box"] = field(default_factory=list)
    x: float = 0  # of its middle
    y: float = 0


@dataclass
class Arrow:
    source: str
    target: str
    transitions: list[Transition]
    boxes: list[Box] = field(default_factory=list)  # from top to bottom, with both states
    is_upward: bool = False

    @property
    def events(self) -> list[str]:
        return list(dict.fromkeys(item.event for item in self.transitions))


@dataclass(frozen=True)
class Layout:
    states: dict[str, Box]
    arrows: list[Arrow]
    loops: dict[str, list[str]]  # the events that leave a state as it is
    width: float
    height: float


def diagram(table: ProcessTable, history: Sequence[tuple[str, str]]) -> Markup:
    """`history` is each step's event and the state after it."""
    layout, visited = lay_out(table), [state for _, state in history]
    taken = set(zip([None, *visited], (event for event, _ in history), strict=False))
    arrows = [
        {
            "path": _path(arrow),
            "label": arrow.boxes[1],
            "events": arrow.events,
            "is_upward": arrow.is_upward,
            "taken": {item.event for item in arrow.transitions if (item.source, item.event) in taken},
            "meaning": " ".join(dict.fromkeys(item.meaning for item in arrow.transitions)),
        }
        for arrow in layout.arrows
    ]
    return fragment("diagram.html", table=table, layout=layout, arrows=arrows, visited=visited, any_state=_ANY)


def lay_out(table: ProcessTable) -> Layout:
    arrows = _arrows(table)
    loops = {arrow.source: arrow.events for arrow in arrows if arrow.source == arrow.target}
    arrows = [arrow for arrow in arrows if arrow.source != arrow.target]
    states = {}
    for name, rank in _ranks(arrows).items():
        notes = loops.get(name, [])
        width = max([len(name) * 7.4 + 26, 84, *(len(event) * 6.4 + 34 for event in notes)])
        states[name] = Box(2 * rank, width, _STATE_HEIGHT + _LINE * len(notes)) if name else Box(0, 14, 14)
    for arrow in arrows:
        top, bottom = sorted((states[arrow.source], states[arrow.target]), key=lambda box: box.row)
        label = Box(top.row + 1, max(map(len, arrow.events)) * 6.4 + 6, _LINE * len(arrow.events))
        arrow.boxes = [top, label, *(Box(row, 6) for row in range(top.row + 2, bottom.row)), bottom]
        for upper, lower in pairwise(arrow.boxes):
            lower.above.append(upper)
    boxes = list(dict.fromkeys([*states.values(), *(box for arrow in arrows for box in arrow.boxes)]))
    y = float(_MARGIN)
    for number in range(max(box.row for box in boxes) + 1):
        row = [box for box in boxes if box.row == number]
        _spread(row)
        height = max(box.height for box in row)
        for box in row:
            box.y, box.height = y + height / 2, box.height or height
        y += height + _ROW_GAP + (4 * len(row) if number % 2 else 8)
    left = min(box.x - box.width / 2 for box in boxes) - _MARGIN
    for box in boxes:
        box.x = round(box.x - left, 1)
    right, bottom_edge = max(box.x + box.width / 2 for box in boxes), max(box.y + box.height / 2 for box in boxes)
    return Layout(states, arrows, loops, round(right + _MARGIN), round(bottom_edge + _MARGIN))


def _arrows(table: ProcessTable) -> list[Arrow]:
    """An event that does the same in every state is drawn once."""
    states = {item.target for item in table.transitions}
    arrows: dict[tuple[str, str], Arrow] = {}
    for item in table.transitions:
        sources = {
            other.source for other in table.transitions if (other.event, other.target) == (item.event, item.target)
        }
        source = _ANY if item.source and len(states) > 2 and sources >= states else item.source or _START
        arrows.setdefault((source, item.target), Arrow(source, item.target, [])).transitions.append(item)
    return list(arrows.values())


def _ranks(arrows: Sequence[Arrow]) -> dict[str, int]:
    """The longest way to each state. Marks the arrows that close a cycle."""
    finished: list[str] = []

    def walk(state: str, way: tuple[str, ...]) -> None:
        for arrow in (arrow for arrow in arrows if arrow.source == state):
            if arrow.target in way:
                arrow.is_upward = True
            elif arrow.target not in finished:
                walk(arrow.target, (*way, arrow.target))
        finished.append(state)

    ranks = dict.fromkeys([_START, *(name for arrow in arrows for name in (arrow.source, arrow.target))], 0)
    for state in ranks:
        if state not in finished:
            walk(state, (state,))
    for state in reversed(finished):
        for arrow in arrows:
            if arrow.source == state and not arrow.is_upward:
                ranks[arrow.target] = max(ranks[arrow.target], ranks[state] + 1)
    return ranks


def _spread(row: list[Box]) -> None:
    """Each as near as it can be to below what leads to it. Those that collide move apart as a group."""
    wanted = {box: fmean(upper.x for upper in box.above) if box.above else 150.0 * at for at, box in enumerate(row)}
    groups: list[list[Box]] = []
    for box in sorted(row, key=wanted.__getitem__):
        box.x = wanted[box]
        groups.append([box])
        while groups[1:] and groups[-1][0].x - groups[-2][-1].x < _distance(groups[-2][-1], groups[-1][0]):
            groups[-2:] = [group := groups[-2] + groups[-1]]
            for left, right in pairwise(group):
                right.x = left.x + _distance(left, right)
            shift = fmean(wanted[member] - member.x for member in group)
            for member in group:
                member.x += shift


def _distance(left: Box, right: Box) -> float:
    return (left.width + right.width) / 2 + _GAP


def _path(arrow: Arrow) -> str:
    def meeting(state: Box, other: Box) -> float:
        """Arrows from different sides meet a state at different points."""
        reach = max(state.width / 2 - 16, 0)
        return state.x + max(-reach, min(reach, (other.x - state.x) / 5))

    boxes = arrow.boxes
    xs = [meeting(boxes[0], boxes[1]), *(box.x for box in boxes[1:-1]), meeting(boxes[-1], boxes[-2])]
    parts = [f"M{xs[0]:g} {boxes[0].y + boxes[0].height / 2:g}"]
    for (upper, lower), (from_x, to_x) in zip(pairwise(boxes), pairwise(xs), strict=True):
        start, end = upper.y + upper.height / 2, lower.y - lower.height / 2
        # A short straight piece, so that the arrowhead points at the state.
        bend_from = start + (6 if arrow.is_upward and upper is boxes[0] else 0)
        bend_to = end - (6 if not arrow.is_upward and lower is boxes[-1] else 0)
        middle = (bend_from + bend_to) / 2
        parts.append(f"V{bend_from:g}C{from_x:g} {middle:g} {to_x:g} {middle:g} {to_x:g} {bend_to:g}V{end:g}")
    return "".join(parts)
