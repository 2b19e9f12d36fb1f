import pytest

from ridebench.heuristics.hga import Parameters
from ridebench.heuristics.hga.context import SearchContext
from ridebench.heuristics.hga.lns.searcher import Searcher
from ridebench.heuristics.hga.population import Routes
from ridebench.models.jit.rng import new_rng
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run


@pytest.fixture
def searcher_for():
    """Gives an instance's setting, and a searcher that holds the empty plan."""

    def build(instance):
        context = SearchContext(Network(instance), Parameters())
        searcher = Searcher(context, Run(instance, "test"), new_rng(1), 0)
        searcher.load(Routes.from_types(context.problem, []), context.vehicles)
        searcher.set_penalties(context.required * 1000.0)
        return context, searcher

    return build
