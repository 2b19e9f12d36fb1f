"""Objective (1) and constraints (2) to (12) of Miao and Yuan (2022), a function each.

(13) and (14) make x and s binary; see `Model`. As printed, h is one vehicle. (1) to (7) also hold
where h is a pool of several, and `flows` has (8) to (12) for that case.

Where the paper multiplies a constraint by x, a big-M switches it off instead, each M the smallest
that the windows or the seats allow. Where they need none, there is no row.

The rules that the paper lacks follow its equations.
"""

from collections.abc import Iterator

from pulp import lpSum

from .graph import SLACK
from .variables import Constraint, Expression, Load, Model, Rows, Variable, VehicleModel, weighted

# Under HiGHS's tolerance on x, a step shorter than this share of all time may pass for none.
_INSTANT = 1e-4
# A larger M is always valid, and one near HiGHS's tolerance misleads it.
_LEAST_BIG_M = 1e-2


def eq1_profit(m: Model) -> Iterator[tuple[float, Variable]]:
    """Its terms: fares, less driving, waiting and the fixed costs of the vehicles that set out.

    The paper has no other costs; `riders_time` has ours.
    """
    graph, instance = m.graph, m.graph.network.instance
    delta = instance.economics.waiting_cost
    yield from zip(instance.revenues, m.s, strict=True)
    yield from driving_costs(m)
    yield from ((-delta * graph.time_unit, time) for time in [*m.w, *m.z.values()])
    yield from ((-price, variable) for price, variable in m.costs)


def driving_costs(m: Model) -> Iterator[tuple[float, Variable]]:
    """Not in the paper: each vehicle has its own c, and pays its fixed cost on its first arc."""
    fixed_cost_from = {car.start: car.fixed_cost for car in m.graph.cars}
    for h, pool in enumerate(m.pools):
        for i, j in m.driven(h):
            cost = pool.distance_cost * m.graph.distance[i, j] + fixed_cost_from.get(i, 0)
            yield -cost, m.x[h, i, j]


def eq2_served(m: Model) -> Rows:
    """A rider is served if a vehicle calls at the pickup, and a required rider must be."""
    for i, request in enumerate(m.graph.network.instance.requests):
        yield f"{i + 1}", m.s[i] == m.visits(i)
        if request.required:
            yield f"{i + 1}_required", m.s[i] >= 1


def eq3_start(m: Model) -> Rows:
    starts = [(h, *each) for h, pool in enumerate(m.pools) for each in pool.starts.items()]
    for number, (h, start, vehicles) in enumerate(starts, start=1):
        yield f"{number}", lpSum(m.leaving[h, start]) == vehicles


def eq4_end(m: Model) -> Rows:
    for h, pool in enumerate(m.pools):
        yield f"{h + 1}", lpSum(m.entering[h, pool.end]) == len(pool.cars)


def eq5_flow(m: Model) -> Rows:
    for h in m.vehicles:
        for i in m.stops:
            if m.entering[h, i] or m.leaving[h, i]:
                yield f"{h + 1}_{i + 1}", lpSum(m.entering[h, i]) == lpSum(m.leaving[h, i])


def eq6_once(m: Model) -> Rows:
    for i in m.stops:
        if any(m.leaving[h, i] for h in m.vehicles):
            yield f"{i + 1}", m.visits(i) <= 1


def eq7_same_vehicle(m: Model) -> Rows:
    for h in m.vehicles:
        for i in m.riders:
            pickup, dropoff = m.leaving[h, i], m.leaving[h, i + m.graph.n]
            if pickup or dropoff:
                yield f"{h + 1}_{i + 1}", lpSum(pickup) == lpSum(dropoff)


def eq8_time(m: VehicleModel) -> Rows:
    """B[j] = B[i] + w[i] + t[i, j] on a driven arc. Here w[i] is the slack of an inequality."""
    graph = m.graph
    links = [(f"{i + 1}_{j + 1}", i, j, m.B[i], m.B[j], xs) for (i, j), xs in m.between.items()]
    for h, car in enumerate(graph.cars):
        for i, j in m.driven(h):
            if i == car.start:
                links.append(
                    (f"{h + 1}_start_{j + 1}", i, j, m.departure[h], m.B[j], [m.x[h, i, j]])
                )
            elif j == car.end:
                links.append((f"{h + 1}_{i + 1}_end", i, j, m.B[i], m.finish[h], [m.x[h, i, j]]))
    for name, i, j, before, after, xs in links:
        big_m = graph.latest[i] + graph.step[i, j] - graph.earliest[j]
        if big_m > SLACK:
            yield name, _if(lpSum(xs), after - before, at_least=graph.step[i, j], big_m=big_m)


def eq8_waiting(m: VehicleModel) -> Rows:
    """(8) summed along a route. Only the sum of its w[i] is priced, and this needs no big-M."""
    for h in m.vehicles:
        busy = weighted((m.graph.step[i, j], m.x[h, i, j]) for i, j in m.driven(h))
        yield f"{h + 1}", m.finish[h] == m.departure[h] + busy + m.w[h]


