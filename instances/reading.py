"""Finding, reading and writing instance files."""

from pathlib import Path

from .classical import parse_classical
from .errors import InputError, in_file
from .files import PathLike, read_text, write_text
from .json_documents import format_json, parse_json
from .json_format import from_document, to_document
from .problem import Instance

BUNDLED = ("paper", "paper-fast", "paper-untimed")
_BUNDLED_FOLDER = Path(__file__).parent / "bundled"


def read(source: PathLike) -> Instance:
    """Read an instance from a file, or by its name.

    Parameters
    ----------
    source
        A JSON, Li & Lim, Cordeau or Sartori-Buriol file, told apart by content; or one of
        ``"paper"``, ``"paper-fast"`` and ``"paper-untimed"``.

    Raises
    ------
    InputError
        Names the file and the field at fault.
    """
    with in_file(source):
        path = _locate(source)
        text = read_text(path)
        if text.lstrip().startswith(("{", "[")):
            return from_document(parse_json(text), path.stem)
        return parse_classical(text, path.stem)


def write(instance: Instance, path: PathLike) -> None:
    """Write an instance as JSON, atomically."""
    write_text(path, format_json(to_document(instance)) + "\n")


def _locate(source: PathLike) -> Path:
    path = Path(source)
    if str(source) in BUNDLED and not path.is_file():
        return _BUNDLED_FOLDER / f"{source}.json"
    if not path.exists():
        raise InputError(f"no such file, and not a bundled name ({', '.join(BUNDLED)})")
    return path
