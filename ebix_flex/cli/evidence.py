"""`evidence`, and what `verify` says of a bundle."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from ebix_flex.cli.common import write_file
from ebix_flex.cli.exchange import TimeoutOption, TokenOption, UrlOption, connect
from ebix_flex.validation.findings import InvalidDocument
from ebix_flex.wording import count, printable
from ebix_flex.xml.parser import Limits

if TYPE_CHECKING:
    from cryptography import x509

    from ebix_flex.evidence import Exhibit


def evidence(
    process: Annotated[
        str, typer.Argument(metavar="PROCESS", help="Its ID, or its reference such as the transaction ID.")
    ],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="The ZIP file to write.")],
    url: UrlOption,
    token: TokenOption = None,
    timeout: TimeoutOption = 300,
) -> None:
    """Save a process's signed documents and receipts as a bundle, which `verify` checks offline."""
    with connect(url, token=token, timeout=timeout) as client:
        write_file(output, client.evidence(process))
    print(printable(f"{output}: check it with `ebix-flex verify {output} --cert gateway.crt`"))


def is_bundle(file: str) -> bool:
    if not Path(file).is_file():
        return False
    with open(file, "rb") as stream:
        return stream.read(2) == b"PK"


def show_bundle(file: str, trusted: Sequence["x509.Certificate"], limits: Limits) -> None:
    from ebix_flex.evidence import verify_bundle

    try:
        with open(file, "rb") as stream:
            manifest = verify_bundle(stream, trusted, limits)
    except InvalidDocument as error:
        raise InvalidDocument(replace(error.report, source=file)) from None
    lines = [
        f"{file}: valid evidence from {manifest.gateway}, for {manifest.exported_for} on {manifest.exported:%Y-%m-%d}",
        f"{manifest.type} {manifest.reference} is {manifest.state}, with {count(len(manifest.messages), 'message')}:",
    ]
    for exhibit in manifest.messages:
        lines.append(
            f"  {exhibit.received:%Y-%m-%d %H:%M:%S}Z  {exhibit.kind} from {exhibit.sender} to {exhibit.recipient}"
        )
        lines.append(f"    {'; '.join(_facts(exhibit, trusted))}")
    if unseen := {step.message_id for step in manifest.history} - {None, *(item.id for item in manifest.messages)}:
        lines.append(f"  and {count(len(unseen), 'message')} that {manifest.exported_for} may not read")
    print("\n".join(map(printable, lines)))


def _facts(exhibit: "Exhibit", trusted: Sequence["x509.Certificate"]) -> list[str]:
    from ebix_flex.signing.keys import certificate_pem

    if "document" not in exhibit.files:
        facts = ["its content has been pruned"]
    elif exhibit.certificate is None:
        facts = ["NOT signed: the sender's login stood in"]
    else:
        is_given = exhibit.certificate in map(certificate_pem, trusted)
        what = "signed" if exhibit.authenticated_by == "signature" else "its envelope is signed"
        facts = [
            f"{what} with {'a certificate that you gave' if is_given else 'the certificate that the gateway names'}"
        ]
    if exhibit.revoked:
        facts.append(f"that was revoked on {exhibit.revoked:%Y-%m-%d}")
    return [*facts, *(["the receipt matches"] if "receipt" in exhibit.files else [])]
