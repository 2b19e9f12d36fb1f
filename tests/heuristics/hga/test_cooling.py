import numpy as np
import pytest

from ridebench.heuristics.hga import Parameters
from ridebench.heuristics.hga.context import SearchContext
from ridebench.heuristics.hga.cooling import Cooling, Thermostat, have_parted
from ridebench.heuristics.hga.population import Routes
from ridebench.instances import generate
from ridebench.models.routing.network import Network

N = 12
EVERYBODY = np.arange(N)


def one_after_another(*routes):
    return Routes.from_lists([[stop for r in route for stop in (r, r + N)] for route in routes])


HALVES = one_after_another(range(6), range(6, N))
INTERLEAVED = one_after_another(range(0, N, 2), range(1, N, 2))


@pytest.mark.parametrize(
    ("after", "parted"),
    [
        (one_after_another(range(6, N), range(5, -1, -1)), 0),
        (one_after_another([0, 1, 2, 9, 10, 11], [6, 7, 8, 3, 4, 5]), 6),
        (INTERLEAVED, 10),
        (one_after_another(range(6), []), 9),
    ],
    ids=["reordered", "tails swapped", "interleaved", "declined"],
)
def test_companions_part_only_by_changing_company(after, parted):
    pairs = have_parted(HALVES, after, EVERYBODY, N)
    assert (len(pairs), pairs.sum()) == (18, parted)


def test_only_the_riders_in_focus_are_watched():
    assert have_parted(HALVES, INTERLEAVED, np.array([4]), N).tolist() == [True]


@pytest.mark.parametrize(
    ("after", "is_quenching", "factor"),
    [(INTERLEAVED, False, 1 / 4), (HALVES, False, 1.25), (INTERLEAVED, True, 1)],
    ids=["melted", "frozen", "quenching"],
)
def test_the_thermostat_corrects_its_guess_within_limits(after, is_quenching, factor):
    thermostat = Thermostat(SearchContext(Network(generate(N, 2)), Parameters()))
    for _ in range(50):
        thermostat.adjust(HALVES, after, EVERYBODY, Cooling(0.5, is_quenching, 0, 0))
    assert thermostat.start_temperature == pytest.approx(factor * thermostat.guess)
