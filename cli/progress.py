"""A live line on the terminal while a solver runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ..models import TracePoint
from .terminal import err


@contextmanager
def solve_progress(solver: str) -> Iterator[Callable[[TracePoint], None] | None]:
    """A callback for `on_progress`; None where nobody is watching."""
    if not err.is_terminal:
        yield None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    columns = SpinnerColumn(), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=err, transient=True, refresh_per_second=4) as progress:
        task = progress.add_task(f"{solver}: looking for a first plan", total=None)

        def show(point: TracePoint) -> None:
            values = {"profit": point.profit, "bound": point.bound}
            known = [f"{name} {value:.4f}" for name, value in values.items() if value is not None]
            line = f"{solver}: {', '.join(known)} (Ctrl-C stops and keeps the best plan)"
            progress.update(task, description=line)

        yield show
