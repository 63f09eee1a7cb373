import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _english(monkeypatch):
    """The tests read English messages, whatever the machine's language."""
    monkeypatch.setenv("SEEDVISION_LANG", "en")
