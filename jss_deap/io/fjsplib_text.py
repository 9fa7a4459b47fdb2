"""FJSPLIB text: for each job its operation count, and for each of those its machines."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from jss_deap.io.number_text import Line, NumberText, Route, build_instance, check_job_count
from jss_deap.io.source import LineError
from jss_deap.model.instance import Instance


def read_fjsplib(text: NumberText, name: str) -> Instance:
    """Read the text as a flexible shop."""
    routes = wrapped_routes(text)
    if routes is None:
        routes = [_route_on(line) for line in text.lines[: text.jobs]]
        check_job_count(text)
    return build_instance(routes, text.machines, 1, name)


def fits_fjsplib(line: Line, machines: int) -> bool:
    """Whether a line could be a job of this format."""
    try:
        operations = _route_on(line).operations
    except LineError:
        return False
    return all(0 <= machine <= machines for pairs in operations for machine, _ in pairs)


def wrapped_routes(text: NumberText) -> list[Route] | None:
    """Return the jobs, if they run over several lines each and use up the text exactly."""
    if len(text.lines) > text.jobs:
        numbers = ((line.number, value) for line in text.lines for value in line.values)
        with suppress(LineError, StopIteration):
            routes = [_route(numbers) for _ in range(text.jobs)]
            if next(numbers, None) is None and len({route.line for route in routes}) == text.jobs:
                return routes
    return None


def _route_on(line: Line) -> Route:
    numbers = ((line.number, value) for value in line.values)
    route = _route(numbers)
    if extra := len(list(numbers)):
        raise LineError(
            line.number,
            f"{extra} numbers are left after the job's {len(route.operations)} operations. "
            "Correct a count on this line, or remove them.",
        )
    return route


def _route(numbers: Iterator[tuple[int, int]]) -> Route:
    line, count = next(numbers)
    if count < 1:
        raise LineError(line, f"the job has {count} operations. Give it at least one.")
    operations = []
    for step in range(1, count + 1):
        _, choices = next(numbers, (line, 1))
        if choices < 1:
            raise LineError(line, f"operation {step} has no machine. Give it at least one.")
        values = [value for _, value in islice(numbers, 2 * choices)]
        if len(values) < 2 * choices:
            raise LineError(
                line,
                f"the line ends in operation {step} of {count}. "
                "It may be truncated; complete it, or correct a count.",
            )
        operations.append(list(zip(values[::2], values[1::2], strict=True)))
    return Route(line, operations)
