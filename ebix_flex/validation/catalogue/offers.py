"""Flex-offers."""

GROUPS = {
    "Flex-offers": """
    offer.duplicate error A51
    A document names an offer twice, or an offer names an accounting point twice.
    Give each offer its own ID, and name it once.

    offer.resolution error A41
    The length of a slice is not whole minutes that divide an hour.
    Use PT15M, or another such as PT5M or PT1H.

    offer.start-off-step error A04
    A start is not on a step of the resolution.
    Steps count from the full hour in UTC: at PT15M, 13:00 and 13:15 can be starts, but 13:05 cannot.

    offer.window-reversed error A04
    The latest start is before the earliest.
    For a fixed start, make them equal.

    offer.too-long error A04
    An offer or assignment spans more than 31 days, or starts in the year 9999.
    The span runs from the earliest start to the latest end. Split it.

    offer.minimum-above-maximum error A42
    The minimum energy of a slice, or of the whole offer, is above its maximum.
    For a fixed energy, make them equal.

    offer.energy-unreachable error A42
    No choice within the slices meets the bounds on the total.
    The slices' energies are in kWh per slice, not in kW: 11 kW for a quarter-hour is 2.75 kWh.

    offer.deadline-unclear error A69
    An offer has both AssignBefore and AssignLead, or neither.
    Give the deadline for the assignment as a time, or as a lead before the start.

    offer.deadline-order error A04
    An offer's deadlines are out of order.
    AcceptBefore comes no later than the deadline for the assignment, which comes before the earliest start.
    """,
    "Flex-offers at the gateway": """
    offer.not-entitled error A78
    The register does not let this provider offer an accounting point to this recipient.
    For the offer's whole time, the provider needs the customer's consent, and the recipient must be the point's
    balance responsible party.

    offer.late error A57
    An offer, or a step in it, came at or after the deadline.
    It is judged by the gateway's clock. With AssignLead, a later start may still be open.

    offer.closed error A51
    The offer's state does not allow this step.
    An assignment is final, and so is a rejection, withdrawal or lapse. The provider can make a new offer.

    assignment.shape error A64
    An assignment has another direction, resolution or number of slices than its offer.
    Repeat the offer's, and give an energy for each slice, also where it is zero.

    assignment.start error A04
    An assignment starts outside its offer's window.
    Both the earliest and the latest start are allowed.

    assignment.slice error A42
    An assignment's energy is outside the bounds of its slice.
    The message names the slice and the bound.

    assignment.total error A42
    An assignment's total energy is outside its offer's bounds.
    They hold in addition to those of each slice.

    assignment.price error A64
    An assignment's price breaks its offer's limit, is in another currency, or is missing.
    The limit is a ceiling for consumption and a floor for production.
    """,
}
