"""What a 50 MB document costs the gateway: its peak memory, the time to refuse it, and how long other threads wait.

python benchmarks/memory.py [--only PART]
"""

import argparse
import base64
import gc
import os
import re
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from functools import cache, partial
from http.client import HTTPConnection
from pathlib import Path

from lxml import etree
from measure import Targets, best_times, peak_memory
from schedules import schedule

from ebix_flex import to_xml
from ebix_flex.client.soap.mades import EDX
from ebix_flex.conformance.examples import BALANCE_RESPONSIBLE, PROVIDER, SYSTEM_OPERATOR
from ebix_flex.documents.ebix.records import Resource
from ebix_flex.register import change_request
from ebix_flex.signing import sign
from ebix_flex.signing.creating import sign_within
from ebix_gateway.home import Home, create_home
from ebix_gateway.intake.admission import admit
from ebix_gateway.intake.authentication import Arrival, authenticate, read_claim
from ebix_gateway.transports.iec504.contract import MESSAGE, PATH
from gateway import KEYS, POINTS, ROLES, TERMS, server

ENVELOPE = b'<s:Envelope xmlns:s="http://www.w3.org/2003/05/soap-envelope"><s:Body>%s</s:Body></s:Envelope>'


@cache
def signed_schedule() -> bytes:
    return sign(schedule(4890), KEYS[BALANCE_RESPONSIBLE])


def registrations(administrator: str) -> bytes:
    records = [Resource(id=f"r{at}", accounting_point_id=POINTS[at % len(POINTS)], **TERMS) for at in range(90_000)]
    indented = to_xml(change_request(records, sender=PROVIDER, administrator=administrator))
    return sign(re.sub(rb">\s+<", b"><", indented), KEYS[PROVIDER])


def over_mades(data: bytes) -> bytes:
    message = f"<receiverCode>{SYSTEM_OPERATOR}</receiverCode><content>{base64.b64encode(data).decode()}</content>"
    request = f'<m:SendMessageRequest xmlns:m="{EDX.namespace}"><message>{message}</message></m:SendMessageRequest>'
    return ENVELOPE % request.encode()


def over_504(data: bytes) -> bytes:
    header = "<m:Header><m:Verb>create</m:Verb><m:Noun>Schedule_MarketDocument</m:Noun></m:Header>"
    payload = f"<m:Payload>{data.decode().partition('?>')[2]}</m:Payload>"
    message = etree.fromstring(f'<m:RequestMessage xmlns:m="{MESSAGE}">{header}{payload}</m:RequestMessage>')
    sign_within(message, message[0], KEYS[BALANCE_RESPONSIBLE])
    return ENVELOPE % etree.tostring(message)


@contextmanager
def new_home() -> Iterator[tuple[Path, str]]:
    """With the balance responsible party's token."""
    with tempfile.TemporaryDirectory() as name:
        create_home(folder := Path(name))
        with Home(folder) as home:
            tokens = {party: home.add_party(party, [role], [KEYS[party].certificate]) for party, role in ROLES.items()}
        yield folder, tokens[BALANCE_RESPONSIBLE]


def post(port: int, token: str, path: str, body: bytes, expected: bytes) -> None:
    with closing(HTTPConnection("127.0.0.1", port, timeout=300)) as connection:
        connection.request("POST", path, body, {"Authorization": f"Bearer {token}"})
        answer = connection.getresponse().read()
        assert expected in answer, answer[:2000]


@contextmanager
def fresh_gateway() -> Iterator[tuple[Callable[[str, bytes, bytes], None], Callable[[], int]]]:
    """What posts to it, and what tells by how many bytes its peak exceeds its size at rest."""
    with (
        new_home() as (folder, token),
        server(folder, "-m", "ebix_gateway", "serve", "--home", folder, "--port", "PORT") as port,
    ):
        (child,) = Path(f"/proc/self/task/{os.getpid()}/children").read_text().split()

        def size(field: str) -> int:
            return int(Path(f"/proc/{child}/status").read_text().split(f"{field}:")[1].split()[0]) * 1024

        resting = size("VmRSS")
        yield partial(post, port, token), lambda: size("VmHWM") - resting


@cache
def tree_size(data: bytes) -> int:
    with tempfile.NamedTemporaryFile() as file:
        Path(file.name).write_bytes(data)
        return peak_memory(f"from lxml import etree\ndata = open({file.name!r}, 'rb').read()", "etree.fromstring(data)")


