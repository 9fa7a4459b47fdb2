"""Reading a shop from a file or by a benchmark's name."""

import os
from pathlib import Path

from jss_deap.errors import InputError, quote, unknown_name
from jss_deap.io.benchmarks.catalog import benchmarks
from jss_deap.io.benchmarks.loading import load_benchmark
from jss_deap.io.formats import FORMATS, parse
from jss_deap.io.source import read_bytes, reading
from jss_deap.model.instance import Instance

__all__ = ["read"]


def read(source: str | os.PathLike[str], *, format: str | None = None) -> Instance:
    """Read a shop from a file or, where there is no such file, by a benchmark's name.

    The format is told by content. For the rare text that fits two, `format` is one of `job-shop`,
    `fjsplib`, `jsplib-json` and `shop-json`.
    """
    return read_with_origin(source, format)[0]


def read_with_origin(source: str | os.PathLike[str], format: str | None) -> tuple[Instance, str]:
    """Read a shop, and say in a few words how."""
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"expected a path or a benchmark name, found {quote(source)}.")
    typed, path = os.fspath(source), Path(source)
    is_file = os.path.exists(path) and not os.path.isdir(path)
    if not is_file and typed.lower() in benchmarks():
        return load_benchmark(benchmarks()[typed.lower()]), "a published benchmark"
    if not os.path.exists(path) and not path.suffix and path.name == typed:
        raise InputError(
            f"{unknown_name('file or benchmark', typed, benchmarks())} "
            "`jss-deap list instances` shows every benchmark."
        )
    with reading(path):
        instance, format = parse(read_bytes(path), path.stem, format)
    return instance, FORMATS[format]
