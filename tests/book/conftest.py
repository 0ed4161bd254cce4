import sys
from importlib import import_module
from pathlib import Path

import pytest


@pytest.fixture
def measures(monkeypatch):
    """Imports a module of chapters/data/measures, and forgets it after the test."""
    monkeypatch.syspath_prepend(Path(__file__).parents[2] / "chapters/data")
    yield lambda name: import_module(f"measures.{name}")
    for name in [name for name in sys.modules if name.split(".")[0] == "measures"]:
        del sys.modules[name]
