import pytest

from tests.gateway.console.visitor import Visitor


@pytest.fixture
def anyone(gateway):
    return Visitor(gateway)


@pytest.fixture
def be(gateway):
    return lambda party: Visitor(gateway).sign_in(party)
