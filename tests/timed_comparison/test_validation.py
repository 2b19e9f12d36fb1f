"""The table of ``ridebench validate``, for a solver that passes and one that does not."""

from ridebench.benchmarks import validate


def test_validate_hga(show):
    validation = validate("hga:iterations=1000")
    show("validate hga", validation.summary())
    validation.assert_passed()


def test_validate_the_published_fitness(show):
    validation = validate("ga:fitness=length,iterations=20")
    show("validate ga:fitness=length", validation.summary())
    assert validation["time windows"].outcome == "broken"
