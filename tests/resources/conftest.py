import os
import sys
from subprocess import CompletedProcess

import pytest

from ebix_flex.cli import main


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name in [name for name in os.environ if name.startswith("EBIX_")]:
        monkeypatch.delenv(name)


@pytest.fixture
def flex(monkeypatch, capsysbinary):
    """Runs `ebix-flex` in this process, and expects an exit status."""

    def run(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["ebix-flex", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            sys.exit(main())
        out, err = (data.decode() for data in capsysbinary.readouterr())
        assert (ended.value.code or 0) == status, out + err
        return CompletedProcess(sys.argv, status, out, err)

    return run
