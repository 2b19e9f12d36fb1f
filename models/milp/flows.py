"""Constraints (7) to (12) for pools of vehicles: times and riders flow along the driven arcs.

None has a big-M that switches a constraint off, so the LP bound is much closer to the optimum.

Time is one flow, for (8), (10) and (11). A served stop has one driven arc in and one out, so a sum
over its arcs picks out that arc's time. For (7), (9), (12) and precedence, vehicles flow through
the events, or else each rider has a flow.
"""

from collections import defaultdict
from collections.abc import Iterator

from pulp import lpSum

from .events import Move
from .graph import Arc, Graph
from .variables import LEAST_TERM, Expression, Model, Pool, Rows, Variable, weighted

Window = tuple[float, float]


class FlowModel(Model):
    """Each pool has a `Layer`. B[i] is 0 at a stop that is not served."""

    def __init__(self, graph: Graph, pools: list[Pool]) -> None:
        super().__init__(graph, pools)
        self.layers = [Layer(self, h) for h in self.vehicles]

    def label(self, node: int) -> str:
        """A pool may have several starts, so each bears the number of its first vehicle."""
        label = super().label(node)
        if label == "start":
            label += str(self.graph.network.fleet[node - len(self.stops)][0] + 1)
        return label

    def start(self, stop: int) -> Expression:
        return self.B[stop]

    def route_limits(self) -> Iterator[tuple[str, Expression, float]]:
        for layer in self.layers:
            closes = self.graph.latest[layer.pool.end] - self.graph.leeway
            for arc in layer.arcs_into[layer.pool.end]:
                name, step = layer.name(*arc), layer.step(arc)
                yield name, layer.time(arc) + step, closes
                if layer.out:
                    yield f"{name}_duration", layer.out[arc] + step, layer.pool.max_duration


class Layer:
    """What flows along the arcs of pool h. It has either y or f.

    Attributes
    ----------
    x
        [i, j]: the model's x[h, i, j].
    window
        [i, j]: the earliest and latest B[i] from which a route can go on to j.
    delay
        [i, j]: how long after that earliest time B[i] is, if the arc is driven; otherwise 0.
    out
        [i, j]: the time from the vehicle's departure to B[i], if the pool's duration has a limit.
    w
        [i]: the waiting before a stop, for each stop that the pool can call at.
    y
        [move]: 1 if a vehicle makes this move from one event to the next.
    f
        [r][i, j]: 1 if rider r is aboard on the arc.
    """

    def __init__(self, model: Model, h: int) -> None:
        self._model, self.h, self.pool = model, h, model.pools[h]
        self.x: dict[Arc, Variable] = {}
        self.window: dict[Arc, Window] = {}
        self.delay: dict[Arc, Variable] = {}
        self.out: dict[Arc, Variable] = {}
        self.w: dict[int, Variable] = {}
        self.y: dict[Move, Variable] = {}
        self.f: dict[int, dict[Arc, Variable]] = {}
        self.arcs_from: dict[int, list[Arc]] = defaultdict(list)
        self.arcs_into: dict[int, list[Arc]] = defaultdict(list)

    def add_time(self, arc: Arc, earliest: float, latest: float) -> None:
        model = self._model
        self.x[arc] = model.x[self.h, *arc]
        self.window[arc] = earliest, max(earliest, latest) + model.graph.leeway
        self.delay[arc] = model.continuous(f"delay_{self.name(*arc)}")
        self.arcs_from[arc[0]].append(arc)
        self.arcs_into[arc[1]].append(arc)
        for stop in arc:
            if stop in model.stops and stop not in self.w:
                self.w[stop] = model.continuous(f"w_{self.name(stop)}")
                model.w.append(self.w[stop])

    def add_move(self, move: Move) -> None:
        self.y[move] = self._model.continuous(f"y_{self.name(*move.arc)}_{len(self.y) + 1}")

    def add_ride(self, r: int, arc: Arc) -> None:
        """Whoever leaves the pickup or reaches the drop-off has the rider aboard: there f is x."""
        is_certain = arc[0] == r or arc[1] == r + self._model.graph.n
        f = self.x[arc] if is_certain else self._model.continuous(f"f_{self.name(r, *arc)}")
        self.f[r][arc] = f

    def time(self, arc: Arc) -> Expression:
        """B[i] · x[h, i, j], the product that the paper prints in (8)."""
        return self.window[arc][0] * self.x[arc] + self.delay[arc]

    def step(self, arc: Arc) -> Expression:
        """The service at i and the drive to j, if the arc is driven."""
        return float(self._model.graph.step[arc]) * self.x[arc]

    def visits(self, stop: int) -> Expression:
        return lpSum(self.x[arc] for arc in self.arcs_from[stop])

    def name(self, *nodes: int) -> str:
        return "_".join([f"{self.h + 1}", *map(self._model.label, nodes)])


def eq8_time_flow(m: FlowModel) -> Rows:
    """Service at a stop starts after the arrival and the waiting. The next arc takes that on."""
    for layer in m.layers:
        for i, w in layer.w.items():
            arrival = lpSum(layer.time(arc) + layer.step(arc) for arc in layer.arcs_into[i])
            yield layer.name(i), lpSum(map(layer.time, layer.arcs_from[i])) == arrival + w


