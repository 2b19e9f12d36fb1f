"""A table's useful columns, and the record of what became of its rows."""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from .cells import Cells, Mask
from .usual_names import Vocabulary

_NAMED_COLUMNS = 30


@dataclass
class Table:
    """Cells by role.

    Attributes
    ----------
    rows
        Each row's number as a spreadsheet shows it.
    ordinals
        Each row's place among the rows of data, which a title or an empty row does not shift.
    skipped
        Row numbers by the reason for leaving them out.
    settings
        What was assumed or chosen, for the user to see.
    """

    kind: Vocabulary
    header: list[str]
    positions: dict[str, int]
    cells: dict[str, Cells]
    rows: NDArray[np.int64]
    settings: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, NDArray[np.int64]] = field(default_factory=dict)
    delimiter: str = ""
    ordinals: NDArray[np.int64] = field(init=False)

    def __post_init__(self) -> None:
        self.ordinals = np.arange(1, len(self.rows) + 1)

    def __contains__(self, role: str) -> bool:
        return role in self.cells

    def __len__(self) -> int:
        return len(self.rows)

    def name_of(self, role: str) -> str:
        return self.header[self.positions[role]]

    def require(self, *roles: str) -> None:
        if missing := [role for role in roles if role not in self]:
            present = ", ".join(filter(None, self.header[:_NAMED_COLUMNS]))
            raise InputError(
                f"found no column for {', '.join(missing)} among {present}; "
                f"name it with --column {missing[0]}=NAME"
            )

    def ignore(self, role: str) -> None:
        self.cells.pop(role, None)
        self.positions.pop(role, None)

    def skip(self, faults: dict[str, Mask]) -> Mask:
        """Leave rows out, each under the first reason that applies. Returns which ones stay."""
        kept = np.ones(len(self), bool)
        for reason, applies in faults.items():
            if (applies & kept).any():
                self.skipped[reason] = self.rows[applies & kept]
                kept &= ~applies
        if not kept.any():
            counts = (f"{len(rows):,} {why} (row {rows[0]})" for why, rows in self.skipped.items())
            raise InputError(f"no usable row is left: {'; '.join(counts)}")
        self.cells = {role: cells.filter(kept) for role, cells in self.cells.items()}
        self.rows, self.ordinals = self.rows[kept], self.ordinals[kept]
        return kept

    def refuse(self, role: str, faulty: Mask, problem: str) -> None:
        """Raise for the first faulty row, if any; `problem` follows the cell's text."""
        if faulty.any():
            at = int(faulty.argmax())
            where = f"row {self.rows[at]}, {self.name_of(role)}"
            raise InputError(f"{self.cells[role][at].as_py()[:60]!r} {problem}", where)