def accepting(targets: Targets) -> None:
    data = signed_schedule()
    for name, path, body, expected in (
        ("REST", "/v1/messages", data, b"Accepted."),
        ("MADES", EDX.path, over_mades(data), b"messageID>"),
        ("IEC 62325-504", PATH, over_504(data), b"Accepted."),
    ):
        with fresh_gateway() as (send, growth):
            start = time.perf_counter()
            send(path, body, expected)
            detail = f"{growth() / 1e6:.0f} MB / {tree_size(data) / 1e6:.0f} MB; {time.perf_counter() - start:.1f} s"
            what = f"{name}: peak memory for a signed schedule of {len(data) / 1e6:.0f} MB / lxml's tree"
            targets.at_most(what, growth() / tree_size(data), 2, detail)


def repeating(targets: Targets) -> None:
    """The small documents in between make the gateway start and change threads."""
    data = signed_schedule()
    with fresh_gateway() as (send, growth), ThreadPoolExecutor(8) as pool:
        for _ in range(5):
            list(pool.map(lambda _: send("/v1/messages", b"<a/>", b"header-missing"), range(200)))
            send("/v1/messages", data, b"Accepted.")
        peak, tree = growth(), tree_size(data)
    what = "REST: peak memory for that schedule five times, among small ones / lxml's tree"
    targets.at_most(what, peak / tree, 2, f"{peak / 1e6:.0f} MB / {tree / 1e6:.0f} MB")


def refusing(targets: Targets) -> None:
    unsigned = schedule(4425)
    signed = sign(unsigned, KEYS[PROVIDER])
    for name, data, rule, most_time, most_memory in (
        ("unsigned", unsigned, b"signature.missing", 1, 0.25),
        ("unknown sender", signed.replace(BALANCE_RESPONSIBLE.encode(), b"99X-NOBODY"), b"sender-unknown", 1, 0.25),
        ("wrong key", signed, b"signature.wrong-key", 3, 1.25),
    ):
        with fresh_gateway() as (send, growth):
            tasks = {"ours": partial(send, "/v1/messages", data, rule), "lxml": partial(etree.fromstring, data)}
            ours, lxml = best_times(tasks, 3).values()
            what, peak, tree = f"Refusing {len(data) / 1e6:.0f} MB, {name}", growth(), tree_size(data)
        targets.at_most(f"{what}: time / lxml's parsing", ours / lxml, most_time, f"{ours:.2f} s / {lxml:.2f} s")
        detail = f"{peak / 1e6:.0f} MB / {tree / 1e6:.0f} MB"
        targets.at_most(f"{what}: peak memory / lxml's tree", peak / tree, most_memory, detail)


def longest_stall(work: Callable[[], object]) -> tuple[float, float]:
    """The longest that a sleep of 1 ms lasts while another thread works, and how long the work takes."""
    results: list[object] = []
    thread, longest = threading.Thread(target=lambda: results.append(work())), 0.0
    start = last = time.perf_counter()
    thread.start()
    while thread.is_alive():
        time.sleep(0.001)
        now = time.perf_counter()
        longest, last = max(longest, now - last), now
    assert results, "the work has failed"
    return longest, last - start


def stalling(targets: Targets) -> None:
    gc.set_threshold(100_000, 20, 20)  # as the server does
    with new_home() as (folder, _), Home(folder) as home:

        def before_transaction(data: bytes) -> object:
            return admit(home, *authenticate(home, read_claim(home, data), Arrival()))

        for name, data in (("schedule", signed_schedule()), ("register request", registrations(home.administrator))):
            stall, whole = min(longest_stall(partial(before_transaction, data)) for _ in range(3))
            what = f"Longest stall while a {name} of {len(data) / 1e6:.0f} MB is checked / that time"
            targets.at_most(what, stall / whole, 0.1, f"{stall:.2f} s / {whole:.1f} s")


PARTS = {"accepting": accepting, "repeating": repeating, "refusing": refusing, "stalling": stalling}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=PARTS, action="append")
    targets = Targets()
    for part in parser.parse_args().only or PARTS:
        PARTS[part](targets)
    targets.finish()


if __name__ == "__main__":
    main()
