"""What `validate` returns."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ...instances import Instance
from ...instances.errors import suggestion
from ...instances.support.display import counted, printable
from .trial import BROKEN, CRASHED, FALSE, HUNG, SHORT, UNSUPPORTED

RESPECTED, MASKED, NOT_RUN, NONE = "respected", "masked", "not run", "none"
DISAGREES, UNTESTED = "disagrees", "untested"
FAULTS = (BROKEN, DISAGREES, FALSE, CRASHED, HUNG)
# A summary only counts the rows with these outcomes, and names few of any others.
_COUNTED = (RESPECTED, MASKED, NOT_RUN)
_MOST_NAMED = 4

_LEGEND = {
    BROKEN: "the checker rejects a plan",
    SHORT: "valid but short of the optimum: the solver is weak, too strict, or misprices",
    MASKED: "cannot be judged until the rule named is fixed",
    UNSUPPORTED: "the solver declines such instances",
    DISAGREES: "the variant's MILP rows and its Python functions judge a plan differently",
    UNTESTED: "it never came into play, so a mistake in it would not show",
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
        and ``hung``. For a variant there are also ``untested`` and the fault ``disagrees``.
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
        """Whether there was no invalid plan, false claim, crash, hang or disagreement."""
        return not any(row.outcome in FAULTS for row in self.rows)

    def assert_passed(self, *, optimal: bool = False) -> None:
        """Raise AssertionError with the summary unless it passed and, if asked, was optimal."""
        __tracebackhide__ = True
        if not self.passed or (optimal and any(row.outcome == SHORT for row in self.rows)):
            raise AssertionError(f"{self._conclusion()}\n\n{self.summary()}")

    def __bool__(self) -> bool:
        return self.passed

    def __getitem__(self, name: str) -> Row:
        rows = {row.name: row for row in self.rows}
        if name not in rows:
            raise KeyError(f"no row {name!r}; {suggestion(name, rows)}")
        return rows[name]

    def __repr__(self) -> str:
        return self._text(self.rows, [], len(self.rows))

    def summary(self) -> str:
        """The rows that need attention, and a count of the other rules."""
        shown = [row for row in self.rows if row.outcome not in (*_COUNTED, NONE)]
        counts = Counter(row.outcome for row in self.rows if row.outcome in _COUNTED)
        rest = ", ".join(f"{count} {outcome}" for outcome, count in counts.most_common())
        lines = [f"{'other rules' if shown else 'rules'}: {rest}"] if rest else []
        return self._text(shown, lines, _MOST_NAMED)

    def _text(self, rows: Sequence[Row], rest: list[str], most_examples: int) -> str:
        outcomes = {row.outcome for row in self.rows}
        legend = [f"{outcome}: {text}" for outcome, text in _LEGEND.items() if outcome in outcomes]
        faults_first = sorted(rows, key=lambda row: row.outcome not in FAULTS)
        examples = [_describe(row, row.example) for row in faults_first if row.example is not None]
        if left_out := len(examples[most_examples:]):
            examples[most_examples:] = [[f"and {counted(left_out, 'more example')}"]]
        blocks = [_table(rows) + rest, legend, *examples, [self._conclusion()]]
        return "\n\n".join("\n".join(map(printable, lines)) for lines in blocks if lines)

    def _conclusion(self) -> str:
        """It names whatever a pass does not cover."""
        caveats = ", and ".join(
            f"{words} {_first_few(titles)}"
            for outcome, words in (
                (SHORT, "falls short on"),
                (UNSUPPORTED, "declines"),
                (UNTESTED, "is untested on"),
            )
            if (titles := [row.title for row in self.rows if row.outcome == outcome])
        )
        if self.passed:
            return f"{self.solver} passes" + (caveats and f", but {caveats}")
        faults = ", ".join(row.title for row in self.rows if row.outcome in FAULTS and row.example)
        return f"{self.solver} fails: {faults}" + (caveats and f"; it also {caveats}")


def _table(rows: Sequence[Row]) -> list[str]:
    if not rows:
        return []
    cells = [("eq.", "rule", "outcome", "right", "note")]
    cells += [(r.equation, r.name, r.outcome, f"{r.right}/{r.runs}", r.note) for r in rows]
    width = max(len(name) for _, name, *_ in cells)
    line = f"{{:<4}}  {{:<{width}}}  {{:<11}}  {{:>7}}  {{}}"
    return [line.format(*row).rstrip() for row in cells]


def _first_few(titles: list[str]) -> str:
    more = len(titles[_MOST_NAMED:])
    return ", ".join(titles[:_MOST_NAMED]) + f" and {more} more" * bool(more)


def _describe(row: Row, example: Instance) -> list[str]:
    requests, vehicles = len(example.requests), len(example.vehicles)
    size = f"{counted(requests, 'request')} and {counted(vehicles, 'vehicle')}"
    where = [f"  {row.file}, drawn in {row.file.with_suffix('.png').name}"] if row.file else []
    return [f"{row.title}, on {size}: {row.note}", f"  {row.origin}", *where]
