from contextlib import ExitStack

import pytest

from tests.gateway.foreign import write_package
from tests.gateway.harness import Gateway


@pytest.fixture(scope="package")
def shared_gateway(tmp_path_factory):
    package = write_package(tmp_path_factory.mktemp("schemas"))
    with Gateway(tmp_path_factory.mktemp("home"), schemas=[package]) as gateway:
        yield gateway


@pytest.fixture
def gateway(shared_gateway):
    """With the cast as its parties, the schemas of `foreign`, and an empty register."""
    with shared_gateway.undoing():
        yield shared_gateway


@pytest.fixture
def market(gateway):
    """The gateway, with the example pool registered."""
    gateway.register()
    return gateway


@pytest.fixture
def start_gateway(tmp_path_factory):
    """Starts a gateway of the test's own, for other settings or schemas."""
    with ExitStack() as stack:
        yield lambda **options: stack.enter_context(Gateway(tmp_path_factory.mktemp("home"), **options))
