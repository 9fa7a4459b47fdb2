"""JSON of its owner's own shape, as named tables.

A list of records is a table, and so is an object whose keys are names or indices. A table within a
record takes that record's key with it. A list of lists is a matrix. Where records have no heading
for what they are, they get one by their place: jobs, then their steps, then a step's machines.
"""

import json
from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import lru_cache
from itertools import chain
from typing import Any

from jss_deap.errors import InputError, quote
from jss_deap.io.tables.grids import json_shapes as shapes
from jss_deap.io.tables.grids.grid import MAX_CELLS, Cell, Grid, own_text, text_of
from jss_deap.io.tables.grids.json_matrices import Names, is_between, matrix_tables
from jss_deap.io.tables.grids.list_cells import list_cell
from jss_deap.io.tables.vocabulary import (
    is_filler,
    meanings,
    roles_of,
    sheet_kind,
    suggested_kind,
    unit_named,
    words_of,
)
from jss_deap.model import limits

_Record = dict[str, Any]
_ROLE_OF = {
    "job": "job",
    "product": "product",
    "step": "operation",
    "machine": "machine",
    "operator": "resource",
}
_HAVE_STEPS = ("job", "product")
_ROLE_OF_KIND: dict[str | None, str] = {"orders": "job", "machines": "machine"}
_CALENDARS = ("downtime", "shifts", "holidays")
_PAIR = ("value (1)", "value (2)")  # the headings of a pair whose order is not known
_LOOSE_FIELDS = "other fields"


def json_grids(content: Any) -> list[Grid]:
    """Return the tables and matrices that parsed JSON holds, each named by its key."""
    finder = _Finder(first_step=0 if shapes.follows_step_0(content) else 1)
    finder.add("", content)
    for job, count in Counter(finder.jobs).most_common(1):
        if count > 1:
            raise InputError(f"{count} jobs are named {quote(job)}. Give each an id of its own.")
    jobs = finder.jobs or finder.listed("job")
    names = Names(jobs, finder.listed("machine"), finder.listed("family"))
    tables = [
        _grid(name, records)._replace(hidden=name in finder.asides)
        for name, records in finder.tables.items()
        if records
    ]
    if finder.of_jobs:  # a list's values belong to the jobs in their order
        by_place = dict(enumerate(names.jobs, 1))
        records = [{"job": by_place.get(job, job)} | own for job, own in finder.of_jobs.items()]
        tables.append(_grid("job details" if "jobs" in finder.tables else "jobs", records))
    matrices = matrix_tables(finder.matrices, names)
    tables += [Grid([list(map(_cell, row)) for row in rows], name) for name, rows in matrices]
    if not tables:
        raise InputError("the shop is empty: the JSON holds no list of jobs. Add one.")
    return tables


