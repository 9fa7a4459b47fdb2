"""What the benchmark text formats share: lines of numbers under a header, and numbered machines."""

import re
from collections import Counter
from typing import NamedTuple

from jss_deap.errors import InputError, quote
from jss_deap.io.source import LineError
from jss_deap.model import limits
from jss_deap.model.instance import Instance
from jss_deap.model.parts import Job, Operation

_WHOLE = re.compile(r"([+-]?[0-9]{1,18})(\.0*)?")
_DECIMAL = re.compile(r"[+-]?[0-9]*[.,][0-9]+")


class Line(NamedTuple):
    """A line of the file that holds numbers."""

    number: int
    values: list[int]


class Route(NamedTuple):
    """A job as written: where it begins, and each operation's machines and durations."""

    line: int
    operations: list[list[tuple[int, int]]]


class NumberText(NamedTuple):
    """A header's claims, and the lines below it."""

    jobs: int
    machines: int
    header: list[str]
    header_line: int
    lines: list[Line]
    ends_cleanly: bool


def parse_numbers(text: str) -> NumberText:
    """Split a text into its header and lines of whole numbers. `#` begins a comment."""
    stripped = (line.partition("#")[0].split() for line in re.split(r"\r\n?|\n", text))
    lines = ((number, words) for number, words in enumerate(stripped, 1) if words)
    header_line, header = next(lines, (1, []))
    if len(header) not in (2, 3) or not all(_WHOLE.fullmatch(word) for word in header[:2]):
        raise LineError(
            header_line,
            f"expected the numbers of jobs and machines, found {quote(' '.join(header))}. "
            "A shop is job-shop text, FJSPLIB text or JSON, not a table; comments begin with #.",
        )
    jobs, machines = (_whole(word, header_line) for word in header[:2])
    if header[2:] and not _DECIMAL.fullmatch(header[2]):
        _whole(header[2], header_line)
    _check_counts(jobs, machines, header_line)
    body = [Line(number, [_whole(word, number) for word in words]) for number, words in lines]
    return NumberText(jobs, machines, header, header_line, body, text[-1] in "\r\n")


def _check_counts(jobs: int, machines: int, line: int) -> None:
    """Refuse a header's claims before anything is made from them."""
    try:
        if jobs < 1 or machines < 1:
            raise InputError(f"{jobs} jobs on {machines} machines make an empty shop. Correct it.")
        limits.check_size(jobs, limits.MAX_OPERATIONS, "jobs")
        limits.check_size(machines, limits.MAX_MACHINES, "machines")
    except InputError as error:
        raise LineError(line, str(error)) from None


def check_job_count(text: NumberText) -> None:
    """Refuse a text that has not one line for each job."""
    found = len(text.lines)
    if found < text.jobs:
        raise LineError(
            (text.lines[-1].number if text.lines else text.header_line) + 1,
            f"the file ends after {found} of the {text.jobs} jobs that its header announces. "
            "It may be truncated; restore the rest or correct the header.",
        )
    if found > text.jobs:
        raise LineError(
            text.lines[text.jobs].number,
            f"there are more lines than the {text.jobs} jobs that the header announces. Correct "
            "the header or remove them; setup times and separate matrices are not supported.",
        )


def build_instance(routes: list[Route], machines: int, usual_first: int, name: str) -> Instance:
    """Make the shop. Jobs are named from 1, and machines by the file's own numbers."""
    uses = Counter(m for route in routes for pairs in route.operations for m, _ in pairs)
    first = usual_first if uses[0] == uses[machines] else int(uses[0] < uses[machines])
    names = {number: str(number) for number in range(first, first + machines)}
    jobs = []
    for number, route in enumerate(routes, 1):
        operations: list[Operation] = []
        try:
            for pairs in route.operations:
                operations.append(_operation(pairs, names))
            jobs.append(Job(str(number), operations))
        except InputError as error:
            where = f"job {number}, operation {len(operations) + 1}"
            raise LineError(route.line, f"{where}: {error}") from None
    return Instance(jobs, names.values(), name=name)


def machine_out_of_range(machine: int, first: int, last: int) -> InputError:
    """Make the error for a machine that the header does not allow."""
    return InputError(
        f"machine {machine} is out of range: the header allows {first} to {last}. "
        "Correct the machine or the header."
    )


def _operation(pairs: list[tuple[int, int]], names: dict[int, str]) -> Operation:
    options: dict[str, int] = {}
    for machine, duration in pairs:
        if machine not in names:
            raise machine_out_of_range(machine, min(names), max(names))
        if options.setdefault(names[machine], duration) != duration:
            raise InputError(f"machine {machine} has two durations. Keep one.")
    return Operation(options)


def _whole(word: str, line: int) -> int:
    if match := _WHOLE.fullmatch(word):
        return int(match[1])
    if _DECIMAL.fullmatch(word):
        raise LineError(line, f"{quote(word)} is not a whole number. Use a smaller time unit.")
    if word.isdecimal() and word.isascii():
        raise LineError(
            line, f"{quote(word)} is above the limit of {limits.MAX_TIME:,}. Correct it."
        )
    raise LineError(line, f"expected a number, found {quote(word)}. Correct or remove it.")
