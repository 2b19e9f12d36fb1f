"""The sets `services` and `depot-series`."""

import math
import random
from itertools import pairwise

import pytest

from ridebench.instances import InputError, download, read, write
from ridebench.instances.datasets import catalog
from ridebench.instances.formats.json_format import fingerprint
from ridebench.instances.generators.kinds import KINDS
from ridebench.instances.generators.services import RECIPES

PINNED = {row["instance"]: row["fingerprint"] for row in catalog.bundled_table("services.csv")}


@pytest.mark.parametrize(
    "error", [1e-15, *(pytest.param(each, marks=pytest.mark.slow) for each in (0, -1e-15))]
)
def test_the_set_is_the_same_whatever_the_last_digits_of_a_platforms_mathematics(
    monkeypatch, error
):
    def skew(module, name):
        exact = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *numbers: exact(*numbers) * (1 + error))

    skew(math, "dist")
    for name in ("_log", "_exp", "_cos", "_sin"):
        skew(random, name)
    assert {name: fingerprint(read(name)) for name in RECIPES} == PINNED


def test_each_part_has_each_kind():
    parts = [catalog.resolve(f"services-{size}") for size in ("small", "medium", "large")]
    assert parts[0] == [f"{kind}-small" for kind in KINDS]
    assert [name for part in parts for name in part] == catalog.resolve("services")


def test_each_instance_of_the_series_begins_with_the_one_before():
    series = [read(name) for name in catalog.resolve("depot-series")]
    assert [len(each.requests) for each in series] == list(range(10, 101, 10))
    for smaller, larger in pairwise(series):
        assert larger.requests[:-10] == smaller.requests
        assert larger.locations[:-20] == smaller.locations


def test_a_file_wins_over_the_name_but_a_folder_of_results_does_not(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(read("paper"), "day-small")
    assert read("day-small").name == "paper"
    (tmp_path / "services").mkdir()
    write(read("paper"), "services/mine.json")
    assert len(catalog.resolve("services")) == 1
    (tmp_path / "services" / "campaign.json").touch()
    assert len(catalog.resolve("services")) == 3 * len(KINDS)


@pytest.mark.parametrize(
    ("action", "name", "message"),
    [
        (read, "services-small", "is a set; name one of its instances, such as city-small"),
        (read, "shutle-small", "did you mean 'shuttle-small'"),
        (download, "services", "needs no download"),
    ],
)
def test_a_wrong_use_of_a_name_is_explained(action, name, message):
    with pytest.raises(InputError, match=message):
        action(name)