class _Finder:
    """Gathers the tables of a document, by name.

    Attributes
    ----------
    of_jobs
        The values that lists such as "due_dates" have for each job, by its name or its place.
    asides
        The tables within steps, such as their materials, which only a mapping reads.
    """

    def __init__(self, first_step: int) -> None:
        self._first_step = first_step
        self._taken: set[str] = set()
        self.tables: dict[str, list[_Record]] = defaultdict(list)
        self.matrices: dict[str, Any] = {}
        self.asides: set[str] = set()
        self.jobs: list[Cell] = []
        self.of_jobs: dict[Any, _Record] = defaultdict(dict)

    def listed(self, role: str) -> list[Any]:
        """Return the names in the table that lists the jobs, the machines or the families."""
        for name, records in self.tables.items():
            is_named = role in roles_of(name) or _ROLE_OF_KIND.get(sheet_kind(name)) == role
            fields = [field for record in records[:1] for field in record]
            heading = next((field for field in fields if role in roles_of(field)), None)
            if is_named and heading:
                return [_cell(record.get(heading)) for record in records]
        return []

    def add(self, name: str, value: Any) -> None:
        """Take a value that stands within no record."""
        items = shapes.items_of(value)
        if not shapes.is_container(value):
            self._add_field(name, value)
        elif is_between(name) and shapes.is_matrix(value) and not shapes.are_records(items):
            self.matrices[name] = value
        elif shapes.is_columns(value):
            columns = {key: dict(shapes.members_of(column)) for key, column in value.items()}
            keys = dict.fromkeys(key for column in columns.values() for key in column)
            self.tables[name] += [{h: each.get(key) for h, each in columns.items()} for key in keys]
        elif isinstance(value, dict) and isinstance(value.get("columns"), list) and "data" in value:
            self.add(
                name, [value["columns"], *shapes.items_of(value["data"])]
            )  # as pandas splits a frame
        elif isinstance(value, dict) and not shapes.is_keyed(name, value):
            for key, member in value.items():
                self._claim(key, member)
                self.add(key, member)
        elif not any(map(shapes.is_container, items)):
            self._add_values(name, value)
        elif all(map(shapes.is_flat_list, items)) or shapes.is_matrix_of_lists(name, items):
            self.matrices[name] = value
        else:
            _refuse_several_shops(name, items)
            self._add_records(name, value, _subject(name, items), {})

    def _claim(self, name: str, value: Any) -> None:
        """Refuse a second list of one name, which would be merged with the first."""
        if isinstance(value, list) or (isinstance(value, dict) and shapes.is_keyed(name, value)):
            if name in self._taken:
                raise InputError(
                    f"{quote(name)} stands in two places, so there may be several shops. "
                    "Keep one, or rename the other."
                )
            self._taken.add(name)

    def _add_field(self, name: str, value: Any) -> None:
        """Take a lone value. The unit of time is a setting; the rest is named as unused."""
        if "unit" in roles_of(name) and isinstance(value, str) and unit_named(value):
            self.tables["settings"].append({"setting": "unit", "value": value})
        else:
            self.tables[_LOOSE_FIELDS].append({"field": name, "content": value})

    def _add_values(self, name: str, values: Any) -> None:
        """Take plain values: one for each job, such as due dates, or a list of names."""
        if roles_of(name) & shapes.OF_A_JOB and not shapes.lists_families(name, values):
            for job, value in shapes.members_of(values):
                self.of_jobs[job][name] = value
        elif isinstance(values, dict):  # such as the number of machines in each work centre
            subject = _subject(name, []) if sheet_kind(name) else "key"
            heading = "count" if subject == "machine" and _are_counts(values) else "content"
            self.tables[name] += [{subject: key, heading: each} for key, each in values.items()]
        else:
            self.tables[name] += [{name: value} for value in values]

    def _add_records(self, name: str, records: Any, subject: str, parents: _Record) -> None:
        """Take a table whose rows are about one `subject`, and the tables within its rows."""
        for key, item in shapes.members_of(
            records, first=self._first_step if subject == "step" else 1
        ):
            cells, children = _split(name, item, subject)
            own, cells = _with_subject(
                subject, cells, {subject: key} if isinstance(records, dict) else {}
            )
            # A place in a list names no machine, and no step among those of all the jobs.
            is_choice = subject == "machine" and parents
            is_flat = subject == "step" and not parents and not children
            if subject and not (own or is_choice or is_flat):
                own = {subject: key}
            if subject == "job" and (
                children or (sheet_kind(name) == "orders" and not _heading_of("machine", cells))
            ):
                self.jobs += map(_cell, own.values())
            row = parents | own | cells
            choices = [field for field in children if shapes.are_choices(children[field])]
            is_whole = (
                choices
                and _heading_of("machine", cells)
                and any("duration" in roles_of(f) for f in cells)
            )
            if subject == "step" and len(choices) == 1 and not is_whole:
                self._add_records(name, children.pop(*choices), "machine", row)
            elif not children or row.keys() != own.keys() or subject not in _HAVE_STEPS:
                self.tables[name].append(row)
            for field, child in children.items():
                is_steps = subject in _HAVE_STEPS and suggested_kind(field) not in _CALENDARS
                within = "step" if is_steps else ""
                if subject == "step" or (is_steps and choices and field not in choices):
                    self.asides.add(field)
                self._add_records(field or "operations", child, within, parents | own)


