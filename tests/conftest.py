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


def pytest_collection_modifyitems(items):
    """The longest modules start first, so that no core waits for them at the end."""
    longest = ("test_browser", "test_notebooks", "test_figures", "test_saved_pictures")
    items.sort(key=lambda item: item.path.stem not in longest)
