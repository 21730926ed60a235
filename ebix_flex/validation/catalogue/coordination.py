"""Operator coordination and setpoints."""

GROUPS = {
    "Operator coordination": """
    congestion.own-recipient error A53
    An operator addresses a notification or a restriction to itself.
    A notification goes to the register administrator, and a restriction to the notifier.

    congestion.resolution error A41
    A resolution is not a whole number of quarter-hours.
    Use PT15M or a multiple of it.

    capacity.too-large error A42
    A need, a limit or a setpoint is beyond a billion MW.
    No grid comes near that. Check the number.

    restriction.overlap error A04
    Two restrictions give one element and direction different limits at the same time.
    End each where the next begins.

    restriction.gap error A04
    The restrictions of one element and direction skip some time.
    A gap could mean no limit or no approval. Fill it; a limit of 0 allows nothing.
    """,
    "Coordination at the gateway": """
    grid.element-unknown error A64
    The grid or the element is not in the register.
    The grid's operator names its elements with `ebix-flex register constraint`.

    congestion.not-upstream error A78
    The notifier neither operates the element's grid nor one that feeds the element.
    Both grids must name each other as neighbours, and the lower one give an element the upper one's ID as its parent.

    congestion.too-late error A57
    A need starts before the chain's time to answer is over, or has already ended.
    Notify earlier. Congestion that is there now is the red phase, which waits for nobody.

    restriction.incomplete error A69
    A restriction leaves out an element, a direction or a time that was notified.
    An operator answers once, so it must answer all that it was asked. A limit of 0 allows nothing.

    restriction.exceeded error B09
    A bid or an activation is beyond the smallest limit of the chain of operators.
    An operator that has not answered allows nothing. `ebix-flex phases` shows the limits.

    setpoint.no-priority error A78
    The requestor has no priority at this controller.
    Ask the gateway's administrator for one.

    setpoint.too-late error A57
    A setpoint's last quarter-hour has already begun.
    A request takes effect from the next quarter-hour, by the gateway's clock.
    """,
}
