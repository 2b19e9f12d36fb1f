"""docs/reference.md lists the whole Python interface, and nothing else."""

import re
from importlib import import_module
from pathlib import Path

import pytest

from tests.released.surface import MODULES, NAMED

REFERENCE = (Path(__file__).parents[1] / "docs" / "reference.md").read_text("utf-8")
PAGE = REFERENCE[REFERENCE.index("\n## Python") : REFERENCE.index("\n## Limits")]
SECTIONS = dict(re.findall(r"^### `ridebench\.([\w.]+)`\n(.*?)(?=^##)", PAGE, re.M | re.S))


def listed(text):
    """The names in the first column of its tables."""
    cells = re.findall(r"^\| (.*?) \|", text, re.M)
    return {name for cell in cells for name in re.findall(r"`(?:\w+\.)*(\w+)", cell)}


@pytest.mark.parametrize("module", MODULES)
def test_every_public_name_is_listed(module):
    public = set(import_module(f"ridebench.{module}").__all__)
    assert f"`ridebench.{module}" in PAGE
    if module in SECTIONS:
        assert listed(SECTIONS[module]) == public
    else:
        assert public <= listed(PAGE)


def test_the_names_outside_any_list_are_there_too():
    assert {path.rpartition(".")[2] for path in NAMED} <= listed(PAGE)


def test_the_example_runs():
    names = {}
    exec(re.search(r"```python\n(.*?)```", PAGE, re.S)[1], names)
    assert set(names["stops"]["request"]) - {""} == set(names["result"].verdict.served)
    assert "profit" in names["figure"].get_suptitle()
