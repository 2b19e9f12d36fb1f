"""Who may be aboard together, beyond the paper's seats. An instance without a rule has no rows.

These go with the printed equations. `flows` has the same rules in its own terms.
"""

from pulp import lpSum

from .equations import eq9_load, eq12_capacity
from .variables import Load, Rows, VehicleModel


def resources(m: VehicleModel) -> Rows:
    """Each is a load of its own, like the seats."""
    for k in range(1, m.graph.load.shape[1]):
        load = m.load(f"R_{k}", m.graph.load[:, k], [car.room[k] for car in m.graph.cars])
        yield from ((f"{k}_{name}", row) for name, row in _carried(m, load))


def headcount(m: VehicleModel) -> Rows:
    """P[i] counts the requests aboard on leaving i, for `groups` and `private_rides`."""
    if len(set(m.graph.compatibility[: m.graph.n])) > 1:
        yield from _carried(m, m.headcount)


def groups(m: VehicleModel) -> Rows:
    """A vehicle is empty when it drives on to a stop of another group."""
    group = [request.group for request in m.graph.network.instance.requests] * 2
    for i in m.stops:
        others = [x for j in m.stops if group[j] != group[i] for x in m.between.get((i, j), [])]
        if others:
            yield f"{i + 1}", m.headcount.Q[i] <= m.headcount.most(i) * (1 - lpSum(others))


def private_rides(m: VehicleModel) -> Rows:
    """A private rider boards an empty vehicle, which drives straight to the drop-off."""
    for i, request in enumerate(m.graph.network.instance.requests):
        if request.private:
            yield f"{i + 1}_alone", m.headcount.Q[i] <= 1
            yield f"{i + 1}_straight", lpSum(m.between.get((i, i + m.graph.n), [])) == m.s[i]


SHARING = (resources, headcount, groups, private_rides)


def _carried(m: VehicleModel, load: Load) -> Rows:
    yield from eq9_load(m, load)
    yield from eq12_capacity(m, load)
