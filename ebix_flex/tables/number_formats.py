"""A workbook's number as the text that its format makes of it, but with all its digits."""

import re
from collections.abc import Callable
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from ebix_flex.tables.cells import Typed

# The formats that a workbook names only by their number.
BUILT_IN = {
    **dict.fromkeys([*range(14, 18), *range(27, 32), *range(34, 37), *range(50, 59)], "yyyy-mm-dd"),
    **dict.fromkeys([*range(18, 22), 32, 33, 45, 46, 47], "h:mm:ss"),
    22: "yyyy-mm-dd h:mm",
    **dict.fromkeys([9, 10], "0%"),
}
_EXACT_DIGITS = 15
_LONGEST_DURATION = 1000  # days; a larger number is a date, even if only its time is shown
_PIECE = re.compile(r'"([^"]*)"|\\(.)|\[(?![hms]+\])[^\]]*\]|[_*].|(General|.)', re.IGNORECASE | re.DOTALL)
_ZONE = re.compile(r"(?:UTC|GMT)(?:[+-][0-9:]+)?|\b(?:Z|[CEW]ES?T|MES?Z)\b|[+-][0-9]{2}:[0-9]{2}")


def renderer(code: str, epoch: datetime) -> Callable[[str], str]:
    pieces: list[tuple[str, str]] = []  # each is literal text or a symbol
    for match in _PIECE.finditer(code[:255]):
        if match[3] == ";":
            break
        pieces.append((match[1] or match[2] or "", match[3] or ""))
    literal, symbols = "".join(text for text, _ in pieces).strip(), "".join(symbol for _, symbol in pieces).lower()
    if bare := re.search(r"(?<=[0#l ])[kmg]?wh?$", symbols):  # some writers leave a unit unquoted
        literal, symbols = bare[0], symbols[: bare.start()]
    if re.search("[ydhs]|m", symbols.replace("general", "")):
        zone = _ZONE.search(literal)
        return partial(_moment, epoch, bool(re.search("[yd]", symbols)), "h" in symbols, f" {zone[0]}" if zone else "")
    if "%" in symbols:
        return lambda stored: _number("", 2, stored) + "%"
    is_unit_last = bool(re.search(r"[^\W\d]", literal)) and not next(
        text for text, symbol in pieces if text.strip() or symbol.strip()
    )
    if is_unit_last or re.fullmatch("[kMG]?Wh?", literal, re.IGNORECASE):
        thousands = re.search(r"[0#](,+)[^0#]*$", symbols)  # each such comma shows a thousandth of the number
        return partial(_number, f" {literal}", -3 * len(thousands[1]) if thousands else 0)
    if re.fullmatch(r"[0 \-/]*0[0 \-/]*", symbols) and (literal or symbols.count("0") > 1):
        return partial(_padded, pieces)
    return partial(_number, "", 0)


def _number(unit: str, shift: int, stored: str) -> str:
    if abs(value := float(stored)) >= 10**_EXACT_DIGITS:
        return f"{value:.5E}"  # as Excel shows it, so that an ID which it has rounded is noticed
    return Typed(format(Decimal(f"{value:.{_EXACT_DIGITS}g}").scaleb(shift), "f") + unit)


def _padded(pieces: list[tuple[str, str]], stored: str) -> str:
    """For IDs and postcodes, whose leading zeros are only in the format."""
    if not (digits := _number("", 0, stored)).isdigit():
        return digits
    places = sum(symbol == "0" for _, symbol in pieces)
    digits = digits.zfill(places)
    filling = iter([digits[: len(digits) - places + 1], *digits[len(digits) - places + 1 :]])
    return "".join(next(filling) if symbol == "0" else text + symbol for text, symbol in pieces).strip()


def _moment(epoch: datetime, has_day: bool, has_clock: bool, zone: str, stored: str) -> str:
    days = float(stored)
    try:
        span = timedelta(milliseconds=round(days * 86_400_000))
        if 0 <= days < (1 if has_day else _LONGEST_DURATION):
            minutes, seconds = divmod(round(span.total_seconds()), 60)
            return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}{zone}"
        text = (epoch + span).isoformat()
    except OverflowError:
        return _number("", 0, stored)
    return text + zone if has_clock else text.removesuffix("T00:00:00")
