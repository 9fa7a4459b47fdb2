"""What a survey of a workbook finds, and the tools that the three formats' surveys share."""

import re
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from enum import Enum, auto
from typing import IO, NamedTuple
from xml.parsers import expat

from jss_deap.errors import InputError
from jss_deap.io.tables.grids.grid import ERROR_VALUES, MAX_CELLS, Cell

_LONGEST_SPAN = 366  # in days; a larger number under a clock's format is a date

# The built-in number formats of Excel that show hours, by their numbers (ECMA-376, 18.8.30).
_CLOCK_FORMATS = (18, 19, 20, 21, 32, 33, 45, 47)
_DATE_AND_TIME_FORMAT = 22
# Quoted or escaped text, padding, and a colour or locale in brackets. "[h]" is not among them.
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general')
# XML forbids these control characters, but exports contain them and python-calamine allows them.
_FORBIDDEN_BYTES = bytes.maketrans(bytes([*range(1, 9), 11, 12, *range(14, 32)]), b" " * 28)


class Shows(Enum):
    """What a cell's format shows of a point in time."""

    DATE = auto()
    DATE_AND_TIME = auto()
    CLOCK = auto()


class Correction(NamedTuple):
    """A cell, counted from 0, with its right value or with what its format `Shows`."""

    row: int
    column: int
    value: Cell

    def applied_to(self, cell: Cell) -> Cell:
        """Return the right value of a cell that python-calamine has read as `cell`."""
        if self.value is Shows.DATE:
            is_midnight = isinstance(cell, datetime) and cell.time() == time()
            return cell.date() if is_midnight else cell
        if isinstance(self.value, Shows):
            return datetime.combine(cell, time()) if type(cell) is date else cell
        if isinstance(self.value, timedelta) and isinstance(cell, time):
            return cell
        return self.value


Survey = dict[str, list[Correction]]
"""The corrections for each sheet, by its name."""


def shown_by(number: int, code: str | None) -> Shows | None:
    """Tell whether one of Excel's number formats shows a time of day, and with a date or not.

    Parameters
    ----------
    number
        The format's number in the workbook.
    code
        Its code, such as "dd.mm.yyyy hh:mm"; None for a built-in format.
    """
    if code is None:
        if number == _DATE_AND_TIME_FORMAT:
            return Shows.DATE_AND_TIME
        return Shows.CLOCK if number in _CLOCK_FORMATS else None
    letters = set(_FORMAT_LITERALS.sub("", code.lower()).partition(";")[0])
    if letters.isdisjoint("hs") or "[" in letters:  # "[h]:mm" is read rightly as it is
        return None
    return Shows.CLOCK if letters.isdisjoint("dy") else Shows.DATE_AND_TIME


def timed_value(days: float, shows: Shows) -> timedelta | Shows:
    """Return the correction for a number whose format shows a time of day.

    Excel stores 24:00 as the number 1, which under a clock's format is not 1 January 1900.
    """
    if shows is Shows.CLOCK and 0 <= days < _LONGEST_SPAN:
        return timedelta(milliseconds=round(days * 86_400_000))
    return Shows.DATE_AND_TIME


def error_value(text: str) -> str:
    """Return the text that stands for an error cell in a grid."""
    return text if text in ERROR_VALUES else "#ERROR!"


def check_area(cells: int) -> None:
    """Refuse a workbook whose sheets, from A1 to their last values, span too many cells."""
    if cells > MAX_CELLS:
        raise InputError(
            f"the workbook's sheets span more than the limit of {MAX_CELLS:,} cells. "
            "Clear stray cells far from the table, or save it as CSV."
        )


class LocalNames(dict[str, str]):
    """Maps XML names to their local parts: "x:row" to "row". Writers choose their own prefixes."""

    def __missing__(self, name: str) -> str:
        self[name] = name.rpartition(":")[2]
        return self[name]


def xml_parser(on_start: Callable[[str, dict[str, str]], None]) -> expat.XMLParserType:
    """Return a streaming parser that calls `on_start` with each element's name and attributes."""

    def refuse_entity(*_: object) -> None:
        raise ValueError("it declares XML entities")  # they could expand beyond any limit

    parser = expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler = on_start
    parser.EntityDeclHandler = refuse_entity
    return parser


def stream(file: IO[bytes], parser: expat.XMLParserType) -> None:
    """Feed a file to a parser, a megabyte at a time."""
    chunk = file.read(2**20).lstrip()
    while chunk:
        parser.Parse(chunk.translate(_FORBIDDEN_BYTES), False)
        chunk = file.read(2**20)
    parser.Parse(b"", True)
