"""Enveloped XML signatures over a whole document, and the keys that make them."""

from ebix_flex.signing.keys import Signer, load_certificates
from ebix_flex.signing.xmldsig import Verified, sign, verify

__all__ = ["Signer", "Verified", "load_certificates", "sign", "verify"]
