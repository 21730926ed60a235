"""Enveloped XML signatures over a whole document, and the keys that make them."""

from ebix_flex.signing.creating import sign
from ebix_flex.signing.keys import Signer, load_certificates
from ebix_flex.signing.verifying import Verified, verify

__all__ = ["Signer", "Verified", "load_certificates", "sign", "verify"]
