"""A client for the gateway."""

from ebix_flex.client.rest import Client, InboxEntry, Receipt
from ebix_flex.client.session import GatewayError

__all__ = ["Client", "GatewayError", "InboxEntry", "Receipt"]
