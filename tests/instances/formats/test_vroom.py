"""VROOM's JSON, by hand and against VROOM itself."""

import json
import random
from copy import deepcopy

import pytest

from ridebench.instances import InputError, Stop, read
from ridebench.models import Route, Solution, check, read_solution
from tests.support.brute_force import best_plan
from tests.support.data import CASES
from tests.support.samples import saved

SAMPLE = json.loads((CASES / "formats/vroom-shipments.json").read_text())
TABLE = SAMPLE["matrices"]["car"]["durations"]


def document(vehicle=(), shipment=(), pickup=(), second=None, **top):
    """The sample with keys added, a `second` vehicle, or keys at the top replaced or removed."""
    made = deepcopy(SAMPLE)
    made["vehicles"][0].update(vehicle)
    made["shipments"][0].update(shipment)
    made["shipments"][0]["pickup"].update(pickup)
    if second is not None:
        made["vehicles"].append(SAMPLE["vehicles"][0] | {"id": 2} | second)
    return {key: value for key, value in (made | top).items() if value is not None}


def shipments(*extras):
    return [
        {"pickup": {"id": id_, "location_index": 1, "time_windows": [[60, 60]]}}
        | {"delivery": {"id": id_, "location_index": 2}, **extra}
        for id_, extra in enumerate(extras, start=1)
    ]


@pytest.fixture
def reading(tmp_path):
    return lambda made: read(saved(tmp_path, json.dumps(made), "vroom.json"))


def best(instance):
    return check(instance, best_plan(instance))


@pytest.mark.parametrize(
    "made",
    [
        SAMPLE,
        document(matrices=None, matrix=TABLE, meta={"NAME": "x"}, jobs=[], options={"g": False}),
        document(options={"l": 5, "x": 3, "t": 4, "c": False}),
        document({"profile": "bike", "description": "b"}, matrices={"bike": {"durations": TABLE}}),
        document({"skills": [1, 2], "breaks": [], "end_index": None}, {"skills": [2]}),
        document({"capacity": [9, 4, 9]}, {"amount": [0, 1, 5]}),
        document({"capacity": None, "id": 2**63}, {"amount": None}),
    ],
)
def test_the_sample_in_any_spelling_is_a_route_of_180_seconds(reading, made):
    verdict = best(reading(made))
    assert (verdict.served, verdict.distance, verdict.routes[0].finish) == (("1",), 180, 180)


