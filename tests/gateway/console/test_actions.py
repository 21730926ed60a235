"""Deciding, uploading and sending: each ends in a signed document that goes through intake."""

import base64
import io
import zlib
from datetime import timedelta

import openpyxl
import pytest

from ebix_flex import parse, to_xml
from ebix_flex.conformance import examples
from ebix_flex.conformance.examples import (
    BATTERY,
    BATTERY_POINT,
    GRID,
    GRID_QUALIFIER,
    MARKET_OPERATOR,
    POOL,
    PRODUCT_QUALIFIER,
    PROVIDER,
    SYSTEM_OPERATOR,
)
from ebix_flex.documents import Capacity
from ebix_flex.register import ConsentWithdrawal, GridConstraint, Product
from ebix_gateway.store.parties import change_party
from tests.gateway.console.visitor import host
from tests.gateway.harness import OTHER_PROVIDER, OTHER_QUALIFIER, START, grid_request, joined, product_request, signed

CHECK = "//td[@data-label='Automatic check']"
TABLE = f"ID;Type;Capacity (MW);Direction;Accounting point;Pool\r\nnew-1;Solar;0,25;up;{BATTERY_POINT};south\r\n"


@pytest.fixture
def case(market, be):
    """A hosted qualifier's page for a request that a person must decide."""
    market.load((MARKET_OPERATOR, [Product(id="aFRR", qualifier_id=PRODUCT_QUALIFIER, manual_confirmation=True)]))
    market.send(market.ask(grid_request()).confirm())
    host(market, PRODUCT_QUALIFIER)
    market.send(product_request(product="aFRR"))
    work = be(PRODUCT_QUALIFIER).get("/work")
    assert work.texts(CHECK) == ["Passes"]
    return work.follow("Product pre-qualification")


def last_answer(market):
    """`take` verifies the sender's signature."""
    return parse(market.take(PROVIDER)[-1]).payloads[0]


def test_a_hosted_qualifier_confirms_and_a_second_click_changes_nothing(market, case):
    with market.storing_nothing():
        review = case.press("Review", {"valid_until": str(START + timedelta(days=30))})
    assert "accepted your document" in review.press("Sign and send").text
    with market.storing_nothing():
        assert review.press("Sign and send").status == 200
        assert case.press("Review").status == 409
    assert last_answer(market).valid_until == START + timedelta(days=30) and market.states() == ["notified"] * 2
    assert "Nothing to decide" in case.visitor.get("/work").text


def test_it_limits_in_several_rows_and_is_told_what_does_not_fit(market, case):
    form = case.press("Add a limitation", {"decision": "limit", "limit-0-maximum_capacity": "200,5"})
    row = {"limit-0-text": "", "limit-1-text": "Weekdays only"}
    for wrong, words in (
        ({"limit-0-maximum_capacity": "lots"}, "is not a number"),
        ({"limit-0-maximum_capacity": "1,200"}, "may be 1200 or 1.2"),
        ({"limit-0-maximum_capacity": "1.200"}, "may be 1200 or 1.2"),
        ({"limit-0-maximum_capacity": "-5"}, "-5"),
        ({"limit-0-resource_id": "99W-BATTERY"}, f"Did you mean '{BATTERY}'"),
        ({"limit-0-start_date": "2031-02-01", "limit-0-end_date": "2031-01-01"}, "is not after"),
        ({"limit-0-text": "\x01"}, "Text"),
        ({"valid_until": "2001-01-01"}, "when the qualification would begin"),
        ({"decision": "reject"}, "at least one reason"),
    ):
        page = form.press("Review", row | wrong)
        assert page.status == 422 and words in page.texts("//*[@role='alert']")[0], wrong
        assert page.fields("Review")["limit-1-text"] == "Weekdays only"
    done = form.press("Review", row | {"limit-0-resource_id": BATTERY}).press("Sign and send")
    assert "At most 200.5 kW" in done.text
    first, second = last_answer(market).limitations
    assert (first.maximum_capacity, str(first.resource_id)) == (Capacity.of("200.5 kW"), BATTERY)
    assert second.text == "Weekdays only"


def test_the_check_follows_the_register_and_fills_in_the_rejection(market, case):
    review = case.press("Review")
    market.load((SYSTEM_OPERATOR, [ConsentWithdrawal(accounting_point_id=BATTERY_POINT)]))
    refused = review.press("Sign and send")
    assert refused.status == 422 and "process.register-changed" in refused.text
    assert case.visitor.get("/work").texts(CHECK) == ["Fails"]
    assert "Rejected" in case.visitor.get(case.path).press("Review").press("Sign and send").text
    assert "Z01" in {reason.code for reason in last_answer(market).reasons}


def test_the_gateway_signs_only_what_it_has_made_in_this_session(market, case, be):
    qualifier, draft = case.visitor, case.press("Review").fields("Sign and send")["draft"]
    seal, _, packed = draft.partition(".")
    other = zlib.compress(zlib.decompress(base64.b64decode(packed)).replace(b"aFRR", b"mFRR"))
    later = be(PRODUCT_QUALIFIER)
    with market.storing_nothing():
        for visitor, given in (
            (qualifier, f"{seal}.{base64.b64encode(other).decode()}"),
            (qualifier, "ä"),
            (later, draft),
        ):
            assert visitor.post("/send/sign", {"csrf": visitor.csrf, "draft": given}).status == 403
        market.home.keys.files(PRODUCT_QUALIFIER)[0].unlink()
        assert "cannot use your key" in qualifier.post("/send/sign", {"csrf": qualifier.csrf, "draft": draft}).text


