import os
import sys
from subprocess import CompletedProcess

import pytest

from ebix_flex.cli import main
from ebix_flex.conformance.cast import Cast
from ebix_flex.samples.kit import all_parties
from ebix_flex.signing import Signer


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


@pytest.fixture(scope="session")
def keys(tmp_path_factory):
    """A key and a token for each of the kit's parties."""
    cast = Cast(tmp_path_factory.mktemp("keys"))
    for party, _ in all_parties().values():
        Signer.generate(party, algorithm="ec").save(cast.file(party, "key"), cast.file(party, "crt"))
        cast.file(party, "token").write_text(f"token-of-{party}\n")
    return cast
