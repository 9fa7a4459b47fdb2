"""Move estimates in constant time.

A move's estimate is the longest path through the operations that it reorders, with all other heads
and tails left as they are (Balas and Vazacopoulos, 1998). Four numbers sum up a run of operations
for that purpose, and two runs join without looking inside either.
"""

from typing import NamedTuple

from jss_deap.kernels.graph import Graph
from jss_deap.kernels.jit import inline, signed


class Segment(NamedTuple):
    """Operations in a row on one machine, as the longest paths along them."""

    work: int  # enters by the machine and leaves by the machine
    end: int  # enters by a job, head included, and leaves by the machine
    tail: int  # enters by the machine and leaves by a job, tail included
    through: int  # enters and leaves by jobs


@inline
def single(graph: Graph, operation: int) -> Segment:
    """Return the segment of one operation."""
    work = signed(graph.duration[operation])
    ready, after = graph.end[graph.job_prev[operation]], graph.tail[graph.job_next[operation]]
    return Segment(work, ready + work, work + after, ready + work + after)


@inline
def join(first: Segment, second: Segment) -> Segment:
    """Return the segment of one run followed by another."""
    return Segment(
        first.work + second.work,
        max(first.end + second.work, second.end),
        max(first.tail, first.work + second.tail),
        max(max(first.through, second.through), first.end + second.tail),
    )


@inline
def longest_path(graph: Graph, segment: Segment, first: int, last: int) -> int:
    """Return the longest path along a segment, if it filled the slots `first` to `last`."""
    ready, after = graph.end[graph.lane[first - 1]], graph.tail[graph.lane[last + 1]]
    by_job = max(segment.through, segment.end + after)
    return max(by_job, ready + max(segment.tail, segment.work + after))
