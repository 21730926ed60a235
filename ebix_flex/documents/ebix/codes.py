"""The profile's codes. Those of our own carry listIdentifier="FLEX" on the wire."""

from decimal import Decimal

DOCUMENT_TYPES = {"392": "request", "414": "answer", "E44": "notification", "E66": "meter data"}
OWN_PROCESSES = {
    "Z01": "grid pre-qualification",
    "Z02": "product pre-qualification",
    "Z03": "register change",
    "Z04": "verification of an activation",
    "Z06": "operator coordination",
    "Z07": "setpoint arbitration",
    "Z10": "flex-offer",
}
PROCESSES = OWN_PROCESSES | {"E23": "periodic metering"}
OWN_ROLES = {
    "FSP": "flexibility service provider",
    "FGQ": "grid qualifier",
    "FPQ": "product qualifier",
    "FRA": "register administrator",
    "FCA": "consent administrator",
    "FCO": "setpoint controller",
}
ROLES = OWN_ROLES | {
    "EZ": "system operator",
    "DDK": "balance responsible party",
    "DDQ": "supplier",
    "Z09": "market operator",
    "MDR": "metered data responsible",
    "DDX": "imbalance settlement responsible",
}
SECTORS = {"23": "electricity", "27": "gas"}
OWN_REASONS = {
    "Z01": "no consent",
    "Z02": "provider not responsible for the resource",
    "Z03": "grid constraint",
    "Z04": "product requirement not met",
}
REASONS = {
    "E10": "unknown accounting point",
    "E72": "unknown resource",
    "E29": "unknown product",
    "E50": "invalid period",
    "E14": "other",
} | OWN_REASONS
CHANGE_REASONS = {code: meaning for code, meaning in REASONS.items() if code not in ("Z03", "Z04")} | {
    "E49": "unknown grid",
    "E59": "already so",
    "Z05": "not the sender's to change",
}
OWN_CODES_BY_ELEMENT = {
    "EnergyBusinessProcess": frozenset(OWN_PROCESSES),
    "EnergyBusinessProcessRole": frozenset(OWN_ROLES),
    "Code": frozenset([*OWN_REASONS, "Z05"]),
}

EIC, GS1, SENDER_ASSIGNED = "305", "9", "86"
SCHEMES = {EIC: "EIC", GS1: "GS1", SENDER_ASSIGNED: "assigned by the sender"}

UNIT_SYMBOLS = {"KWT": "kW", "MAW": "MW", "KWH": "kWh", "MWH": "MWh"}


def in_kilo(value: Decimal, unit: str) -> Decimal:
    """In kW or kWh. Exact at any precision, which a multiplication is not."""
    if unit in ("KWT", "KWH"):
        return value
    sign, digits, exponent = value.as_tuple()
    return Decimal(format(Decimal((sign, digits, int(exponent) + 3)), "f"))
