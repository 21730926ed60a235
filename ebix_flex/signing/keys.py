"""Private keys and X.509 certificates."""

import os
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from pathlib import Path
from typing import Literal, Self

from cryptography import x509
from cryptography.exceptions import UnsupportedAlgorithm
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.x509.oid import NameOID

from ebix_flex.errors import UnusableFile

StrPath = str | os.PathLike[str]

_CLOCK_SKEW = timedelta(minutes=5)
_STRONG_KEYS = "Use RSA with at least 2048 bits, or an elliptic curve with at least 256."


@dataclass(frozen=True)
class Signer:
    """A private key with its certificate."""

    key: rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey = field(repr=False)
    certificate: x509.Certificate

    @classmethod
    def generate(cls, party: str, *, algorithm: Literal["rsa", "ec"] = "rsa", days: int = 730) -> Self:
        """A new key, RSA-3072 or P-256, with a self-signed certificate in the party's name."""
        key = rsa.generate_private_key(65537, 3072) if algorithm == "rsa" else ec.generate_private_key(ec.SECP256R1())
        name = x509.Name([x509.NameAttribute(NameOID.COMMON_NAME, party)])
        now = datetime.now(UTC)
        certificate = (
            x509.CertificateBuilder(name, name, key.public_key(), x509.random_serial_number())
            .not_valid_before(now - _CLOCK_SKEW)
            .not_valid_after(now + timedelta(days=days))
            .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
            .sign(key, hashes.SHA256())
        )
        return cls(key, certificate)

    @classmethod
    def load(cls, key: StrPath, certificate: StrPath, *, passphrase: str | None = None) -> Self:
        """From PEM or DER files. Raises `UnusableFile` if they cannot be read or do not belong together."""
        private = _load_key(Path(key), passphrase)
        for candidate in load_certificates(certificate):
            if candidate.public_key() == private.public_key():
                return cls(private, candidate)
        raise UnusableFile(f"The certificate {certificate} does not belong to the key {key}.")

    def save(self, key: StrPath, certificate: StrPath, *, passphrase: str | None = None) -> None:
        """As PEM, the key readable by its owner alone. Never overwrites a file."""
        for path in (key, certificate):
            if os.path.lexists(path):
                raise UnusableFile(f"{path} already exists, and keys are never overwritten. Move it away first.")
        encryption = (
            serialization.BestAvailableEncryption(passphrase.encode()) if passphrase else serialization.NoEncryption()
        )
        pem = self.key.private_bytes(serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, encryption)
        with open(key, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
            file.write(pem)
        Path(certificate).write_text(certificate_pem(self.certificate), "ascii")


class PassphraseNeeded(UnusableFile):
    pass


def load_certificates(path: StrPath) -> list[x509.Certificate]:
    """The certificates in a PEM or DER file. Raises `UnusableFile` if there is none, or a weak one."""
    data = _read(Path(path))
    if b"PRIVATE KEY" in data and b"CERTIFICATE" not in data:
        raise UnusableFile(f"{path} is a private key, where a certificate is needed.")
    try:
        found = (
            x509.load_pem_x509_certificates(data) if b"-----BEGIN" in data else [x509.load_der_x509_certificate(data)]
        )
    except (ValueError, x509.InvalidVersion):
        raise UnusableFile(f"{path} is not an X.509 certificate in PEM or DER form.") from None
    # In a chain, the issuers only vouch for the party: their keys must not pass as its own.
    issuers = {item.issuer for item in found if item.issuer != item.subject}
    found = [item for item in found if item.subject not in issuers]
    if not found or not all(map(is_strong, found)):
        raise UnusableFile(f"The key in {path} is too weak or of an unsupported kind. {_STRONG_KEYS}")
    return found


def is_strong(certificate: x509.Certificate) -> bool:
    try:
        key = certificate.public_key()
    except (ValueError, UnsupportedAlgorithm):
        return False
    if isinstance(key, rsa.RSAPublicKey):
        return key.key_size >= 2048
    return isinstance(key, ec.EllipticCurvePublicKey) and key.key_size >= 256


def certificate_pem(certificate: x509.Certificate) -> str:
    return certificate.public_bytes(serialization.Encoding.PEM).decode()


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex()


def validity_problem(certificate: x509.Certificate, at: datetime) -> str | None:
    """Completes "The certificate ..."."""
    if at > certificate.not_valid_after_utc:
        return f"expired on {certificate.not_valid_after_utc:%Y-%m-%d at %H:%M} UTC"
    if at < certificate.not_valid_before_utc:
        return f"is not valid before {certificate.not_valid_before_utc:%Y-%m-%d at %H:%M} UTC"
    return None


def _read(path: Path) -> bytes:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise UnusableFile(f"Cannot read {path}: {error.strerror}.") from None
    if data.startswith((b"\xff\xfe", b"\xfe\xff")):  # PEM that passed through a PowerShell redirection
        return data.decode("utf-16", "replace").encode()
    return data.removeprefix(b"\xef\xbb\xbf")


def _load_key(path: Path, passphrase: str | None) -> rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey:
    data = _read(path)
    load = serialization.load_pem_private_key if b"-----BEGIN" in data else serialization.load_der_private_key
    try:
        key = load(data, None)
    except TypeError:
        if not passphrase:
            raise PassphraseNeeded(f"The key {path} is encrypted and needs its passphrase.") from None
        try:
            key = load(data, passphrase.encode())
        except (ValueError, UnsupportedAlgorithm):
            raise UnusableFile(f"The passphrase does not open the key {path}.") from None
    except (ValueError, UnsupportedAlgorithm):
        raise UnusableFile(f"{path} is not a private key in PEM or DER form.") from None
    if not isinstance(key, rsa.RSAPrivateKey | ec.EllipticCurvePrivateKey):
        raise UnusableFile(f"The key {path} is of an unsupported kind. {_STRONG_KEYS}")
    return key
