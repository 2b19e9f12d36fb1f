"""The benchmark's instances, and their proven optima."""

from dataclasses import replace

from ridebench.instances import generate, read
from ridebench.instances.datasets.best_known import best_known

SMALL = [
    *map(read, ("paper", "paper-fast", "paper-untimed")),
    *(generate(requests, vehicles) for requests, vehicles in ((8, 2), (14, 3), (20, 4))),
]
RIDERS_TIME = replace(
    SMALL[4],
    name="riders-time",
    economics=replace(SMALL[4].economics, rider_wait_cost=0.2, detour_cost=0.1),
)
CITY = [generate(50, 8)]
KINDS = [
    *("city", "day", "week", "sparse", "dear-idle"),
    *("scarce", "thin", "shuttle", "contract", "streets"),
]
SERVICES = [read(f"{kind}-small") for kind in KINDS]

# As `exact` proves them.
_OPTIMA = {
    "paper": 571.957168,
    "paper-fast": 1046.067358,
    "paper-untimed": 1117.901089,
    "generated-8-2-0": 33.639271,
    "generated-14-3-0": 76.231545,
    "generated-20-4-0": 125.829666,
    "generated-50-8-0": 395.114062,
}


def optimum(instance):
    return _OPTIMA.get(instance.name) or best_known(instance).profit
