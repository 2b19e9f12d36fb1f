"""The readers of other tools' files give a valid instance or an `InputError`, within the limits."""

import json
from copy import deepcopy

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ridebench.instances import InputError, read, write
from ridebench.instances.support import limits
from tests.instances.formats import test_vroom, test_vrplib
from tests.instances.test_properties import damaged, few_or_many
from tests.support.data import CASES
from tests.support.samples import saved, seeded

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning", "error::RuntimeWarning")

SAMPLES = {
    "vrplib": test_vrplib.adding("VEHICLES_FIXED_COST_SECTION\n1 5\n2 6"),
    "vrplib rounded": test_vrplib.SAMPLE.replace("EUC_2D", "GEO\nSCALE: 10"),
    "vrplib matrix": test_vrplib.explicit("UPPER_ROW", "1 2 3 4\n5 null 7\n8 9\n10"),
    "vroom": json.dumps(test_vroom.random_document(1), indent=1),
    "null": json.dumps(json.loads((CASES / "formats/matrix-null.json").read_text()), indent=1),
}
ODD_VALUES = [None, True, 0, -1, 1, 0.5, 1e15, 1e-15, 2**64, "", "car", [], [0], [[]], [1, 2], {}]


def reads_or_refuses(folder, content):
    try:
        instance = read(saved(folder, content))
    except InputError:
        return
    write(instance, folder / "again.json")
    assert read(folder / "again.json") == instance


@pytest.mark.parametrize("kind", SAMPLES)
@few_or_many
def test_a_damaged_file(tmp_path, kind, examples):
    @settings(seeded, max_examples=examples)
    @given(damaged(SAMPLES[kind].encode()))
    def holds(content):
        reads_or_refuses(tmp_path, content)

    holds()


@seeded
@given(st.randoms(use_true_random=True))
def test_vroom_input_with_any_value_replaced_or_removed(tmp_path, random):
    made = test_vroom.random_document(random.random())
    for _ in range(random.randint(1, 2)):
        parent, key = made, random.choice(list(made))
        while parent[key] and isinstance(parent[key], dict | list) and random.random() < 0.8:
            parent = parent[key]
            key = random.choice(list(parent) if isinstance(parent, dict) else range(len(parent)))
        parent[key] = deepcopy(random.choice(ODD_VALUES))
        if random.random() < 0.2:
            del parent[key]
    reads_or_refuses(tmp_path, json.dumps(made))


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("REQUESTS", SAMPLES["vrplib"]),
        ("VEHICLES", SAMPLES["vrplib"]),
        ("BUILT_MATRIX", SAMPLES["vrplib rounded"]),
        ("FILE_BYTES", SAMPLES["vrplib"]),
        ("REQUESTS", SAMPLES["vroom"]),
        ("VEHICLES", json.dumps(test_vroom.document(second={}))),
        ("NESTING", SAMPLES["vroom"]),
    ],
    ids=lambda text: text[:12],
)
def test_the_limits_hold(tmp_path, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1)
    with pytest.raises(InputError, match="the limit of"):
        read(saved(tmp_path, content))
