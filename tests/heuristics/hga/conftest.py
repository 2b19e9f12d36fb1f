import pytest

from ridebench.heuristics.hga import Parameters
from ridebench.heuristics.hga.individual import Routes
from ridebench.heuristics.hga.searcher import Searcher
from ridebench.heuristics.hga.setting import Setting
from ridebench.models.jit.rng import new_rng
from ridebench.models.routing.network import Network
from ridebench.models.runtime.run import Run


@pytest.fixture
def searcher_for():
    """Gives an instance's setting, and a searcher that holds the empty plan."""

    def build(instance):
        setting = Setting(Network(instance), Parameters())
        searcher = Searcher(setting, Run(instance, "test"), new_rng(1), 0)
        searcher.load(Routes.from_kinds(setting.problem, []), setting.vehicles)
        searcher.set_penalties(setting.required * 1000.0)
        return setting, searcher

    return build
