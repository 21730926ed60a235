import os
import sys
from subprocess import CompletedProcess

import pytest

from ebix_flex.cli import main


@pytest.fixture
def flex(monkeypatch, capsys, tmp_path):
    """Runs `ebix-flex` in this process, in an empty folder."""
    for name in [name for name in os.environ if name.startswith("EBIX_")]:
        monkeypatch.delenv(name)
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        monkeypatch.setattr(sys, "argv", ["ebix-flex", *map(str, arguments)])
        with pytest.raises(SystemExit) as ended:
            main()
        return CompletedProcess(sys.argv, ended.value.code, *capsys.readouterr())

    return run
