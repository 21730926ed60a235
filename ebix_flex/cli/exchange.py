"""`send` and `inbox`."""

import json
import math
import re
from enum import StrEnum
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from ebix_flex.cli.common import FileArgument, MaxBytesOption, MaxDepthOption, load_signer, reading, write_file
from ebix_flex.cli.console import INVALID, fail, notice
from ebix_flex.wording import printable
from ebix_flex.xml.parser import Limits

if TYPE_CHECKING:
    from ebix_flex.client import Client, Receipt

UrlOption = Annotated[str, typer.Option("--url", metavar="URL", envvar="EBIX_FLEX_URL", help="The gateway's address.")]
GatewayCertOption = Annotated[
    Path,
    typer.Option(metavar="CERT", envvar="EBIX_FLEX_GATEWAY_CERT", help="The gateway's certificate, for its receipts."),
]
KeyOption = Annotated[
    Path | None,
    typer.Option("--key", metavar="KEY", envvar="EBIX_FLEX_KEY", help="Sign with this key first."),
]
CertOption = Annotated[
    Path | None,
    typer.Option("--cert", metavar="CERT", envvar="EBIX_FLEX_CERT", help="The key's certificate."),
]
TokenOption = Annotated[
    str, typer.Option("--token", metavar="TOKEN", envvar="EBIX_FLEX_TOKEN", help="The party's access token.")
]
TimeoutOption = Annotated[float, typer.Option(min=0.1, metavar="SECONDS", help="How long to wait for an answer.")]


class ListFormat(StrEnum):
    text = "text"
    json = "json"


def connect(url: str, **options: Any) -> "Client":
    from ebix_flex.client import Client

    try:
        return Client(url, **options)
    except ValueError as error:
        fail(f"{error}.")


def send(
    file: FileArgument,
    url: UrlOption,
    gateway_cert: GatewayCertOption,
    key: KeyOption = None,
    cert: CertOption = None,
    receipt: Annotated[Path | None, typer.Option(metavar="FILE", help="Keep the signed receipt here.")] = None,
    timeout: TimeoutOption = 30,
    max_bytes: MaxBytesOption = Limits.max_bytes,
    max_depth: MaxDepthOption = Limits.max_depth,
) -> None:
    """Send a document to a gateway and verify its receipt. Sending it again is harmless."""
    from ebix_flex.signing import load_certificates

    if (key is None) != (cert is None):
        fail("--key and --cert go together. Give neither for a document that is already signed.")
    limits = Limits(max_bytes=max_bytes, max_depth=max_depth)
    signer = load_signer(key, cert) if key and cert else None
    trusted = load_certificates(gateway_cert)
    with (
        connect(url, signer=signer, gateway_certificate=trusted, timeout=timeout, limits=limits) as client,
        reading(file, limits) as data,
    ):
        answer = client.send(data)
    show_receipt(file, answer)
    if receipt:
        write_file(receipt, answer.data)
    raise typer.Exit(0 if answer.accepted else INVALID)


def show_receipt(name: str, receipt: "Receipt") -> None:
    print(printable(f"{name}: {f'accepted as message {receipt.message_id}' if receipt.accepted else 'refused'}"))
    for series, reason in list(receipt.acknowledgement.all_reasons())[1:]:
        if reason.text:
            print(printable(f"  {reason.code} {f'(series {series}) ' if series else ''}{reason.text}"))


def inbox(
    url: UrlOption,
    token: TokenOption,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Save each message here, as KIND-ID.xml.")] = None,
    confirm: Annotated[bool, typer.Option("--confirm", help="Take each saved message out of the inbox.")] = False,
    wait: Annotated[float, typer.Option(min=0, max=60, metavar="SECONDS", help="Wait for a first message.")] = 0,
    list_format: Annotated[ListFormat, typer.Option("--format", help="How to list.")] = ListFormat.text,
    timeout: TimeoutOption = 30,
) -> None:
    """List the messages that wait for you, and save them."""
    if confirm and out is None:
        fail("--confirm needs --out, so that no message is confirmed without being kept.")
    if math.isnan(wait):
        fail("--wait needs a number of seconds.")
    listed = []
    with connect(url, token=token, timeout=timeout) as client:
        for entry in client.inbox(wait=wait):
            saved = None
            if out is not None:
                out.mkdir(parents=True, exist_ok=True)
                saved = out / re.sub(r"[^\w.-]|^\.", "_", f"{entry.kind[:100]}-{entry.id}.xml")
                write_file(saved, client.download(entry.id))
            if confirm:
                client.confirm(entry.id)
            listed.append(entry.model_dump(mode="json") | ({"file": str(saved)} if saved else {}))
            if list_format is ListFormat.text:
                received = f"{entry.received:%Y-%m-%d %H:%M:%S}Z"
                print(printable(f"{received}  {entry.sender:<16}  {entry.kind:<31}  {saved or entry.id}"))
    if list_format is ListFormat.json:
        print(json.dumps({"messages": listed}, indent=2))
    elif not listed:
        notice("The inbox is empty.")