@pytest.mark.parametrize(
    ("made", "message"),
    [
        (document(jobs=[{"id": 1, "location_index": 1}]), "jobs: ridebench cannot express jobs"),
        (document({"breaks": [{"id": 1}]}), r"vehicles\[0\].breaks: ridebench cannot"),
        (document({"max_tasks": 1}), "max_tasks: ridebench cannot"),
        (document({"max_travel_time": 0}), "max_travel_time: ridebench cannot"),
        (document({"max_distance": 9}), "max_distance: ridebench cannot"),
        (document({"steps": [{"type": "start"}]}), "steps: ridebench cannot"),
        (document(pickup={"time_windows": [[0, 1], [5, 9]]}), "pickup.time_windows: .* several"),
        (document(second={"speed_factor": 2}), "speed_factor: ridebench cannot"),
        (
            document(
                second={"costs": {"per_km": 1}},
                matrices={"car": {"durations": TABLE, "distances": TABLE}},
            ),
            "costs: ridebench cannot express .* ratio of per_km to per_hour",
        ),
        (document(second={"costs": {"per_task_hour": 1}}), "per_task_hour: ridebench cannot"),
        (
            document(pickup={"service_per_type": {"van": 5}}, second={"type": "van"}),
            "pickup.service_per_type: ridebench cannot",
        ),
        (
            document(pickup={"location_index": 0, "setup": 5, "time_windows": [[0, 9]]}),
            "pickup.setup: ridebench cannot",
        ),
        (
            document(
                second={"profile": "bike"},
                matrices={"car": {"durations": TABLE}, "bike": {"durations": TABLE[::-1]}},
            ),
            "profile: ridebench cannot",
        ),
        (document({"colour": 1}), r"vehicles\[0\]: unknown key 'colour'"),
        (document({"costs": {"per_mile": 1}}), "costs: unknown key 'per_mile'"),
        (document(pickup={"servce": 1}), "did you mean 'service'"),
        (document(options={"z": 1}), "options: unknown key 'z'"),
        (document(depots=[]), "unknown key 'depots'"),
        (document(matrices={"car": {"durations": TABLE, "tolls": TABLE}}), "unknown key 'tolls'"),
        (document(matrices=None), "matrices: is missing"),
        (document({"profile": "bike"}), "matrices.bike: is missing"),
        (document({"costs": {"per_km": 1}}), "matrices.car.distances: is missing"),
        (document({"start_index": None}), "needs a start_index or an end_index"),
        (document({"end": [2, 48]}), "end_index: is missing beside end"),
        (document(pickup={"location_index": 3}), "location_index: is 3, but the matrix has only"),
        (document(shipment={"amount": [1, 1]}), "amount: has 2 numbers"),
        (document(shipment={"priority": 101}), "priority: expected at most 100"),
        (document(shipments=SAMPLE["shipments"] * 2), r"shipments\[1\].pickup.id: duplicate"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_cannot_be_read_is_refused_by_name(reading, made, message):
    with pytest.raises(InputError, match=message):
        reading(made)


def test_priority_comes_before_the_number_served_and_that_before_cost(reading):
    small, dear = {"amount": [2]}, {"costs": {"fixed": 10**6}}
    crowd = shipments(small, small, {"amount": [4]})
    assert best(reading(document(dear, shipments=crowd))).served == ("1", "2")
    crowd[2]["priority"] = 1
    assert best(reading(document(dear, shipments=crowd))).served == ("3",)


def test_a_shipment_without_a_load_fits_into_a_full_vehicle(reading):
    crowd = shipments({"amount": [4], "priority": 1}, {"amount": [1]}, {"amount": [0]}, {})
    with pytest.warns(UserWarning, match="a load of 1 is shown as 10 seats"):
        assert best(reading(document(shipments=crowd))).served == ("1", "3", "4")


def test_further_load_dimensions_and_skills_are_resources(reading):
    walker, chair = {"amount": [2, 0], "skills": [7]}, {"amount": [0, 1], "skills": [7, 8]}
    van = {"capacity": [4, 1], "skills": [7, 8, 9]}
    crowd = shipments(walker, walker, walker, chair, chair)
    instance = reading(document(van, second={"capacity": [4, 0], "skills": [7]}, shipments=crowd))
    assert [each.resources for each in instance.vehicles] == [{"load 2": 1, "skill 8": 2}, {}]
    assert [(each.seats, each.needs) for each in instance.requests[2:4]] == [
        (2, {}),
        (0, {"load 2": 1, "skill 8": 1}),
    ]


def test_setup_passes_inside_the_window(reading):
    instance = reading(document(pickup={"setup": 7, "service": 3, "time_windows": [[0, 60]]}))
    assert instance.requests[0].pickup == Stop(1, (0, 60), 10)


def test_distances_that_cost_nothing_are_not_dropped_in_silence(reading):
    with pytest.warns(UserWarning, match="matrices.car.distances is unused"):
        reading(document(matrices={"car": {"durations": TABLE, "distances": TABLE}}))


def test_null_is_no_road(reading):
    table = [[0, None, 1], [1, 0, 1], [1, 1, 0]]
    assert best(reading(document(matrices={"car": {"durations": table}}))).served == ()


def test_coordinates_are_kept_for_maps(reading):
    delivery = {"id": 2, "location_index": 2, "location": [2.3, 48.3]}
    made = document({"start": [2.1, 48.1]}, {"delivery": delivery}, {"location": [2.2, 48.2]})
    instance = reading(made)
    assert instance.is_geographic
    assert instance.locations == ((2.1, 48.1), (2.2, 48.2), (2.3, 48.3))


def random_document(seed):
    rng = random.Random(seed)
    size, has_setups = rng.choice([4, 12]), rng.random() < 0.4

    def table():
        return [[rng.randint(1, 90) * (i != j) for j in range(size)] for i in range(size)]

    def step(id_):
        made = {"id": id_, "location_index": rng.randrange(size), "service": rng.choice([0, 9])}
        if rng.random() < (0.15 if has_setups else 0.7):
            opens = rng.randint(0, 150)
            made["time_windows"] = [[opens, opens + rng.randint(20, 150)]]
        return made | {"setup": rng.choice([0, 30]) * has_setups}

    tables, costs = {"durations": table()}, rng.choice([{}, {"per_task_hour": 7200}])
    if (pricing := rng.randrange(4)) == 1:
        tables["costs"] = table()
    elif pricing == 2:
        tables["distances"] = table()
        costs |= {"per_hour": rng.choice([0, 7200]), "per_km": 3000}
    speed = rng.choice([1, 1, 0.5, 1.5])
    ends = [["start_index"], ["end_index"], ["start_index", "end_index"]]
    return {
        "vehicles": [
            {key: rng.randrange(size) for key in rng.choice(ends)}
            | {"id": id_, "capacity": [rng.randint(1, 3), 50], "speed_factor": speed}
            | {"time_window": [rng.choice([0, 20]), rng.randint(150, 400)]}
            | {"costs": costs | {"fixed": rng.choice([0, 100])}}
            for id_ in range(rng.randint(1, 2))
        ],
        "shipments": [
            {"pickup": step(id_), "delivery": step(id_), "amount": [rng.randint(0, 2), 1]}
            | {"priority": rng.choice([0, 0, 10, 30])}
            for id_ in range(3)
        ],
        "matrices": {"car": tables},
    }


def with_differences(made, seed):
    """Three load dimensions, skills, and prices that differ by a factor."""
    rng = random.Random(f"differences {seed}")
    for vehicle in made["vehicles"]:
        vehicle["capacity"][1:] = rng.randint(1, 2), rng.randint(0, 2)
        vehicle["skills"] = rng.sample([1, 2, 3], rng.randint(1, 3))
        if "costs" not in made["matrices"]["car"]:
            rates, factor = {"per_hour": 3600, "per_km": 0} | vehicle["costs"], rng.randint(1, 3)
            vehicle["costs"] |= {key: factor * rates[key] for key in ("per_hour", "per_km")}
    for shipment in made["shipments"]:
        shipment["amount"][1:] = rng.randint(0, 1), rng.randint(0, 1)
        shipment["skills"] = rng.sample([1, 2, 3], rng.randint(0, 1))
    return made


def solved_by_vroom(folder, made, instance):
    """With a matrix for every profile, VROOM asks no server."""
    task = pytest.importorskip("vroom").Input.from_json(saved(folder, json.dumps(made), "v.json"))
    found = task.solve(exploration_level=5, nb_threads=1)
    if not len(found._routes):
        return Solution(), 0
    answer = saved(folder, json.dumps(found.to_dict()), "answer.json")
    return read_solution(answer, instance), found.summary.cost


def starting_from(made, plan):
    """VROOM raises an error if a route that it is to start from breaks a constraint."""
    made, types = deepcopy(made), {"pickup": "pickup", "dropoff": "delivery"}
    for route in plan.routes:
        steps = [{"type": types[stop.action], "id": int(stop.request)} for stop in route.stops]
        made["vehicles"][int(route.vehicle)]["steps"] = steps
    return made


def needs_company(instance, plan):
    """VROOM bars a shipment from a vehicle that could not serve it alone, shortcuts or not."""
    alone = (
        Route(route.vehicle, [each for each in route.stops if each.request == stop.request])
        for route in plan.routes
        for stop in route.stops
    )
    return not all(check(instance, Solution([route])).feasible for route in alone)


@pytest.mark.filterwarnings("ignore:some loads")
@pytest.mark.parametrize(
    "seed", [n if n % 40 < 15 else pytest.param(n, marks=pytest.mark.slow) for n in range(80)]
)
def test_vroom_and_the_checker_agree_on_plans_and_their_cost(reading, tmp_path, seed):
    made = random_document(seed) if seed < 40 else with_differences(random_document(seed), seed)
    try:
        instance = reading(made)
    except InputError as error:
        assert "setup time" in error.problem  # noqa: PT017 (most seeds raise nothing)
        return
    ours = best(instance)
    theirs, cost = solved_by_vroom(tmp_path, made, instance)
    verdict = check(instance, theirs)
    assert verdict.profit <= ours.profit + 1e-6
    if not needs_company(instance, best_plan(instance)):
        # It accepts our optimum as a start, and cannot improve on it by its own measure.
        theirs, _ = solved_by_vroom(tmp_path, starting_from(made, best_plan(instance)), instance)
        assert check(instance, theirs).profit == pytest.approx(ours.profit, abs=1e-6)
    if "per_task_hour" not in made["vehicles"][0]["costs"]:
        assert verdict.driving_cost + verdict.fixed_cost == pytest.approx(cost, abs=2.1)
