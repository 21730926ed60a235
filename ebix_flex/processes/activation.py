"""Activation. Each series of an order is one process, from the order to its latest result."""

from ebix_flex.documents.roles import Role
from ebix_flex.processes.table import ProcessTable, Transition

_OPEN, _JUDGED = ("ordered", "accepted"), ("incomplete", "verified")
_REGISTER = Role.REGISTER_ADMINISTRATOR

ACTIVATION = ProcessTable(
    "activation",
    "Activation",
    (
        Transition(None, "order", "ordered", None, "An operator orders a pool or a resource to deliver."),
        Transition("ordered", "accept", "accepted", Role.FSP, "The provider's response says that it will."),
        *(Transition(state, "decline", "declined", Role.FSP, "Its response says that it cannot.") for state in _OPEN),
        *(
            Transition(state, "revise", "ordered", None, "A higher revision or a deactivation changes the order.")
            for state in (*_OPEN, "declined", "cancelled")
        ),
        *(Transition(state, "cancel", "cancelled", None, "Nothing is left of the order.") for state in _OPEN),
        *(Transition(state, "cut", state, _REGISTER, "Less of it can be delivered now.") for state in _OPEN),
        *(Transition(state, "void", "cancelled", _REGISTER, "None of it can be delivered now.") for state in _OPEN),
        *(
            Transition(state, "report-missing", "incomplete", _REGISTER, "A result says which meter data is missing.")
            for state in (*_OPEN, *_JUDGED)
        ),
        *(
            Transition(state, "verify", "verified", _REGISTER, "A result says what was delivered.")
            for state in (*_OPEN, *_JUDGED)
        ),
        *(Transition(state, "notify", state, _REGISTER, "An operator gets its copy.") for state in _JUDGED),
    ),
    sides=((Role.SYSTEM_OPERATOR, Role.MARKET_OPERATOR), (Role.FSP,), (Role.MARKET_OPERATOR,)),
)


RULE_KEYS = {
    "Activation at the gateway": """
    meter.not-responsible error A78
    The sender is not the metered data responsible of a registered accounting point of that ID.
    The system operator names it in the point's record. Where the record names none, the operator itself sends.

    meter.in-future error A04
    A meter series ends after the present time.
    Send a step when it is over. Check the time zone.

    reserve.not-entitled error A78
    The sender may not bid, schedule, order or respond for this pool.
    The provider bids, schedules and responds. A market operator or a system operator orders.

    reserve.recipient error A53
    The recipient has no part in this pool's trades.
    An order goes to the pool's provider. Operators may pass documents on to other operators.

    reserve.not-qualified error A68
    The pool or resource is unknown, or not qualified for the product, direction, day or buyer.
    The register's readiness check says what is missing. A product's buyers are its market operator, those that
    it names, and a system operator whose grids hold the whole pool.

    reserve.suspended error A68
    A qualification of the pool is suspended.
    Only who has suspended it can reinstate it. Cancelling and reducing remain possible.

    reserve.over-limit error A65
    With what is already bid or ordered for that time, the pool would be over its limit.
    Reduce the quantity, or cancel the other. Of bids in one exclusive group, only the largest counts.

    reserve.outside-terms error A65
    A series is outside the windows, the minimum capacity, the durations or the stored energy that were qualified.
    The qualification and the resources' records show these terms. Orders that follow one another make one run.

    reserve.outside-bid error A65
    An order refers to a bid by its ID, and does not stay within it.
    Keep to the bid's pool, direction, time, quantities and durations, and to one bid of an exclusive group.

    reserve.price-unclear error A69
    An order has the ID of a bid that its buyer did not receive, or received with another price.
    Have the provider's bid passed on as it is now. To order at the product's price, give the series another ID.

    reserve.not-checked warning A95
    A series was delivered without being checked, since it is not for this register's market.
    If it should have been checked, name a registered pool or resource, and send it to a buyer of the product.

    reserve.no-price warning A95
    Neither a bid nor the product gives an order a price, so its result will have no remuneration.
    Refer to a bid that has an energy price, or have the market operator give the product one.

    reserve.partly-orderable warning A95
    A series was taken, but not all of it can be delivered.
    A bid may stand for longer than its pool can run. A cut order stays cut, and what has run stands.

    reserve.opposite error A65
    A resource of the pool is already activated in the other direction at that time.
    A meter cannot tell the two deliveries apart. Revise the earlier order instead.

    reserve.product-unclear error A69
    The pool is qualified for several products that the document could mean.
    Give a bid the product's ID as auction.mRID, and an order the bid's ID. Or give each product a ProcessType.

    reserve.series-unusable error A59
    A series for a pool has a unit, direction, quantity, currency or length that the register cannot use.
    Give power in MAW or KWT, without a sign. An order lasts at most 25 hours, and any other series 400 days.

    reserve.stale-revision error A51
    This or a higher revision of the document or the order is already in force.
    Send the change as the next revision.

    reserve.too-late error A57
    The change is about time that is over.
    An order can be changed for the time still to come, and declined until it starts. Both are also possible in
    the first 15 minutes after it was given, unless it has been verified. By default, it may come a day late.
    """,
}
