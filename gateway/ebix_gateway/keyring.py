"""The private keys in a home: the gateway's own, and those of hosted parties."""

import tempfile
from pathlib import Path

from ebix_flex.signing.keys import Signer, certificate_pem, fingerprint, load_certificates

KEY_FILE, CERTIFICATE_FILE = "gateway.key", "gateway.crt"


class Keyring:
    def __init__(self, home: Path, administrator: str) -> None:
        self._home, self._administrator = home, administrator
        self._loaded: dict[str, tuple[tuple[int, ...], Signer]] = {}

    def files(self, party_id: str) -> tuple[Path, Path]:
        if party_id == self._administrator:
            return self._home / KEY_FILE, self._home / CERTIFICATE_FILE
        return self._home / "hosted" / f"{party_id}.key", self._home / "hosted" / f"{party_id}.crt"

    def signer(self, party_id: str) -> Signer:
        """A key that has been replaced is noticed at once."""
        key, certificate = self.files(party_id)
        try:
            version = tuple(path.stat().st_mtime_ns for path in (key, certificate))
        except OSError:
            version = ()  # loading says why
        if party_id not in self._loaded or self._loaded[party_id][0] != version:
            self._loaded[party_id] = (version, Signer.load(key, certificate))
        return self._loaded[party_id][1]

    def store(self, party_id: str, signer: Signer) -> None:
        """The earlier certificates stay in the file, so whichever key is read meanwhile finds its own."""
        key, certificate = self.files(party_id)
        key.parent.mkdir(mode=0o700, exist_ok=True)
        earlier = load_certificates(certificate) if certificate.exists() else []
        with tempfile.TemporaryDirectory(dir=key.parent) as folder:
            new_key, new_certificate = Path(folder) / "key", Path(folder) / "certificate"
            signer.save(new_key, new_certificate)
            new_certificate.write_text(
                "".join(map(certificate_pem, dict.fromkeys([signer.certificate, *earlier]))), "ascii"
            )
            new_certificate.replace(certificate)
            new_key.replace(key)

    def forget(self, party_id: str, key: str) -> None:
        """Takes a revoked certificate out of the file that parties are given."""
        path = self.files(party_id)[1]
        draft = path.with_suffix(".new")
        draft.write_text(
            "".join(certificate_pem(item) for item in load_certificates(path) if fingerprint(item) != key), "ascii"
        )
        draft.replace(path)
