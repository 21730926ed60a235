import gc

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.gateway")  # its helper modules assert too
gc.set_threshold(100_000, 20, 20)  # as in the server

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
