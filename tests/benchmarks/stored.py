"""Result folders with made-up runs, so that measures can be checked by hand."""

from ridebench.benchmarks.campaigns import Store, plan_campaign
from ridebench.benchmarks.running.outcome import without_plan
from ridebench.benchmarks.statistics import measure

from .user_solvers import serve


def outcome(profit=None, *, status=None, seconds=1.0, trace=None, **fields):
    status = status or ("unknown" if profit is None else "feasible")
    made = without_plan(status, seconds, "")
    if profit is not None:
        plan = {"format": 1, "routes": []}
        made |= {"profit": profit, "vehicles": 1, "distance": 20.0, "served": 1, "plan": plan}
    return made | {"trace": trace or [[seconds, profit, fields.get("bound")]], **fields}


def findings_for(folder, instances, outcomes, unranked=(), **settings):
    """`outcomes` has, for each solver, a list per instance of an outcome or a profit per seed."""
    solvers = [
        {
            "name": serve,
            "label": label,
            "riders": label,
            "seeds": len(runs[0]) if runs else 1,
            "ranked": label not in unranked,
        }
        for label, runs in outcomes.items()
    ]
    campaign = plan_campaign(instances, solvers=solvers, **settings)
    store = Store(folder)
    store.begin(campaign)
    for job in campaign.jobs:
        per_instance = outcomes[job.entrant.label][campaign.problems.index(job.problem) :]
        if per_instance:
            made = per_instance[0][job.seed]
            store.save(job, made if isinstance(made, dict) else outcome(made))
    return measure(store)