def eq8_service(m: FlowModel) -> Rows:
    """Defines B."""
    for i in m.stops:
        times = (layer.time(arc) for layer in m.layers for arc in layer.arcs_from[i])
        yield f"{i + 1}", m.B[i] == lpSum(times)


def eq10_duration_flow(m: FlowModel) -> Rows:
    """The time since the vehicle's departure grows as B does."""
    for layer in m.layers:
        if layer.pool.max_duration >= m.graph.span:
            continue
        out = layer.out = {arc: m.continuous(f"out_{layer.name(*arc)}") for arc in layer.x}
        for i, w in layer.w.items():
            arrival = lpSum(out[arc] + layer.step(arc) for arc in layer.arcs_into[i])
            yield layer.name(i), lpSum(out[arc] for arc in layer.arcs_from[i]) == arrival + w
        limit = layer.pool.max_duration + m.graph.leeway
        for arc, x in layer.x.items():
            yield layer.name(*arc), out[arc] + layer.step(arc) <= limit * x


def eq11_arc_windows(m: FlowModel) -> Rows:
    """An arc's time lies in its window, and is 0 if nobody drives it."""
    for layer in m.layers:
        for arc, (earliest, latest) in layer.window.items():
            yield layer.name(*arc), layer.delay[arc] <= (latest - earliest) * layer.x[arc]


def ride_time_flow(m: FlowModel) -> Rows:
    """Not in the paper: a ride lasts at least as long as the quickest way, and keeps its limit."""
    graph = m.graph
    for i in m.riders:
        if any(i in layer.w for layer in m.layers):
            ride = m.B[graph.n + i] - m.B[i]
            yield f"{i + 1}_least", ride >= float(graph.least_ride[i]) * m.s[i]
            if graph.max_ride[i] < graph.span:
                yield f"{i + 1}_most", ride <= float(graph.max_ride[i]) * m.s[i]


def cut_idling(m: FlowModel) -> Rows:
    """Strengthens (8): an early arrival by one arc is not offset by a late one by another."""
    for layer in m.layers:
        for j, w in layer.w.items():
            waits = []
            for arc in layer.arcs_into[j]:
                lead = float(m.graph.earliest[j] - m.graph.step[arc]) - layer.window[arc][0]
                if arc[0] in m.stops and lead > LEAST_TERM:
                    waits.append(m.continuous(f"w_{layer.name(*arc)}"))
                    yield layer.name(*arc), waits[-1] >= lead * layer.x[arc] - layer.delay[arc]
            if waits:
                yield layer.name(j), w >= lpSum(waits)


TIMING = (
    eq8_time_flow,
    eq8_service,
    eq10_duration_flow,
    eq11_arc_windows,
    ride_time_flow,
    cut_idling,
)


def eq7_event_flow(m: FlowModel) -> Rows:
    """A vehicle leaves each event that it reaches, and so keeps its riders until they alight."""
    for layer in m.layers:
        leaving, entering = defaultdict(list), defaultdict(list)
        for move, y in layer.y.items():
            leaving[move.before].append(y)
            entering[move.after].append(y)
        at_stops = (event for event in leaving if event.node in m.stops)
        for number, event in enumerate(at_stops, start=1):
            name = f"{layer.name(event.node)}_{number}"
            yield name, lpSum(entering[event]) == lpSum(leaving[event])


def eq12_event_arcs(m: FlowModel) -> Rows:
    """To drive an arc is to make one of its moves, and no event overfills the vehicle."""
    for layer in m.layers:
        moves = defaultdict(list)
        for move, y in layer.y.items():
            moves[move.arc].append(y)
        for arc, ys in moves.items():
            yield layer.name(*arc), layer.x[arc] == lpSum(ys)


def eq7_rider_flow(m: FlowModel) -> Rows:
    """A served rider travels from the pickup to the drop-off, on arcs that are driven."""
    for layer in m.layers:
        for r, flow in layer.f.items():
            served = layer.visits(r)
            balance = defaultdict(list, {r: [-served], r + m.graph.n: [served]})
            for (i, j), f in flow.items():
                balance[i].append(f)
                balance[j].append(-f)
                if f is not layer.x[i, j]:
                    yield layer.name(r, i, j), f <= layer.x[i, j]
            for i, terms in balance.items():
                yield layer.name(r, i), lpSum(terms) == 0


def eq12_rider_seats(m: FlowModel) -> Rows:
    return _room_on_arcs(m, 0)


def rider_resources(m: FlowModel) -> Rows:
    """Not in the paper: each resource is like the seats."""
    for k in range(1, m.q.shape[1]):
        yield from ((f"{k}_{name}", row) for name, row in _room_on_arcs(m, k))


LOADING = (eq7_event_flow, eq12_event_arcs, eq7_rider_flow, eq12_rider_seats, rider_resources)


def _room_on_arcs(m: FlowModel, k: int) -> Rows:
    """The riders on an arc leave room for a party that has just left, or is about to board."""
    q = m.q[:, k]
    for layer in m.layers:
        aboard = defaultdict(list)
        for r, flow in layer.f.items():
            for arc, f in flow.items() if q[r] else ():
                aboard[arc].append((q[r], f))
        for (i, j), riders in aboard.items():
            room = int(m.room[layer.h, k] - max(0, -q[i], q[j]))
            yield layer.name(i, j), weighted(riders) <= room * layer.x[i, j]
