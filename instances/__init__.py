"""The problem as data.

The loose modules hold its types. `formats` reads and writes them, `generators` makes them up,
`datasets` finds them by name, and `trips` imports them from tables, on `roads` if asked.
"""

from typing import TYPE_CHECKING

from .errors import InputError
from .formats.reading import read, write
from .generators.services import generate
from .problem import Economics, Instance, Request, Stop, Units, Vehicle
from .support.lazy import lazy_exports
from .travel import Travel

if TYPE_CHECKING:
    from .datasets.downloading import download
    from .trips.importing import TripImport, import_trips
else:
    __getattr__ = lazy_exports(
        __name__,
        download="datasets.downloading",
        import_trips="trips.importing",
        TripImport="trips.importing",
    )

__all__ = [
    "Economics",
    "InputError",
    "Instance",
    "Request",
    "Stop",
    "Travel",
    "TripImport",
    "Units",
    "Vehicle",
    "download",
    "generate",
    "import_trips",
    "read",
    "write",
]
