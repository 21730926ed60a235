"""list, get and query. A message's Code is its place in the party's inbox, and reading confirms nothing."""

import gzip
import re
from collections.abc import Collection
from datetime import UTC, datetime, timedelta
from typing import Any
from urllib.parse import quote as quote_url
from urllib.parse import unquote

from lxml import etree
from sqlalchemy import Row

from ebix_flex.documents.header import revision_number
from ebix_flex.wording import did_you_mean, listing, quote
from ebix_flex.xml.lexical import format_datetime, parse_any_datetime
from ebix_gateway.home import Home
from ebix_gateway.store.messages import content_for
from ebix_gateway.store.parties import Party
from ebix_gateway.store.search import Search, delivered
from ebix_gateway.transports.iec504.contract import payload, reply
from ebix_gateway.transports.soap import Fault, text_at

MOST_LISTED, MOST_DAYS = 1000, 366
_LONGEST_VALUE = 2000
_DATA_TYPES = ("listOfDataTypes", "serverTimestamp", "parameterLimits")


def _options(request: etree._Element, known: Collection[str], code: str) -> dict[str, str]:
    options: dict[str, str] = {}
    for option in request.iterfind("{*}Request/{*}Option"):
        name = text_at(option, "name") or ""
        if name not in known or name in options:
            problem = "is given twice." if name in options else f"is unknown.{did_you_mean(name, known)}"
            raise Fault(code, f"The option {quote(name)} {problem}")
        options[name] = text_at(option, "value") or ""
        if len(options[name]) > _LONGEST_VALUE:
            raise Fault("HAND-002", f"The option {name} has more than {_LONGEST_VALUE:,} characters.")
    return options


def _code(text: str, operation: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,18}", text):
        raise Fault(f"{operation}-002", f"The Code {quote(text)} is not a whole number of at most 18 digits.")
    if int(text) < 0:
        raise Fault(f"{operation}-001", f"The Code {text} is below zero.")
    return int(text)


def _identification(row: Row[Any]) -> str:
    """Percent-encoded, because clients name files after it."""
    return re.sub(r"^\.", "%2E", quote_url(row.document_id, safe=""))


def _decoded(identification: str) -> str:
    """No ID holds a NUL, and databases refuse one or stop at it."""
    return unquote(identification).replace("\0", "\ufffd")


def list_messages(home: Home, party: Party, request: etree._Element) -> bytes:
    options = _options(request, ("Code", "IntervalType", "MsgType", "Owner", "MessageIdentification"), "LST-011")
    start, end = text_at(request, "Request", "StartTime"), text_at(request, "Request", "EndTime")
    by_code = "Code" in options
    if (start or end or "IntervalType" in options) if by_code else not (start and end):
        raise Fault("LST-005", "Give either the option Code, or both StartTime and EndTime.")
    if (interval_type := options.get("IntervalType", "Application")) not in ("Application", "Server"):
        raise Fault("LST-009", f"IntervalType is {quote(interval_type)}, but must be Application or Server.")
    span = _span(start, end) if start and end else None
    search = Search(
        after=_code(options["Code"], "LST") if by_code else 0,
        received=span if interval_type == "Server" else None,
        applies=span if interval_type == "Application" else None,
        kind=options.get("MsgType"),
        sender_id=options.get("Owner"),
        id_parts=[_decoded(part) for part in (options.get("MessageIdentification") or "*").split("*")],
    )
    with home.database.read() as connection:
        rows = delivered(connection, party.id, search, MOST_LISTED + 1)
    if rows[MOST_LISTED:] and not by_code:  # by Code, the client asks again from the highest
        raise Fault("LST-007", f"More than {MOST_LISTED} messages fit. Ask for a shorter time, or by Code.")
    return reply(payload("MessageList", Message=list(map(_entry, rows[:MOST_LISTED]))), None)


def _span(start: str, end: str) -> tuple[datetime, datetime]:
    try:
        first, last = (value.replace(tzinfo=value.tzinfo or UTC) for value in map(parse_any_datetime, (start, end)))
    except ValueError:
        raise Fault("HAND-002", "StartTime and EndTime must be like 2027-02-01T00:00:00Z.") from None
    if last < first:
        raise Fault("LST-003", "EndTime is before StartTime.")
    if last - first > timedelta(days=MOST_DAYS):
        raise Fault("LST-004", f"StartTime and EndTime may be at most {MOST_DAYS} days apart.")
    return first, last


def _entry(row: Row[Any]) -> dict[str, Any]:
    return {
        "Code": row.sequence,
        "MessageIdentification": _identification(row),
        "MessageVersion": revision_number(row.revision),
        "Status": "OK",
        "ApplicationTimeInterval": {
            "start": format_datetime(row.starts_at or row.received_at),
            "end": row.ends_at and format_datetime(row.ends_at),
        },
        "ServerTimestamp": format_datetime(row.received_at),
        "Type": row.kind,
        "Owner": row.sender_id,
    }


def get_message(home: Home, party: Party, request: etree._Element) -> bytes:
    options = _options(request, ("Code", "MessageIdentification", "MessageVersion", "Queue"), "GET-012")
    selectors = options.keys() - {"MessageVersion"}
    if len(selectors) != 1:
        raise Fault(
            "GET-003" if selectors else "GET-004", "Give exactly one of the options Code and MessageIdentification."
        )
    if "Queue" in selectors:
        raise Fault(
            "GET-005", "Queue is not offered, since a lost reply would lose the message. List, and get by Code."
        )
    if "Code" in selectors:
        search = Search(sequence=_code(options["Code"], "GET"))
    else:
        version = options.get("MessageVersion", "")
        search = Search(id_parts=[_decoded(options["MessageIdentification"])], revision=version.lstrip("0") or version)
    with home.database.read() as connection:
        rows = delivered(connection, party.id, search, MOST_LISTED)
        if not rows:
            raise Fault("GET-006", "There is no such message, or it is not yours.")
        if len(owners := sorted({row.sender_id for row in rows})) > 1:
            raise Fault("GET-003", f"{listing(owners, 'and')} have each used this identification. Get it by Code.")
        content = content_for(connection, rows[-1].id, party.id) or b""
    # Only compressed do the bytes arrive unchanged, and with them the sender's signature.
    packed = gzip.compress(content, 6, mtime=0)
    return reply(packed, home.signer(home.administrator), name=f"{_identification(rows[-1])}.xml")


def query(home: Home, party: Party, request: etree._Element) -> bytes:
    given = [
        {"name": text_at(option, "name") or "", "value": text_at(option, "value")}
        for option in request.iterfind("{*}Request/{*}Option")
    ]
    data_type = next((option["value"] for option in given if option["name"] == "DataType"), None)
    if data_type not in _DATA_TYPES:
        raise Fault("QRY-002" if data_type else "QRY-001", f"The option DataType must be {listing(_DATA_TYPES)}.")
    answers: dict[str, dict[str, object]] = {
        "listOfDataTypes": dict.fromkeys(_DATA_TYPES),
        "serverTimestamp": {"serverTimestamp": format_datetime(datetime.now(UTC))},
        "parameterLimits": {
            "MaxListedMessages": MOST_LISTED,
            "MaxListedDays": MOST_DAYS,
            "MaxDocumentBytes": home.limits.max_bytes,
        },
    }
    result = [{"name": name, "value": value} for name, value in answers[data_type].items()]
    content = payload("QueryData", RequestParameters={"Parameter": given}, ParameterList={"Parameter": result})
    return reply(content, home.signer(home.administrator))
