"""IEC 62325-504 requests."""

from lxml import etree

from ebix_flex.signing.creating import sign_within
from ebix_gateway.transports.iec504.contract import MESSAGE, PATH


def request(gateway, party, verb, noun, rest, signer=None):
    root = etree.fromstring(
        f'<m:RequestMessage xmlns:m="{MESSAGE}"><m:Header><m:Verb>{verb}</m:Verb><m:Noun>{noun}</m:Noun></m:Header>'
        f"{rest}</m:RequestMessage>"
    )
    if signer:
        sign_within(root, root[0], signer)
    body = b'<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body>%b</s:Body></s:Envelope>'
    return gateway.http.post(PATH, content=body % etree.tostring(root), auth=(party, gateway.tokens[party]))


def listed(gateway, party):
    option = "<m:Request><m:Option><m:name>Code</m:name><m:value>0</m:value></m:Option></m:Request>"
    response = request(gateway, party, "get", "MessageList", option)
    assert response.status_code == 200, response.text
    return [node.text for node in etree.fromstring(response.content).iter("{*}MessageIdentification")]
