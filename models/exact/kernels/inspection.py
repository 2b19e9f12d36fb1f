"""What listed routes pay at given prices."""

from ...jit.arrays import Floats, Ints
from ...jit.decorators import kernel
from .bits import lowest
from .records import Words


@kernel
def deduct_prices(
    worths: Floats, paths: tuple[Words, Ints], by_node: Floats, by_row: Floats, row_marks: Words
) -> None:
    """`paths` holds a table's starts and stops. A subset row charges every second marked node."""
    starts, stops = paths
    for route in range(len(worths)):
        path, paid = stops[starts[route] : starts[route + 1]], 0.0
        for node in path:
            paid += by_node[node]
        for word in range(row_marks.shape[1]):
            odd = 0
            for node in path:
                charged = odd & row_marks[node, word]
                odd ^= row_marks[node, word]
                while charged:
                    paid += by_row[lowest(word, charged)]
                    charged &= charged - 1
        worths[route] -= paid
