from .encodings.base import Encoding
from .encodings.individual import Individual
from .encodings.plan import Plan, build_schedule, order_from_jobs
from .engine.conformance import check_plugin
from .engine.listing import installed
from .engine.result import Interrupted, Result
from .engine.run import Run
from .engine.solving import solve
from .engine.toolboxes import toolbox
from .errors import InputError, PluginError
from .io.benchmarks.catalog import Benchmark, benchmarks
from .io.instances import read
from .io.schedules import read_schedule, write_schedule
from .model.arrays import ShopArrays
from .model.bounds import makespan_bound
from .model.instance import Instance
from .model.objectives import makespan, max_workload, total_workload
from .model.parts import Job, Machine, Operation
from .model.schedule import Schedule
from .model.verifier import InvalidScheduleError, Row, Violation, verify
from .operators.building_blocks import (
    Move,
    apply_move,
    critical_blocks,
    critical_path,
    neighbour_moves,
)
from .operators.relinking import distance
from .registry.decorators import encoding, local_search, method, objective, operator
from .registry.entries import Objective, Preset
from .registry.store import load_plugin
from .runtime.budget import Budget
from .runtime.context import Context
from .runtime.ledger import Improvement, Progress

__all__ = [
    "Benchmark",
    "Budget",
    "Context",
    "Encoding",
    "Improvement",
    "Individual",
    "InputError",
    "Instance",
    "Interrupted",
    "InvalidScheduleError",
    "Job",
    "Machine",
    "Move",
    "Objective",
    "Operation",
    "Plan",
    "PluginError",
    "Preset",
    "Progress",
    "Result",
    "Row",
    "Run",
    "Schedule",
    "ShopArrays",
    "Violation",
    "apply_move",
    "benchmarks",
    "build_schedule",
    "check_plugin",
    "critical_blocks",
    "critical_path",
    "distance",
    "encoding",
    "installed",
    "load_plugin",
    "local_search",
    "makespan",
    "makespan_bound",
    "max_workload",
    "method",
    "neighbour_moves",
    "objective",
    "operator",
    "order_from_jobs",
    "read",
    "read_schedule",
    "solve",
    "toolbox",
    "total_workload",
    "verify",
    "write_schedule",
]
