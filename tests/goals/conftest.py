import pytest

from planner.solving.search import Search


@pytest.fixture
def no_search(monkeypatch):
    """Local search solves most small cases by itself, which would hide a wrong cut."""
    monkeypatch.setattr(Search, "_mend", lambda _: False)
    monkeypatch.setattr(Search, "_descend", lambda _: None)
    for method in ("explore", "wander"):
        monkeypatch.setattr(Search, method, lambda *_: None)
