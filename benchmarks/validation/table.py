"""What `validate` returns."""

from collections import Counter
from dataclasses import dataclass, field
from pathlib import Path

from ...instances import Instance
from ...instances.errors import suggestion
from ...instances.support.display import printable
from .trial import BROKEN, CRASHED, FALSE, HUNG, SHORT, UNSUPPORTED

RESPECTED, MASKED, NOT_RUN, NONE = "respected", "masked", "not run", "none"
FAULTS = (BROKEN, FALSE, CRASHED, HUNG)

_LEGEND = {
    BROKEN: "the checker rejects a plan",
    SHORT: "valid but short of the optimum: the solver is weak, too strict, or misprices",
    MASKED: "cannot be judged until the rule named is mended",
    UNSUPPORTED: "the solver declines such instances",
    NOT_RUN: "left out, as the solver had hung or died too often",
}


@dataclass(frozen=True, kw_only=True)
class Row:
    """How a solver did on one rule, on the random instances, or on one kind of claim or failure.

    Attributes
    ----------
    equation
        The paper's number, such as ``"(11)"``; empty for what the paper lacks.
    outcome
        ``respected``, ``short``, ``unsupported``, ``masked``, ``not run`` or, for a claim, crash
        or hang that never came, ``none``. The faults are ``broken``, ``false``, ``crashed``
        and ``hung``.
    right, runs
        How many runs had nothing wrong in this respect, and how many were made.
    note
        What went wrong, on `example` if there is one.
    example
        The smallest instance found that shows the failure.
    origin
        The probe that the example comes from, and the seed and time limit that repeat it.
    file
        Where the example was written.
    """

    equation: str = ""
    name: str
    outcome: str
    right: int
    runs: int
    note: str = ""
    example: Instance | None = field(default=None, repr=False)
    origin: str = ""
    file: Path | None = None

    @property
    def title(self) -> str:
        return f"{self.equation} {self.name}".strip()


@dataclass(frozen=True, repr=False)
class Validation:
    """A row for each rule. It prints as a table, and is true if the solver `passed`."""

    solver: str
    rows: tuple[Row, ...]

    @property
    def passed(self) -> bool:
        """Whether there was no invalid plan, false claim, crash or hang."""
        return not any(row.outcome in FAULTS for row in self.rows)

    def assert_passed(self, *, optimal: bool = False) -> None:
        """Raise AssertionError with the table unless it passed and, if asked, never fell short."""
        __tracebackhide__ = True
        if not self.passed or (optimal and any(row.outcome == SHORT for row in self.rows)):
            raise AssertionError(f"{self._conclusion()}\n\n{self}")

    def __bool__(self) -> bool:
        return self.passed

    def __getitem__(self, name: str) -> Row:
        rows = {row.name: row for row in self.rows}
        if name not in rows:
            raise KeyError(f"no row {name!r}; {suggestion(name, rows)}")
        return rows[name]

    def __repr__(self) -> str:
        outcomes = {row.outcome for row in self.rows}
        legend = [f"{outcome}: {text}" for outcome, text in _LEGEND.items() if outcome in outcomes]
        examples = [_describe(row, row.example) for row in self.rows if row.example is not None]
        blocks = [self._table(), legend, *examples, [self._conclusion()]]
        return "\n\n".join("\n".join(map(printable, lines)) for lines in blocks if lines)

    def _table(self) -> list[str]:
        width = max(len(row.name) for row in self.rows)
        cells = [("eq.", "rule", "outcome", "right", "note")]
        cells += [(r.equation, r.name, r.outcome, f"{r.right}/{r.runs}", r.note) for r in self.rows]
        line = f"{{:<4}}  {{:<{width}}}  {{:<11}}  {{:>7}}  {{}}"
        return [line.format(*row).rstrip() for row in cells]

    def _conclusion(self) -> str:
        if self.passed:
            counts = Counter(r.outcome for r in self.rows if r.outcome != NONE).most_common()
            return f"{self.solver} passes: {', '.join(f'{n} {kind}' for kind, n in counts)}"
        faults = (row.title for row in self.rows if row.outcome in FAULTS and row.example)
        return f"{self.solver} fails: {', '.join(faults)}"


def _describe(row: Row, example: Instance) -> list[str]:
    sizes = {"request": len(example.requests), "vehicle": len(example.vehicles)}
    size = " and ".join(f"{count} {noun}{'s' * (count > 1)}" for noun, count in sizes.items())
    where = [f"  {row.file}, drawn in {row.file.with_suffix('.png').name}"] if row.file else []
    return [f"{row.title}, on {size}: {row.note}", f"  {row.origin}", *where]
