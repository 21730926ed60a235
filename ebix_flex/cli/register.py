"""`register`: one call for each change to the register, and for each question to it.

A change's options are its record's fields, so they are read with argparse when the command runs.
"""

import argparse
import json
import os
import sys
from collections.abc import Sequence
from datetime import date
from typing import Any

from ebix_flex.cli.exchange import connect
from ebix_flex.cli.messages import INVALID, WRONG_USE, fail
from ebix_flex.cli.parser import Parser
from ebix_flex.cli.register_change import BATCH_SIZE, change
from ebix_flex.cli.table_options import OPTIONS
from ebix_flex.client import Client
from ebix_flex.documents.ebix.changes import CHANGES
from ebix_flex.documents.ebix.records import Record
from ebix_flex.register.entries import ENTRIES
from ebix_flex.resources.record_table import fields_of, option_of
from ebix_flex.wording import count, listing, printable
from ebix_flex.xml.simple import Simple

_CONNECTION = {
    "url": ("URL", "The gateway's address."),
    "token": ("TOKEN", "The party's access token."),
    "key": ("KEY", "Sign with this key."),
    "cert": ("CERT", "The key's certificate."),
    "gateway-cert": ("CERT", "The gateway's certificate, for its receipts."),
}
_EXAMPLES = {
    "Capacity": "'330 kW'",
    "Energy": "'660 kWh'",
    "AvailabilityWindow": "'Mon-Fri 06:00-22:00 Europe/Berlin'",
    "Day": "YYYY-MM-DD",
    "TimeSpan": "PT15M",
    "boolean": "true|false",
    "decimal": "NUMBER",
    "FreeText": "TEXT",
    "Name": "TEXT",
    "CurrencyCode": "CODE",
    "ProcessCode": "CODE",
    "RegionCode": "CODE",
}


def register(given: Sequence[str]) -> None:
    parser = Parser("ebix-flex register", "Change or read a gateway's flexibility register.")
    commands = parser.add_subparsers(prog=parser.prog, metavar="COMMAND", dest="command", required=True)
    for name, (record, _, _) in CHANGES.items():
        _add_change(_command(commands, name, " ".join((record.__doc__ or "").split()), signs=True), record)
    show = _command(commands, "list", "Print the records that you may see, as JSON.")
    show.add_argument("kind", choices=list(ENTRIES), metavar="LIST", help=f"One of {listing(list(ENTRIES), most=99)}.")
    show.add_argument("filters", nargs="*", metavar="NAME=VALUE", default=[], help="A filter, such as type=battery.")
    ready = _command(commands, "ready", "Say whether a pool is ready for a product; the exit status is 1 if not.")
    ready.add_argument("pool", metavar="POOL", help="The pool's ID.")
    propose = _command(commands, "propose", "Propose a pool of your resources for a product.")
    ways = ["up", "down", "both"]
    propose.add_argument("--direction", choices=ways, metavar="|".join(ways), help="For a product that names none.")
    for question in (ready, propose):
        question.add_argument("product", metavar="PRODUCT", help="The product's ID.")
    for question in (show, ready, propose):
        question.add_argument("--on", type=date.fromisoformat, metavar="YYYY-MM-DD", help="As of this day.")
    if not given:
        parser.exit(WRONG_USE, parser.format_help())
    parser.refuse_unknown(given)
    options, rest = parser.parse_known_args(given)
    if options.command == "list":  # argparse leaves over the filters that follow an option
        options.filters += [item for item in rest if not item.startswith("-")]
        rest = [item for item in rest if item.startswith("-")]
    if rest:
        commands.choices[options.command].error(f"Got unexpected extra argument(s) ({' '.join(rest)})")
    if options.command in CHANGES:
        change(options)
        return
    with connect(options.url, token=options.token) as client:
        {"list": _list, "ready": _ready, "propose": _propose}[options.command](client, options)


def _command(commands: Any, name: str, about: str, *, signs: bool = False) -> Parser:
    command: Parser = commands.add_parser(name, description=about)
    for option, (metavar, meaning) in list(_CONNECTION.items())[: None if signs else 2]:
        variable = f"EBIX_FLEX_{option.replace('-', '_').upper()}"
        default, about = os.environ.get(variable) or None, f"{meaning}  [env var: {variable}]"
        command.add_argument(f"--{option}", metavar=metavar, default=default, required=default is None, help=about)
    return command


def _add_change(command: Parser, record: type[Record]) -> None:
    about = "Many records: a CSV or xlsx table with these options as columns, a JSON list, or - for standard input."
    command.add_argument("--from", dest="source", metavar="FILE", help=about)
    about = f"Send so many records at a time. By default, a table goes in batches of {BATCH_SIZE:,}."
    command.add_argument("--batch-size", type=int, metavar="N", help=about)
    for name, (metavar, about) in OPTIONS.items():
        default = os.environ.get("EBIX_FLEX_MAPPINGS") or None if name == "mappings" else None
        action = "append" if name == "column" else "store"
        command.add_argument(f"--{name}", action=action, metavar=metavar, default=default, help=about)
    for slot in fields_of(record):
        codes = slot.type.codes if isinstance(slot.type, Simple) else {}
        name = slot.type.name if isinstance(slot.type, Simple) else getattr(slot.type, "__name__", "")
        base = slot.type.base if isinstance(slot.type, Simple) else ""
        hints = [slot.doc, "May be repeated." if slot.repeats else "", " [required]" if slot.required else ""]
        command.add_argument(
            option_of(slot),
            dest=f"field_{slot.field}",
            action="append" if slot.repeats else "store",
            metavar="|".join(codes) or _EXAMPLES.get(name) or _EXAMPLES.get(base, "ID"),
            help=" ".join(filter(None, hints)),
        )


def _list(client: Client, options: argparse.Namespace) -> None:
    filters = {name: value for name, _, value in (item.partition("=") for item in options.filters)}
    if not all(filters.values()) or filters.keys() & {"on", "after", "limit"}:
        fail("A filter is written NAME=VALUE, such as type=battery.")
    found = client.register.entries(options.kind, on=options.on, **filters)
    print(json.dumps([entry.model_dump(mode="json", exclude_defaults=True) for entry in found], indent=2))


def _ready(client: Client, options: argparse.Namespace) -> None:
    answer = client.register.readiness(options.pool, options.product, on=options.on)
    capacity = listing([f"{kw} {way}" for way, kw in answer.capacity.items()], "and")
    print(f"Ready on {answer.on}, with {capacity}." if answer.ready else f"Not ready on {answer.on}:")
    for item in answer.missing:
        print(printable(f"  [{item.code}] {item.text}"))
    sys.exit(0 if answer.ready else INVALID)


def _propose(client: Client, options: argparse.Namespace) -> None:
    proposal = client.register.propose_pool(options.product, direction=options.direction, on=options.on)
    enough = "enough" if proposal.sufficient else "not enough"
    size = count(len(proposal.resources), "resource")
    print(f"{size} with {proposal.capacity} {proposal.regulation_direction}: {enough}.")
    for name in proposal.resources:
        print(printable(f"  {name}"))
    for item in proposal.unsuitable:
        print(printable(f"Not {item.resource_id}: {' '.join(item.reasons)}"))
    sys.exit(0 if proposal.sufficient else INVALID)
