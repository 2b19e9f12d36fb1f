"""What keeps the whole suite quick."""

import gc
from pathlib import Path

import pytest


def pytest_collection_finish():
    # Or else each full garbage collection would visit every library and test that is loaded.
    gc.freeze()


@pytest.fixture
def unrendered(monkeypatch, pytestconfig):
    """Figures are built but saved empty, as rendering takes most of a report's time.

    A run that includes the slow tests renders them.
    """
    if pytestconfig.option.markexpr == "not slow":
        monkeypatch.setattr("matplotlib.figure.Figure.savefig", _save_empty)


def _save_empty(figure, target, **options):
    if isinstance(target, str | Path):
        Path(target).write_bytes(b"")