def eq9_load(m: VehicleModel, load: Load | None = None) -> Rows:
    """Q[j] = Q[i] + q[j] on a driven arc. Only too high a load does harm, so >= is enough."""
    load = load or m.seats
    q = load.q
    for (i, j), xs in m.between.items():
        big_m = load.most(i) + q[j] - max(0, q[j])
        if big_m > 0:
            yield (
                f"{i + 1}_{j + 1}",
                _if(lpSum(xs), load.Q[j] - load.Q[i], at_least=q[j], big_m=big_m),
            )


def eq10_duration(m: VehicleModel) -> Rows:
    for h, car in enumerate(m.graph.cars):
        if car.max_duration < m.graph.span:
            yield f"{h + 1}", m.finish[h] - m.departure[h] <= car.max_duration + m.graph.leeway


def eq11_windows(m: VehicleModel) -> Rows:
    times = [(f"{i + 1}", i, m.B[i]) for i in m.stops]
    for h, car in enumerate(m.graph.cars):
        times += [(f"{h + 1}_start", car.start, m.departure[h])]
        times += [(f"{h + 1}_end", car.end, m.finish[h])]
    for name, node, time in times:
        yield f"{name}_earliest", time >= float(m.graph.earliest[node])
        yield f"{name}_latest", time <= float(m.graph.latest[node])


def eq12_capacity(m: VehicleModel, load: Load | None = None) -> Rows:
    """max(0, q[i]) <= Q[i] <= min(Q[h], Q[h] + q[i]), for whichever vehicle h calls at i."""
    load = load or m.seats
    for i in m.stops:
        q, most = load.q[i], load.most(i)
        less_room = weighted(
            (most - min(capacity, capacity + q), x)
            for h, capacity in enumerate(load.capacity)
            for x in m.leaving[h, i]
        )
        yield f"{i + 1}_least", load.Q[i] >= max(0, q)
        yield f"{i + 1}_most", load.Q[i] + less_room <= most


def precedence(m: VehicleModel) -> Rows:
    """Not in the paper: a drop-off comes after its pickup."""
    graph, n = m.graph, m.graph.n
    for i in m.riders:
        # A ride that outlasts all windows is ruled out just as well by a smaller number.
        least = min(graph.least_ride[i], 2 * graph.span + 1)
        big_m = graph.latest[i] + least - graph.earliest[n + i]
        if big_m > SLACK:
            yield f"{i + 1}", _if(m.s[i], m.B[n + i] - m.B[i], at_least=least, big_m=big_m)


def ride_time(m: VehicleModel) -> Rows:
    """Not in the paper: a limit on the time aboard."""
    graph, n = m.graph, m.graph.n
    for i in m.riders:
        most = graph.max_ride[i]
        big_m = graph.latest[n + i] - graph.earliest[i] - most
        if big_m > SLACK:
            yield f"{i + 1}", _if(m.s[i], m.B[i] - m.B[n + i], at_least=-most, big_m=big_m)


def order(m: Model) -> Rows:
    """Not in the paper: where no time passes, a rank u rules out cycles and keeps precedence."""
    graph, n = m.graph, m.graph.n
    instant = _INSTANT * graph.span
    arcs = [arc for arc in m.between if graph.step[arc] <= instant]
    stops = sorted({stop for arc in arcs for stop in arc})
    u = {i: m.variable(f"u_{i + 1}", 1, len(stops)) for i in stops}
    for i, j in arcs:
        yield f"{i + 1}_{j + 1}", _if(lpSum(m.between[i, j]), u[j] - u[i], 1, big_m=len(stops))
    for i in stops:
        if i < n and n + i in u:
            yield f"{i + 1}", u[n + i] >= u[i] + 1


def overtime(m: Model) -> Rows:
    """Not in the paper: leeway is priced like waiting, so a plan gains nothing by taking it."""
    for i in m.stops:
        m.z[i] = m.continuous(f"z_{i + 1}")
        yield f"{i + 1}", m.B[i] - m.z[i] <= float(m.graph.latest[i] - m.graph.leeway)


def resources(m: VehicleModel) -> Rows:
    """Each is a load of its own, like the seats."""
    for k in range(1, m.q.shape[1]):
        load = m.load(f"R_{k}", m.q[:, k], m.room[:, k].tolist())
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


ROUTING = (eq2_served, eq3_start, eq4_end, eq5_flow, eq6_once, eq7_same_vehicle)
AS_PRINTED = (
    *ROUTING,
    eq8_time,
    eq8_waiting,
    eq9_load,
    eq10_duration,
    eq11_windows,
    eq12_capacity,
    precedence,
    ride_time,
    order,
)
# The loading constraints beyond seats. An instance without a rule has no rows for it.
SHARING = (resources, headcount, groups, private_rides)


def _if(switch: Expression, difference: Expression, at_least: float, big_m: float) -> Constraint:
    """`switch` = 1 implies `difference` >= `at_least`."""
    return difference >= float(at_least) - float(max(big_m, _LEAST_BIG_M)) * (1 - switch)


def _carried(m: VehicleModel, load: Load) -> Rows:
    yield from eq9_load(m, load)
    yield from eq12_capacity(m, load)
