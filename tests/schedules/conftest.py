import io
import os
import sys
from subprocess import CompletedProcess

import pytest

from ebix_flex import Schemas
from ebix_flex.cli import main
from tests.support import REFERENCE


@pytest.fixture(scope="session")
def official():
    return Schemas(REFERENCE / "entsoe-xsd")


@pytest.fixture
def flex(monkeypatch, capsysbinary):
    """Runs `ebix-flex COMMAND -` in this process, on the given bytes."""
    for name in [name for name in os.environ if name.startswith("EBIX_")]:
        monkeypatch.delenv(name)

    def run(command, data, *options):
        monkeypatch.setattr(sys, "argv", ["ebix-flex", command, "-", *map(str, options)])
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        with pytest.raises(SystemExit) as ended:
            main()
        out, err = capsysbinary.readouterr()
        return CompletedProcess(sys.argv, ended.value.code, out, err.decode())

    return run
