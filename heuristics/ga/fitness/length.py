"""The published fitness (section 3.2): the distance that riders are carried."""

from ....models.jit.arrays import Floats, Ints
from ....models.jit.decorators import kernel
from ....models.routing.problem import Problem, leg
from ..chromosome import SEPARATOR


@kernel
def fill_carried_lengths(problem: Problem, population: Ints, lengths: Floats) -> None:
    for row in range(len(population)):
        genes = population[row]
        carried, aboard = 0.0, 0
        for position in range(len(genes)):
            if genes[position] == SEPARATOR:
                continue
            node = genes[position] - 1
            if aboard:
                carried += aboard * leg(problem, genes[position - 1] - 1, node)[0]
            aboard += 1 if node < len(problem.riders) else -1
        lengths[row] = carried
