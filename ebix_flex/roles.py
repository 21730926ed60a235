"""The roles that a party can hold at a gateway."""

from enum import StrEnum


class Role(StrEnum):
    FSP = "fsp"
    GRID_QUALIFIER = "grid-qualifier"
    PRODUCT_QUALIFIER = "product-qualifier"
    REGISTER_ADMINISTRATOR = "register-administrator"
    SYSTEM_OPERATOR = "system-operator"
    MARKET_OPERATOR = "market-operator"
    BRP = "brp"
    SUPPLIER = "supplier"
    CONSENT_ADMINISTRATOR = "consent-administrator"


_CODES = {
    Role.FSP: "A27 A46 A52 A56",
    Role.SYSTEM_OPERATOR: "A04 A14 A15 A16 A17 A18 A34 A35 A48 A49 A50",
    Role.MARKET_OPERATOR: "A11 A34 A35",
    Role.BRP: "A01 A02 A06 A08",
    Role.SUPPLIER: "A12",
    Role.CONSENT_ADMINISTRATOR: "A59",
}


def roles_for_code(code: str | None) -> frozenset[Role]:
    """The roles that may act under an ENTSO-E role code. Empty if a gateway has no such role."""
    return frozenset(role for role, codes in _CODES.items() if code in codes.split())
