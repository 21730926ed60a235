"""CheckMessageStatus."""

from datetime import datetime
from typing import Any

from lxml import etree

from ebix_flex.wording import quote
from ebix_flex.xml.lexical import format_datetime
from ebix_gateway.home import Home
from ebix_gateway.store.messages import delivery_of, message_for
from ebix_gateway.store.parties import Party
from ebix_gateway.store.transfers import find_transfer
from ebix_gateway.transports.mades.fields import required
from ebix_gateway.transports.soap import Fault

_AUTHENTICATIONS = {
    "signature": "The document's signature is the sender's.",
    "envelope": "The document is not signed itself; the sender signed its IEC 62325-504 message.",
    "login": "The document is not signed; the sender's login stood in for that.",
}


def check_message_status(home: Home, party: Party, request: etree._Element) -> dict[str, Any]:
    message_id = required(request, "messageID")
    with home.database.read() as connection:
        message = message_for(connection, message_id, party.id)
        row = message or find_transfer(connection, message_id, party.id)
        if row is None:
            raise Fault("mades.message-unknown", f"There is no message {quote(message_id)}, or it is not yours.")
        # Whoever got a copy sees its own delivery, and nothing of the recipient's.
        receiver = row.recipient_id if party.id == row.sender_id else party.id
        delivery = delivery_of(connection, message_id, receiver)

    def step(state: str, at: datetime, details: str = "", *, there: bool = False) -> dict[str, str]:
        component, description = (receiver, "Recipient") if there else (home.administrator, "Gateway")
        return {
            "timestamp": format_datetime(at),
            "state": state,
            "component": component,
            "componentDescription": description,
            "details": details,
        }

    at: datetime = row.received_at
    if message:
        trace = [step("ACCEPTED", at, _AUTHENTICATIONS[row.authenticated_by])]
        if delivery:
            trace.append(step("DELIVERED", at, "It is in the inbox.", there=True))
        else:  # a sender that polls must reach an end
            trace.append(step("RECEIVED", at, "The gateway dealt with it itself, and did not pass it on."))
        if delivery and delivery.confirmed_at:
            trace.append(step("RECEIVED", delivery.confirmed_at, there=True))
    elif row.failure:
        trace = [step("VERIFYING", at), step("FAILED", at, row.failure)]
    else:
        trace = [step("ACCEPTED", at), step("DELIVERED", at, "The receiver has an inbox here.", there=True)]
    state = trace[-1]["state"]
    status = {
        "messageID": message_id,
        "state": state,
        "receiverCode": receiver,
        "senderCode": row.sender_id,
        "businessType": row.business_type or "",
        "senderApplication": row.sender_application,
        "baMessageID": row.ba_message_id,
        "sendTimestamp": format_datetime(at),
        "receiveTimestamp": trace[-1]["timestamp"] if state in ("DELIVERED", "RECEIVED") else None,
        "trace": {"trace": trace},
    }
    return {"messageStatus": status}
