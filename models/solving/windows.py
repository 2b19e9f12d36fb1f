"""Windows narrowed to what the other constraints already imply."""

import numpy as np

from .kernels.records import Floats, Problem


def narrow_windows(problem: Problem, least_ride: Floats | float = 0.0) -> Problem:
    """The same problem, in which hopeless stops are turned down sooner.

    `least_ride` must not exceed the driving time of any path from a pickup to its drop-off.
    A rider who cannot be served may get a window that ends before it starts.
    """
    n = len(problem.riders)
    nodes = problem.nodes.copy()
    pickups, dropoffs = nodes[:n], nodes[n : 2 * n]
    shortest, longest = pickups["service"] + least_ride, problem.riders["max_ride"]
    pickups["earliest"] = np.maximum(pickups["earliest"], dropoffs["earliest"] - longest)
    dropoffs["latest"] = np.minimum(dropoffs["latest"], pickups["latest"] + longest)
    dropoffs["earliest"] = np.maximum(dropoffs["earliest"], pickups["earliest"] + shortest)
    pickups["latest"] = np.minimum(pickups["latest"], dropoffs["latest"] - shortest)
    return problem._replace(nodes=nodes)
