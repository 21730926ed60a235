import pytest

from ebix_flex.signing import Signer


@pytest.fixture(scope="session")
def signers():
    return {algorithm: Signer.generate("99X-FLEXCO-----U", algorithm=algorithm) for algorithm in ("rsa", "ec")}


@pytest.fixture(scope="session")
def signer(signers):
    return signers["ec"]
