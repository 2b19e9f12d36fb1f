"""How much of the time or of the iterations is spent."""

import math

from ...models.runtime.run import Run


class Budget:
    """With a limit on iterations alone, nothing in the search depends on the clock."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.iterations = 0
        self.renew(math.inf)

    def renew(self, iterations: float, seconds: float = math.inf) -> None:
        """Count from here, for this many further iterations and at most to the run's end."""
        self._first, self._last = self.iterations, self.iterations + iterations
        self._began, self._seconds = self.run.elapsed, min(seconds, self.run.remaining)

    @property
    def seconds(self) -> float:
        return self._seconds

    @property
    def spent(self) -> float:
        """The share of the nearer limit; 1 or more when the search must end."""
        if self.run.is_over or self.iterations >= self._last or self._seconds <= 0:
            return 1.0
        by_iterations = (self.iterations - self._first) / (self._last - self._first)
        return max(by_iterations, (self.run.elapsed - self._began) / self._seconds)

    @property
    def is_over(self) -> bool:
        return self.spent >= 1

    def allow(self, iterations: float) -> int:
        return int(min(iterations, self._last - self.iterations))

    def charge(self, iterations: float) -> None:
        """Count other work as the iterations that would take about as long."""
        self.iterations += self.allow(math.ceil(iterations))


class Stage:
    """A stretch that ends after `iterations`, or when the budget is spent up to `until`."""

    def __init__(self, budget: Budget, iterations: float = math.inf, until: float = 1.0) -> None:
        self.iterations = max(iterations, 1)
        self._budget, self._first = budget, budget.iterations
        self._from, self._until = budget.spent, min(until, 1.0)

    @property
    def made(self) -> int:
        return self._budget.iterations - self._first

    @property
    def progress(self) -> float:
        spent = self._budget.spent
        if spent >= self._until:
            return 1.0
        return max(self.made / self.iterations, (spent - self._from) / (self._until - self._from))

    @property
    def is_over(self) -> bool:
        return self.progress >= 1
