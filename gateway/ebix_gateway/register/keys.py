"""The register's keys for resources and pools.

An EIC or GS1 number is unique everywhere. An ID that a provider assigned is unique only for that
provider, so its key is "PROVIDER/ID". Neither an EIC nor a GS1 number holds a slash.
"""

from ebix_flex.documents.ebix import codes
from ebix_flex.documents.ebix.values import ResourceId
from ebix_flex.identifiers import looks_like_gs1


def key_of(identifier: ResourceId, provider_id: str) -> str:
    return f"{provider_id}/{identifier.value}" if identifier.scheme == codes.SENDER_ASSIGNED else identifier.value


def id_of(key: str) -> ResourceId:
    _, slash, own = key.partition("/")
    if slash:
        return ResourceId(value=own, scheme="86")
    return ResourceId(value=key, scheme="9" if looks_like_gs1(key) else "305")