def test_a_qualifier_with_its_own_key_downloads_signs_and_uploads(market, be):
    limit = GridConstraint(grid_id=GRID, element_id="T1", grid_connection_ids=["GC-4711"], headroom="1.125 kW")
    point = examples.register_changes()[0][2][1][0]
    market.load((SYSTEM_OPERATOR, [point]), (SYSTEM_OPERATOR, [limit]))
    market.send(joined(grid_request(only=BATTERY), grid_request(only=examples.HEAT_PUMP)))
    qualifier = be(GRID_QUALIFIER)
    work = qualifier.get("/work")
    assert work.texts(CHECK) == ["Passes with limits"] * 2  # the heat pump has no connection, so it is below T1
    case = work.follow("Grid pre-qualification")
    assert be(PROVIDER).get(case.path).status == be(OTHER_QUALIFIER).get(case.path).status == 404
    review = case.press("Review")
    assert "Sign and send" not in review.text
    assert qualifier.post("/send/sign", review.fields("Download")).status == 403
    download = review.press("Download to sign").response
    assert download.headers["Content-Disposition"].startswith('attachment; filename="ConfirmGridPrequalification-')
    assert "Granted with limitations" in review.press("Send", file=("a.xml", signed(download.content))).text
    assert {str(item.maximum_capacity) for item in last_answer(market).limitations} == {"1.125 kW"}
    assert market.states() == ["notified", "requested"]


def test_a_session_neither_stands_in_for_a_signature_nor_sends_for_another(market, be):
    with market.home.database.write() as connection:
        change_party(connection, PROVIDER, login_signs=True)
    form = be(PROVIDER).get("/send")
    with market.storing_nothing():
        assert "Choose the signed file" in form.press("Send").text
        for data, rule in (
            (to_xml(grid_request()), "signature.missing"),
            (signed(grid_request()).replace(b">330<", b">930<"), "signature.changed"),
            (signed(grid_request(provider=OTHER_PROVIDER)), "intake.login-mismatch"),
        ):
            page = form.press("Send", file=("a.xml", data))
            assert page.status == 422 and rule in page.text


def test_a_spreadsheet_is_registered_pooled_put_forward_and_withdrawn(market, be):
    host(market, PROVIDER)
    form = be(PROVIDER).get("/upload")
    book = openpyxl.load_workbook(io.BytesIO(form.follow("registration").response.content))
    book.active.append(["new-1", "solar", 250, "up", BATTERY_POINT])
    book.save(workbook := io.BytesIO())
    table, start = ("t.csv", TABLE.encode("utf-8-sig")), {"start": str(START)}
    for values, file in (
        ({"kind": "registration"}, ("t.xlsx", workbook.getvalue())),
        ({"kind": "pools"}, table),
        ({"kind": "grid", "qualifier": GRID_QUALIFIER, **start}, table),
        ({"kind": "product", "product": "mFRR", "activation_minutes": "5", **start}, table),
    ):
        done = form.press("Review", values, file).press("Sign and send")
    [asked] = parse(market.take(PRODUCT_QUALIFIER)[0]).payloads
    assert (str(asked.pool_id), asked.maximum_flex_capacity.kw, asked.full_activation_time.seconds) == (
        "south",
        250,
        300,
    )
    done.press("Withdraw").press("Sign and send")
    assert market.states() == ["notified", "notified", "requested", "withdrawn", "notified"]
    assert done.press("Withdraw").status == 422
    again = form.press("Review", {"kind": "pools", "pool": POOL}, ("t.csv", b"id\nnobody\n")).press("Sign and send")
    assert "(Z02) · record 1 The provider has no contract" in again.text


def test_a_spreadsheet_that_does_not_fit_gets_the_cause(market, be):
    form, table = be(PROVIDER).get("/upload"), TABLE.encode()
    with market.storing_nothing():
        for values, data, words in (
            ({}, None, "Choose a spreadsheet"),
            ({}, table.replace(b"0,25", b"much"), "Row 2"),
            ({}, b"PK\x03\x04 broken", "cannot be used"),
            ({}, to_xml(grid_request()), "This is XML"),
            ({"kind": "pools"}, b"id\na\n", "No row names a pool"),
            ({"kind": "grid", "start": str(START)}, table, "Choose the grid qualifier"),
            ({"kind": "product"}, table, "Choose the product"),
            ({"kind": "product", "product": "mFRR"}, table, "Give the first day and the activation time"),
            ({"kind": "product", "product": "mFRR", "activation_minutes": "soon"}, table, "Activation time"),
            ({"kind": "product", "product": "mFRR", "activation_minutes": "-1"}, table, "'-1' must be from 0"),
        ):
            page = form.press("Review", values, data and ("t.csv", data))
            assert page.status == 422 and words in page.text, page.text
        values = {"kind": "product", "product": "mFRR", "start": str(START), "activation_minutes": "7,5"}
        assert "7 min 30 s" in form.press("Review", values, ("t.csv", table)).text


def test_the_review_says_what_was_assumed_about_a_spreadsheet(be):
    table = TABLE.replace("Pool", "Name").replace("south", "Süd").encode("cp1252")
    review = be(PROVIDER).get("/upload").press("Review", file=("t.csv", table))
    assert "Süd" in review.text and "1252" in review.texts("//*[@role='status']")[1]
    options, table = (
        {"encoding": "cp1250", "columns": "name=Nazwa"},
        TABLE.replace("Pool", "Nazwa").replace("south", "Łódź"),
    )
    assert "Łódź" in be(PROVIDER).get("/upload").press("Review", options, ("t.csv", table.encode("cp1250"))).text
