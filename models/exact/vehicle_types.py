"""Which vehicle kinds can be priced in one go."""

from collections import defaultdict

from ..routing.problem import Problem


def cabin_of(problem: Problem, vehicle_type: int) -> tuple[int, ...]:
    """Equal for kinds that can have the same riders aboard."""
    return int(problem.vehicle_types[vehicle_type].capacity), *problem.resources[
        vehicle_type
    ].tolist()


def alike_but_for_start(problem: Problem) -> list[list[int]]:
    """Kinds that differ only in where and when they start, and in their fixed costs."""
    groups = defaultdict(list)
    for index, vehicle_type in enumerate(problem.vehicle_types):
        end = problem.nodes[vehicle_type.end]
        limits = end.place, end.latest, vehicle_type.max_duration
        groups[limits, cabin_of(problem, index), vehicle_type.distance_cost].append(index)
    return list(groups.values())
