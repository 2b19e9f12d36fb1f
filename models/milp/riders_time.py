"""Not in the paper: the prices on riders' waits, detours and lateness, for either form.

Each priced time is a variable, which a row keeps from being less than it is in the schedule.
"""

from ..runtime.tolerance import Tolerance
from .variables import Model, Rows, VehicleModel

# An overrun as long as the time span costs at least this many cost scales.
_LEAST_PRICE_OF_OVERRUN = 100


def unserved_at_rest(m: VehicleModel) -> Rows:
    """The printed form leaves B free at a stop that is not served. Here it stays at the opening."""
    for i in m.stops:
        yield f"{i + 1}", m.start(i) <= float(m.graph.latest[i]) * m.s[i % m.graph.n]


def rider_wait(m: Model) -> Rows:
    return _time_past(m, 0, "wait", m.graph.network.instance.economics.rider_wait_cost)


def lateness(m: Model) -> Rows:
    return _time_past(m, 1, "late", m.graph.network.problem.lateness_cost)


def detour(m: Model) -> Rows:
    """On a matrix a ride may beat the direct one, so the variable counts from the least ride."""
    graph, problem = m.graph, m.graph.network.problem
    price = problem.detour_cost * graph.time_unit
    for i in m.riders if price else ():
        direct = float(problem.riders[i].direct_ride) / graph.time_unit
        least = direct if graph.network.is_metric else float(graph.least_ride[i])
        m.costs.append((price * (least - direct), m.s[i]))
        if least < graph.span:
            extra = m.continuous(f"detour_{i + 1}")
            m.costs.append((price, extra))
            yield f"{i + 1}", extra >= m.start(graph.n + i) - m.start(i) - least * m.s[i]


RIDERS_TIME = (rider_wait, detour, lateness)


def overrun(m: Model) -> Rows:
    """Like `overtime`, where the leeway of any limit could pay. It costs more than all can gain."""
    graph, instance = m.graph, m.graph.network.instance
    limits = [(f"{i + 1}", m.start(i), graph.latest[i] - graph.leeway) for i in m.stops]
    for i in m.riders:
        ride = m.start(graph.n + i) - m.start(i)
        limits.append((f"{i + 1}_ride", ride, graph.max_ride[i] - graph.leeway))
    prices = instance.economics
    per_rider = prices.waiting_cost + prices.rider_wait_cost + prices.detour_cost
    gain = graph.n * (per_rider + 2 * prices.lateness_cost) * graph.time_unit
    least = _LEAST_PRICE_OF_OVERRUN * Tolerance(instance).cost_scale(None) / max(graph.span, 1.0)
    m.overrun = m.continuous("overrun")
    m.penalties.append((-max(gain, least), m.overrun))
    for name, time, limit in (*limits, *m.route_limits()):
        if limit < graph.span:
            yield name, time - m.overrun <= float(limit)


def _time_past(m: Model, k: int, symbol: str, price: float) -> Rows:
    """How long after `Graph.free[k]` a service starts. What has passed at the opening is fixed."""
    graph, price = m.graph, price * m.graph.time_unit
    for i in m.stops:
        free, served = float(graph.free[k, i]), m.s[i % graph.n]
        if free < 0:
            m.costs.append((price * -free, served))
        if (since := float(graph.opens[i]) + max(free, 0.0)) < graph.latest[i]:
            time = m.continuous(f"{symbol}_{i + 1}")
            m.costs.append((price, time))
            yield f"{i + 1}", time >= m.start(i) - since * served
