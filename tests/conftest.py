import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=40, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def no_progress_lines(monkeypatch):
    """What a test prints must not depend on how busy the machine is."""
    monkeypatch.setattr("qnlab._progress._QUIET_SECONDS", float("inf"))
