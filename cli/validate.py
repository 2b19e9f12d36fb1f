"""``ridebench validate``."""

from contextlib import nullcontext
from pathlib import Path
from typing import Annotated

from rich.text import Text
from typer import BadParameter, Exit, Option

from ..instances.support import validation as valid
from . import terminal
from .arguments import VariantOption

_STYLES = {
    "respected": "green",
    "short|untested": "yellow",
    "broken|disagrees|false|crashed|hung": "bold red",
}


def validate(
    solver: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="The solver to test, such as ga:fitness=length or package.module:function.",
        ),
    ] = None,
    variant: VariantOption = None,
    time_limit: Annotated[
        float,
        Option(
            metavar="S",
            help="The most seconds for a run. It first gets 0.1, and these only if it falls short.",
        ),
    ] = 1.0,
    grace: Annotated[
        float | None,
        Option(
            metavar="S",
            help="Seconds past its limit after which a run counts as hung. Default: as in compare.",
        ),
    ] = None,
    seed: Annotated[
        int, Option(metavar="N", help="Seeds the random instances and the solver.")
    ] = 0,
    out: Annotated[
        Path, Option(metavar="DIR", help="Where the instances that show a failure are written.")
    ] = Path("out/validate"),
    verbose: Annotated[
        bool, Option("--verbose", help="Print every rule, not only those that need attention.")
    ] = False,
) -> None:
    """Test whether a solver respects the model, rule by rule; or test a variant.

    It exits with 1 if the solver returns an invalid plan, makes a false claim, crashes or hangs,
    or if the variant's milp part disagrees with its other parts.
    """
    from .. import benchmarks

    if solver is None and variant is None:
        raise BadParameter("give the solver to test, or a --variant", param_hint="--solver")
    valid.checked("--time-limit", time_limit, valid.positive)
    valid.checked("--grace", grace, valid.optional(valid.non_negative))
    valid.checked("--seed", seed, valid.seed)
    with terminal.err.status("starting") if terminal.err.is_terminal else nullcontext() as status:
        validation = benchmarks.validate(
            solver,
            variant=variant,
            time_limit=time_limit,
            grace=grace,
            seed=seed,
            out=out,
            on_progress=status.update if status else None,
        )
    text = Text(str(validation) if verbose or variant else validation.summary())
    for outcomes, style in _STYLES.items():
        text.highlight_regex(f"(?<=  )({outcomes})(?=  )", style)
    terminal.out.print(text)
    if not validation.passed:
        raise Exit(1)