def _split(name: str, item: Any, subject: str) -> tuple[_Record, _Record]:
    """Return a record's own cells, and the tables within it."""
    if not shapes.is_container(item):
        return {"duration" if subject in ("step", "machine") else name: item}, {}
    if shapes.is_flat_list(item):
        numbered = [str(number + 1) for number in range(len(item))]
        headings = ("from", "to") if suggested_kind(name) == "downtime" else _PAIR
        return dict(zip(headings if len(item) == 2 else numbered, item, strict=True)), {}
    is_times = subject == "step" and shapes.is_times(item)
    if isinstance(item, dict) and not is_times and not any(map(shapes.is_container, item.values())):
        return item, {}
    if isinstance(item, list) or shapes.is_keyed("", item) or is_times:
        return {}, {"": item}
    cells: _Record = {}
    children: _Record = {}
    for field, value in item.items():
        if not shapes.is_container(value) or shapes.is_flat_list(value):
            cells[field] = value
        elif (
            shapes.is_times(value)
            and subject == "step"
            and not roles_of(field) & {"extra", "setup"}
        ):
            children[field] = value
        elif shapes.is_times(value) and roles_of(field) & {"route", "operation"}:
            children[field] = [{"machine": key, "duration": time} for key, time in value.items()]
        elif isinstance(value, dict) and not any(map(shapes.is_container, value.values())):
            cells |= {_inner_heading(field, key): each for key, each in value.items()}
        else:
            children[field] = value
    return _with_lists_zipped(cells, children)


def _inner_heading(field: str, key: str) -> str:
    """Head a cell of an object within a record: "machine" and "name" make "machine name"."""
    if "duration" in roles_of(field) and not meanings(key):
        return key  # a job's time on each machine
    return f"{field} {key}" if meanings(f"{field} {key}") else f"{field}/{key}"


def _with_lists_zipped(cells: _Record, children: _Record) -> tuple[_Record, _Record]:
    """Make a table of a list of machines and a list of times that run side by side."""
    lists = {field: value for field, value in cells.items() if isinstance(value, list)}
    times = next((value for field, value in lists.items() if "duration" in roles_of(field)), None)
    alike = {field: value for field, value in lists.items() if times and len(value) == len(times)}
    alike = {field: value for field, value in alike.items() if "after" not in roles_of(field)}
    if len(alike) < 2:
        return cells, children
    if not _heading_of("machine", alike):
        routes = (field for field in alike if roles_of(field) & {"route", "operation"})
        route = next(routes, None)
        alike = {"machine" if field == route else field: each for field, each in alike.items()}
        cells = {field: value for field, value in cells.items() if field != route}
    rows = [dict(zip(alike, row, strict=True)) for row in zip(*alike.values(), strict=True)]
    rest = {field: each for field, each in cells.items() if field not in alike}
    return rest, children | {"": rows}


def _with_subject(subject: str, cells: _Record, key: _Record) -> tuple[_Record, _Record]:
    """Return the cell that says which job, step or machine a record is, and all its cells.

    That is its own such field, or else its `key` in an object, or else its "id" or "name".
    """
    if not subject:
        return {}, cells
    if heading := _heading_of(subject, cells):
        return {heading: cells[heading]}, cells
    if subject == "step":  # steps are in the order of their list, whatever their ids
        renamed = {"id": "task id", "name": "operation description"}
        return key, {renamed.get(field.lower(), field): value for field, value in cells.items()}
    unknown = [field for field in cells if roles_of(field) <= {"label"}]
    bare = [field for field in unknown if is_filler(field) and not roles_of(field)]  # "id", "code"
    ending = (sorted(_ending_in(word, unknown), key=len) for word in ("id", "name"))
    labels = [field for field in unknown if roles_of(field)]
    for field in () if key else chain(bare, *ending, labels):
        if not shapes.is_container(cells[field]):
            own = {subject: cells[field]}
            return own, own | {other: each for other, each in cells.items() if other != field}
    return key, cells


