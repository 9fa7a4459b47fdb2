"""A sheet's cells, whatever they came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from jss_deap.errors import quote
from jss_deap.io.source import PlaceError

Cell = Any  # trimmed text, "" if empty; or a number, date, time or duration from a workbook
MAX_CELLS = 20_000_000
FORMULA_STARTS = ("=", "+", "-", "@", "'")
ERROR_VALUES = frozenset(
    (
        *("#N/A", "#REF!", "#DIV/0!", "#VALUE!", "#NAME?", "#NUM!", "#NULL!", "#ERROR!"),
        *("#SPILL!", "#CALC!", "#NV", "#BEZUG!", "#WERT!", "#ZAHL!", "#VALEUR!", "#N/D", "#Н/Д"),  # noqa: RUF001
    )
)
"""What a spreadsheet shows, and saves in a CSV file, where a formula has failed."""
UNCALCULATED = "#UNCALCULATED!"
"""Stands in a grid for a formula whose result the workbook does not hold."""
FAULTS = ERROR_VALUES | {UNCALCULATED}
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}


@dataclass(frozen=True)
class Verbatim:
    """A cell that reads like one of the `FAULTS`, but is known to be its user's own text."""

    text: str

    def __str__(self) -> str:
        return self.text


class Grid(NamedTuple):
    """Rows of cells, which may differ in length. A text has a `separator`, and a sheet a `name`.

    Where a shop has several files, each has a name of its own, and knows its `file` and `sheet`.
    """

    rows: Sequence[Sequence[Cell]]
    name: str = ""
    separator: str = ""
    hidden: bool = False
    file: str = ""
    sheet: str = ""
    transposed: bool = False

    def place(self, row: int | None, heading: str = "") -> str:
        """Say where a row, counted from 0, or its cell under a heading is."""
        parts = [f"file {quote(self.file)}"] if self.file else []
        if sheet := self.sheet if self.file else self.name:
            parts.append(f"sheet {quote(sheet)}")
        if row is not None:
            parts.append(f"column {letter(row)}" if self.transposed else f"row {row + 1}")
        if heading:
            parts.append(f"{'row' if self.transposed else 'column'} {quote(heading)}")
        return ", ".join(parts) or "the table"

    def error(self, row: int | None, heading: str, message: str) -> PlaceError:
        """Make the error for a place."""
        return PlaceError(self.place(row, heading), message)


def fault_message(cell: str) -> str:
    """Say what is wrong with a cell that holds one of the `FAULTS`, and how to put it right."""
    if cell == UNCALCULATED:
        return (
            "this formula has no value, because the workbook's formulas were never calculated. "
            "Open it in a spreadsheet, recalculate it and save it."
        )
    return f"the cell holds the error {cell}. Correct its formula, or enter a value."


def filled(row: Sequence[Cell]) -> list[Cell]:
    """Return the cells of a row that are not empty."""
    return [cell for cell in row if cell != ""]


def text_of(cell: Cell) -> str:
    """Return a cell as its user sees it: 7, not 7.0."""
    if type(cell) is str:
        return cell
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def narrowed(text: str) -> str:
    """Return a text with the full-width digits and signs of East Asian keyboards as plain ones."""
    return text if text.isascii() else text.translate(_FULL_WIDTH)


def letter(column: int) -> str:
    """Return a spreadsheet's name for a column, counted from 0."""
    return (letter(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


def row_ranges(rows: Sequence[int]) -> list[str]:
    """Name rows, counted from 0, with neighbours together: "row 1", "rows 7 to 9"."""
    runs: list[list[int]] = []
    for number in sorted({row + 1 for row in rows}):
        if runs and runs[-1][-1] == number - 1:
            runs[-1].append(number)
        else:
            runs.append([number])
    return [f"rows {run[0]} to {run[-1]}" if len(run) > 1 else f"row {run[0]}" for run in runs]


def guard(name: str) -> str:
    """Keep a spreadsheet from taking a name in a CSV file for a formula or an error."""
    return f"'{name}" if _needs_guard(name) else name


def unguarded(cell: str) -> Cell:
    """Undo `guard`, and trim."""
    is_guarded = cell[:1] == "'" and _needs_guard(cell[1:])
    return own_text(cell[1:]) if is_guarded else cell.strip()


def own_text(text: str) -> Cell:
    """Return the cell for a text that is known to be no error, trimmed."""
    text = text.strip()
    return Verbatim(text) if text in FAULTS else text


def _needs_guard(name: str) -> bool:
    return name.lstrip().startswith(FORMULA_STARTS) or name in FAULTS
