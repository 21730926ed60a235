"""IEC 62325-504: put, list, get and query."""

from fastapi import FastAPI
from lxml import etree

from ebix_flex.wording import quote
from ebix_gateway.home import Home
from ebix_gateway.store.parties import Party
from ebix_gateway.transports import soap
from ebix_gateway.transports.iec504 import putting, reading
from ebix_gateway.transports.iec504.contract import CONTRACT, MESSAGE, PATH
from ebix_gateway.transports.soap import Fault, text_at

_GETS = {"MessageList": reading.list_messages, "Any": reading.get_message, "QueryData": reading.query}


def install(app: FastAPI) -> None:
    codes: dict[soap.Trouble, str] = {"login": "HAND-003", "envelope": "HAND-002", "size": "PUT-018"}
    soap.install(app, soap.Service(path=PATH, contract=CONTRACT, answer=_answer, codes=codes, detail=_detail))


def _answer(home: Home, party: Party, request: etree._Element) -> bytes:
    if request.tag != f"{{{MESSAGE}}}RequestMessage":
        raise Fault("HAND-002", f"The Body holds {quote(str(request.tag), 120)}, not a RequestMessage of {MESSAGE}.")
    verb, noun = text_at(request, "Header", "Verb"), text_at(request, "Header", "Noun")
    if not (verb and noun):
        raise Fault("HAND-002", "The Header needs a Verb and a Noun.")
    if verb == "create":
        return putting.put(home, party, request, noun)
    if verb != "get" or noun not in _GETS:
        known = "create, or get with MessageList, Any or QueryData"
        raise Fault("HAND-005", f"Verb {quote(verb)} with Noun {quote(noun)} is no operation. Use {known}.")
    return _GETS[noun](home, party, request)


def _detail(fault: Fault, request: etree._Element | None) -> etree._Element:
    root = etree.Element(f"{{{MESSAGE}}}FaultMessage", nsmap={"msg": MESSAGE})
    return soap.append(
        root, MESSAGE, Reply={"Result": "FAILED", "Error": {"code": fault.code, "details": fault.message}}
    )
