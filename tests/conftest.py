import gc
import os
from importlib import import_module
from pkgutil import walk_packages

import pytest
from hypothesis import HealthCheck, settings

import ebix_flex
import ebix_gateway
from ebix_flex.signing import Signer

pytest.register_assert_rewrite("tests.gateway")  # its helper modules assert too
for name in [name for name in os.environ if name.startswith(("EBIX_FLEX_", "EBIX_GATEWAY_"))]:
    if name != "EBIX_FLEX_REFERENCE":
        del os.environ[name]  # it may name a real gateway or database

# What is first imported under a frozen clock, or first meets cryptography, keeps freezegun's datetime class for good.
for package in (ebix_flex, ebix_gateway):
    for module in walk_packages(package.__path__, f"{package.__name__}."):
        if not module.name.endswith("__main__"):
            import_module(module.name)
Signer.generate("anyone", algorithm="ec")

gc.set_threshold(100_000, 20, 20)  # as in the server

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
