import pytest

pytest.register_assert_rewrite("tests.gateway.console.visitor")

from tests.gateway.console.visitor import Visitor  # noqa: E402


@pytest.fixture
def anyone(gateway):
    return Visitor(gateway)


@pytest.fixture
def be(gateway):
    return lambda party: Visitor(gateway).sign_in(party)