def _ending_in(word: str, fields: Iterable[str]) -> list[str]:
    return [field for field in fields if words_of(field)[-1:] == [word]]


def _heading_of(subject: str, cells: Iterable[str]) -> str | None:
    """Return the field that most surely names a record's subject."""
    return _heading_among(subject, tuple(cells))


@lru_cache(maxsize=256)
def _heading_among(subject: str, cells: tuple[str, ...]) -> str | None:
    ranked = [
        (rank, field)
        for field in cells
        for role, rank in meanings(field)
        if role == _ROLE_OF[subject] and rank < 3
    ]
    return min(ranked, key=lambda each: each[0])[1] if ranked else None


def _subject(name: str, items: list[Any]) -> str:
    """Return what the rows of a table that stands within no record are about; "" if unknown."""
    kind = sheet_kind(name) or suggested_kind(name)
    fields = shapes.fields_in(items)
    if kind in ("machines", "resources"):
        return "machine" if kind == "machines" else "operator"
    if kind not in (None, "orders", "operations"):
        return ""
    if kind != "orders" and _heading_of("job", fields):
        is_flat = _heading_of("machine", fields) or kind == "operations"
        return "step" if is_flat else "job"
    words = [word.removesuffix("s") for word in words_of(name)]
    is_product = any(roles_of(word) & {"product", "route"} for word in words)
    return "product" if is_product and kind != "orders" else "job"


def _refuse_several_shops(name: str, items: list[Any]) -> None:
    """Refuse records that each have jobs of their own, which would pass for their steps."""
    records = [item for item in items if isinstance(item, dict)]
    for field in shapes.fields_in(records):
        if sheet_kind(field) == "orders" and any(
            shapes.is_matrix(each.get(field)) for each in records
        ):
            raise InputError(
                f"each entry of {quote(name) if name else 'the JSON'} has {quote(field)} of its "
                "own, so they may be several shops. Put the jobs of one shop into one list."
            )


def _are_counts(values: _Record) -> bool:
    return all(type(each) is int for each in values.values())


def _grid(name: str, records: list[_Record]) -> Grid:
    """Return records as rows under their fields."""
    fields = list(dict.fromkeys(field for record in records for field in record))
    limits.check_size(len(fields) * len(records), MAX_CELLS, f"cells in {quote(name)}")
    rows = [[_cell(record.get(field)) for field in fields] for record in records]
    if set(_PAIR) <= set(fields) and not {"1", "3"} & set(fields):
        are_machines = [_are_machines([record.get(field) for record in records]) for field in _PAIR]
        if max(are_machines) > min(are_machines):
            machine = _PAIR[are_machines.index(max(are_machines))]
            meant = dict.fromkeys(_PAIR, "duration") | {machine: "machine"}
            fields = [meant.get(field, field) for field in fields]
    return Grid([fields, *rows], name)


def _are_machines(values: list[Any]) -> int:
    """Score how much values look like machines: names, or all the numbers from 0 or from 1."""
    distinct = set(values)
    if all(isinstance(value, str) for value in distinct):
        return 3
    if len(distinct) == len(values):
        return 0
    count = len(distinct)
    return 2 if distinct == set(range(count)) else int(distinct == set(range(1, count + 1)))


def _cell(value: Any) -> Cell:
    if type(value) in (int, float):
        return value
    if isinstance(value, list):
        names = list_cell(text_of(_cell(each)) for each in value)
        return f"[{names}]" if len(value) > 1 else _cell(value[0]) if value else ""
    if isinstance(value, dict):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, bool):
        return "yes" if value else "no"
    return own_text(value) if isinstance(value, str) else "" if value is None else value
