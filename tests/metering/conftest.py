from tests.schedules.conftest import flex  # noqa: F401
