"""What every action ends in: a document that is shown for review, and then signed or downloaded.

A draft travels in the review page's form. It is sealed with a key that only the gateway has, so a session can
have signed what the console has made for it, and nothing else.
"""

import base64
import hmac
import zlib
from collections.abc import Sequence
from dataclasses import replace

from fastapi import HTTPException, Response

from ebix_flex.conversion import to_xml
from ebix_flex.documents.base import Document
from ebix_flex.documents.header import Header, read_header
from ebix_flex.validation.engine import read_tree
from ebix_flex.validation.findings import InvalidDocument
from ebix_gateway.console.facts import Facts, facts_of
from ebix_gateway.console.forms import too_large
from ebix_gateway.console.source import listing_of
from ebix_gateway.console.visit import Visit
from ebix_gateway.intake import check


def review(visit: Visit, document: Document, *, back: str, notices: Sequence[str] = ()) -> Response:
    """Raises `InvalidDocument` if intake would find the document invalid."""
    data = to_xml(document)
    if len(data) > visit.home.limits.max_bytes:
        raise too_large(visit)
    report = check(visit.home, data)
    # The lines are of XML that the user has not seen.
    report = replace(report, findings=tuple(replace(item, line=None) for item in report.findings))
    if not report.valid:
        raise InvalidDocument(report)
    packed, header = base64.b64encode(zlib.compress(data)).decode(), read_header(read_tree(data, visit.home.limits))
    return visit.page(
        "review.html",
        header=header,
        file_name=file_name(header),
        content=content_of(document),
        listing=listing_of(data),
        findings=report.findings,
        notices=notices,
        draft=f"{_seal(visit, packed)}.{packed}",
        back=back,
    )


def unsealed(visit: Visit, draft: str) -> bytes:
    seal, _, packed = draft.partition(".")
    if not hmac.compare_digest(seal.encode(errors="replace"), _seal(visit, packed).encode()):
        raise HTTPException(403, "This document was not made in this session. Make it again.")
    return zlib.decompress(base64.b64decode(packed))


def _seal(visit: Visit, packed: str) -> str:
    assert visit.grant is not None
    return hmac.new(visit.grant.seal_key.encode(), packed.encode(errors="replace"), "sha256").hexdigest()


def file_name(header: Header) -> str:
    return f"{header.kind}-{(header.id or '')[-8:]}.xml"


def content_of(document: Document) -> Facts:
    """Without the envelope, which a page shows in its own way."""
    payloads: Sequence[object] = getattr(document, "payloads", ())
    if len(payloads) == 1:
        return facts_of(payloads[0])
    return facts_of(document, without=("kind", "header", "context"))
