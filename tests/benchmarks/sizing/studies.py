"""Studies whose runs are made in this process."""

from ridebench.benchmarks import FleetStudy
from ridebench.benchmarks.running.outcome import from_result
from ridebench.benchmarks.sizing.ledger import Ledger
from ridebench.benchmarks.sizing.scenarios import Scenario, Scenarios, Trial
from ridebench.benchmarks.sizing.search import next_trials
from ridebench.models import Result, check, solve_exact
from tests.support.lines import car, on_a_line, ride


def crowd(riders, cars, **rest):
    """All want the same ride at once, so each car of two seats makes one trip."""
    rides = [ride(f"r{n}", 0, 10, board=(0, 1), **rest) for n in range(riders)]
    return on_a_line([car(str(n + 1), capacity=2) for n in range(cars)], rides)


def exactly(_, instance):
    return from_result(solve_exact(instance))


def study_of(instance, sizes=None, run=exactly, shares=(0.95,), **question):
    """`run` makes the stored run of a scenario from the instance that its solver gets."""
    ledger = Ledger(scenarios := Scenarios(instance, **question))
    first = sizes or [len(instance.vehicles)]
    trials = [Trial(Scenario(size, each)) for size in first for each in scenarios.operations]
    while trials:
        for trial in trials:
            ledger.add(trial, run(trial.scenario, scenarios.posed(trial)))
        study = FleetStudy(scenarios, ledger.outcomes(), shares)
        trials = next_trials(study, ledger, adds_sizes=not sizes)
    return study


def claim(instance, solution, bound=None):
    found = {"solution": solution, "verdict": check(instance, solution), "bound": bound}
    return from_result(Result(instance=instance, solver="", status="feasible", **found))
