import pytest

from tests.support import call


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def flex():
    """Runs `ebix-flex`, and expects an exit status."""

    def run(*arguments, status=0):
        result = call("ebix-flex", *arguments)
        assert result.returncode == status, result
        return result

    return run
