"""The `ridebench` command: a thin module per subcommand."""

import atexit
import gc
import io
import sys
import warnings
from collections import Counter
from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import typer
from typer.core import TyperCommand, TyperOption

from ..instances import InputError
from . import (
    check,
    compare,
    download,
    fleet,
    frontier,
    generate,
    import_trips,
    replan,
    report,
    simulate,
    solve,
    validate,
)
from .terminal import complain

BAD_INPUT = 2
# How the help shows the options that may be repeated, but keep one value for each name.
_ONE_VALUE_PER_NAME = ("KEY=", "ROLE=")


class _Command(TyperCommand):
    """Warns where an option is repeated and only its last value counts."""

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        values, _, given = self.make_parser(ctx).parse_args(list(args))
        for option, count in Counter(given).items():
            if not isinstance(option, TyperOption) or option.is_flag:
                continue
            flag, value = option.opts[0], values[str(option.name)]
            if not option.multiple:
                _warn_of_repeats(flag, count, value)
            elif str(option.metavar).startswith(_ONE_VALUE_PER_NAME):
                pairs = [
                    (name.strip(), rest) for name, _, rest in (v.partition("=") for v in value)
                ]
                for name, uses in Counter(name for name, _ in pairs).items():
                    _warn_of_repeats(f"{flag} {name}", uses, dict(pairs)[name])
        return super().parse_args(ctx, args)


def _warn_of_repeats(what: str, count: int, last: str) -> None:
    if count > 1:
        problem = f"{what} is given {count} times; only the last, {last!r}, counts"
        complain("warning", problem, "yellow")


app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
app.command("solve", cls=_Command)(solve.solve)
app.command("check", cls=_Command)(check.check)
app.command("compare", cls=_Command)(compare.compare)
app.command("report", cls=_Command)(report.report)
app.command("simulate", cls=_Command)(simulate.simulate)
app.command("replan", cls=_Command)(replan.replan)
app.command("fleet", cls=_Command)(fleet.fleet)
app.command("frontier", cls=_Command)(frontier.frontier)
app.command("validate", cls=_Command)(validate.validate)
app.command("generate", cls=_Command)(generate.generate)
app.command("import", cls=_Command)(import_trips.import_trips)
app.command("download", cls=_Command)(download.download)


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"ridebench {version('ridebench')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Ride-sharing routing: genetic algorithms measured against proven optima."""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 done, 1 no valid plan or a failed check, 2 bad input."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A pipe or console in a code page cannot spell every id.
        sys.stdout.reconfigure(errors="backslashreplace")
    # Spares a last collection of numba's objects, which takes some tenths of a second.
    atexit.register(gc.freeze)
    with warnings.catch_warnings():
        # Python forgets what it has shown whenever a library changes the filters.
        warn_once = cache(lambda text: complain("warning", text, "yellow"))
        warnings.showwarning = lambda message, *_, **__: warn_once(str(message))
        try:
            app(arguments, prog_name="ridebench")
        except InputError as error:
            complain("error", error)
            sys.exit(BAD_INPUT)
