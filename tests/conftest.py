import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def _english(monkeypatch):
    """The tests read English messages, whatever the machine's language."""
    monkeypatch.setenv("SEEDVISION_LANG", "en")
