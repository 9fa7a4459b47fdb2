"""Reading and writing schedule files. Both directions pass the verifier."""

import os
import unicodedata
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from jss_deap.errors import InputError, printable, quote
from jss_deap.io.json_document import JsonDocument, looks_like_json
from jss_deap.io.output import check_writable, write_atomically
from jss_deap.io.schedule_csv import rows_from_csv, schedule_to_csv
from jss_deap.io.schedule_json import rows_from_json, schedule_to_json
from jss_deap.io.source import decode, read_bytes, reading
from jss_deap.model.instance import Instance, require_instance
from jss_deap.model.parts import Job, Machine
from jss_deap.model.schedule import Schedule, require_valid
from jss_deap.model.verifier import InvalidScheduleError, Violation

__all__ = ["read_schedule", "write_schedule"]


def read_schedule(instance: Instance, path: str | os.PathLike[str]) -> Schedule:
    """Read a CSV or JSON schedule. `InvalidScheduleError` lists each violation with its line."""
    require_instance(instance)
    path = Path(path)
    with reading(path):
        text, certain_encoding = decode(read_bytes(path))
        if looks_like_json(text):
            rows, lines = rows_from_json(JsonDocument(text, certain_encoding))
        else:
            rows, lines = rows_from_csv(text)
    job, machine = _speller(instance.jobs), _speller(instance.machines)
    rows = [row._replace(job=job(row.job), machine=machine(row.machine)) for row in rows]
    try:
        return Schedule.from_rows(instance, rows)
    except InvalidScheduleError as error:
        located = [_located(violation, path, lines) for violation in error.violations]
        raise InvalidScheduleError(located) from None


def write_schedule(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """Verify a schedule and write it, atomically, as `.csv` or `.json`."""
    if not isinstance(schedule, Schedule):
        raise InputError(f"expected a Schedule, found {quote(schedule)}.")
    write_with_run(schedule, Path(path), None)


def write_with_run(schedule: Schedule, path: Path, run: Mapping[str, Any] | None) -> None:
    """Write a schedule, and the record of its run if the format has room for one."""
    check_output(path)
    require_valid(schedule.instance, schedule)
    is_csv = path.suffix.lower() == ".csv"
    write_atomically(path, schedule_to_csv(schedule) if is_csv else schedule_to_json(schedule, run))


def check_output(path: Path) -> None:
    """Refuse a path to which a schedule could not be written."""
    if path.suffix.lower() not in (".csv", ".json"):
        raise InputError(
            f"{printable(str(path))}: cannot write this format. End the name in .csv or .json."
        )
    check_writable(path)


def _speller(parts: Sequence[Job | Machine]) -> Callable[[str], str]:
    """Map a name to the shop's, if they differ only in outer spaces or in how accents are coded."""

    def plain(name: str) -> str:
        return unicodedata.normalize("NFC", name.strip().removeprefix("'"))

    exact = {part.name for part in parts}
    near = {plain(part.name): part.name for part in parts}
    return lambda name: name if name in exact else near.get(plain(name), name)


def _located(violation: Violation, path: Path, lines: list[int]) -> Violation:
    numbers = sorted({lines[row] for row in violation.rows})
    where = [printable(str(path))]
    if numbers:
        where.append(f"line{'s' * (len(numbers) > 1)} {' and '.join(map(str, numbers))}")
    return replace(violation, message=f"{', '.join(where)}: {violation.message}")
