"""Counts false and withheld claims on edge instances. Exits with 1 if a claim is false.

python -m tests.models.measure_claims [--first 0] [--count 10000] [--mixed] [--loads] [SOLVER ...]

Beside the usual solvers, `milp-riders` and the like force one form of `milp`, and `milp-printed`
is `tighten=false`. `--mixed` takes instances whose riders and vehicles differ instead,
and `--loads` makes their seats and resources huge.
"""

import argparse
import sys
from collections import Counter
from functools import partial

from ridebench.models import solve_exact, solve_milp
from tests.models.milp.forms import FORMS, solve_in_form
from tests.support.edges import edge_instance, false_claim, with_huge_loads
from tests.support.mixed import mixed_instance

SOLVERS = {
    "milp": lambda instance: solve_milp(instance, time_limit=5),
    "exact": lambda instance: solve_exact(instance, time_limit=5),
    "exact-priced": lambda instance: solve_exact(
        instance, time_limit=5, method="column_generation"
    ),
}
FORCED = {f"milp-{form}": partial(solve_in_form, form, time_limit=5) for form in FORMS}
FORCED["milp-printed"] = partial(solve_milp, tighten=False, time_limit=5)


def main():
    parser = argparse.ArgumentParser()
    parser.add_argument("solvers", nargs="*", default=list(SOLVERS))
    parser.add_argument("--first", type=int, default=0)
    parser.add_argument("--count", type=int, default=10_000)
    parser.add_argument("--mixed", action="store_true")
    parser.add_argument("--loads", action="store_true")
    arguments = parser.parse_args()
    outcomes = Counter()
    for seed in range(arguments.first, arguments.first + arguments.count):
        instance = mixed_instance(seed) if arguments.mixed else edge_instance(seed)
        instance = with_huge_loads(instance) if arguments.loads else instance
        for name in arguments.solvers:
            result = (SOLVERS | FORCED)[name](instance)
            if fault := false_claim(result):
                outcome = "FALSE"
            elif result.status in ("optimal", "infeasible"):
                outcome = "proved"
            else:
                outcome = f"withheld ({result.message})"
            if outcome != "proved":
                print(f"{name}, {instance.name}: {outcome} {fault or ''}", flush=True)
            outcomes[name, outcome] += 1
    for (name, outcome), count in sorted(outcomes.items()):
        print(f"{name:<22}{count:>7,}  {outcome}")
    sys.exit(any(outcome == "FALSE" for _, outcome in outcomes))


if __name__ == "__main__":
    main()
