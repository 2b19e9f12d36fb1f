"""Names, sets and best-known values."""

import csv
import hashlib
from dataclasses import replace

import pytest

from ridebench.instances import Economics, InputError, Units, read, write
from ridebench.instances.datasets import best_known, catalog
from ridebench.instances.formats.json_format import fingerprint
from ridebench.models import check, read_solution
from tests.support.data import SHARED, needs_shared
from tests.support.samples import LI_LIM, saved

LC101 = SHARED / "data/li-lim/instances/lc101.txt"


@pytest.mark.parametrize(
    ("name", "size"),
    [
        *[("li-lim", 354), ("li-lim-100", 56), ("li-lim-1000", 58), ("LC101", 1)],
        *[("cordeau-a", 24), ("ropke", 40), ("ropke-aa", 10), ("aa30", 1), ("AA30", 1)],
    ],
)
def test_sets_have_their_published_sizes(name, size):
    assert len(catalog.files_named(name)) == size


def test_a_folder_gives_its_instances_in_natural_order(tmp_path):
    for name in ("a10.txt", "a2.JSON", "a2.solution.json", "notes.md", ".hidden.json"):
        saved(tmp_path, "", name)
    assert [path.name for path in catalog.resolve(tmp_path)] == ["a2.JSON", "a10.txt"]


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("lc101", "run 'ridebench download li-lim-100'"),
        ("papre", "did you mean 'paper'"),
        ("cordeau", "is a set"),
        ("x" * 5000, "no such file"),
    ],
    ids=lambda text: text[:20],
)
def test_a_name_that_gives_no_instance_says_why(tmp_path, monkeypatch, name, message):
    monkeypatch.setenv("RIDEBENCH_DATA", str(tmp_path))
    with pytest.raises(InputError, match=message):
        read(name)


def test_the_fingerprint_follows_content_and_not_labels():
    paper = read("paper")
    assert fingerprint(replace(paper, name="x", units=Units())) == fingerprint(paper)
    assert fingerprint(replace(paper, requests=paper.requests[1:])) != fingerprint(paper)


def test_a_name_alone_attaches_no_value(tmp_path):
    assert best_known.best_known(read(saved(tmp_path, LI_LIM, "lc101.txt"))) is None


def test_a_published_file_is_known_by_its_checksum_until_it_is_changed(tmp_path, monkeypatch):
    records = best_known._records()
    row = records[catalog.files_named("lc1_6_1")[0].sha256]
    monkeypatch.setitem(records, hashlib.sha256(LI_LIM.encode()).hexdigest(), row)
    instance = read(saved(tmp_path, LI_LIM))
    assert best_known.best_known(instance).vehicles == 60
    assert best_known.best_known(replace(instance, economics=Economics(fare=1))) is None


@needs_shared
def test_the_value_is_that_of_the_published_plan_under_any_name_and_format(tmp_path):
    instance = read(LC101)
    plan = read_solution(SHARED / "data/li-lim/solutions/lc101.sol", instance)
    write(replace(instance, name="mine"), tmp_path / "mine.json")
    record = best_known.best_known(read(tmp_path / "mine.json"))
    assert record.profit == pytest.approx(check(instance, plan).profit, abs=1e-6)


@needs_shared
@pytest.mark.parametrize("family", ["li-lim", "cordeau", "sartori"])
def test_shipped_values_are_the_published_ones(family):
    with (SHARED / "data" / family / "best-known.csv").open() as table:
        rows = list(csv.DictReader(table))[::7]
    files = [
        (row, SHARED / "data" / family / "instances" / f"{row['instance']}.txt") for row in rows
    ]
    records = [(row, best_known.best_known(replace(read(f)))) for row, f in files if f.exists()]
    assert len(records) > 5
    for row, record in records:
        assert record.distance == pytest.approx(float(row["cost"]), abs=0.0051)
        assert (record.vehicles, record.proven) == (int(row["vehicles"]), row["proven"] == "yes")


@needs_shared
def test_ropke_has_its_fixed_cost_a_fleet_that_suffices_and_cut_offs_that_prove_nothing():
    folder = SHARED / "data/ropke"
    with (folder / "best-known.csv").open() as table:
        rows = list(csv.DictReader(table))
    assert len(rows) == 40
    for row in rows:
        instance = read(folder / "instances" / f"{row['instance']}.txt")
        record, vehicles = best_known.best_known(instance), int(row["vehicles"])
        assert len(instance.vehicles) > vehicles
        assert record.profit == -(10_000 * vehicles + float(row["cost_at_most"]))
        assert not record.proven
        assert ("at least 10" in record.source) == (row["instance"] in ("AA75", "DD75"))


@needs_shared
def test_ropke_is_known_by_its_numbers_and_not_once_they_are_edited(tmp_path):
    text = (SHARED / "data/ropke/instances/AA30.txt").read_text()
    assert read(saved(tmp_path, text.replace("\n", "\r\n"))).vehicles[0].fixed_cost == 10_000
    edited = read(saved(tmp_path, text.replace("3 30", "4 30", 1)))
    assert (len(edited.vehicles), edited.vehicles[0].fixed_cost) == (4, 0)


@needs_shared
def test_pooling_instances_have_their_reference_profit():
    assert best_known.best_known(read(SHARED / "pooling/nyc-50-8-1.json")).profit == 289.9729
