"""Arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from jss_deap.errors import InputError, quote

InstanceArgument = Annotated[
    str, typer.Argument(metavar="INSTANCE", help="A shop file, or a benchmark name such as ta41.")
]
FormatOption = Annotated[
    str | None,
    typer.Option(
        "--format",
        metavar="NAME",
        help="For a file that fits two: job-shop, fjsplib, jsplib-json or shop-json.",
    ),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON value and nothing else.")]
PluginOption = Annotated[
    list[Path] | None,
    typer.Option("--plugin", metavar="FILE.py", help="Load a plugin file. Repeatable."),
]


def assignments(items: list[str] | None, option: str, form: str) -> dict[str, str]:
    """Split each of an option's KEY=VALUE items."""
    pairs = {}
    for item in items or []:
        key, equals, value = item.partition("=")
        if not equals or not key.strip():
            raise InputError(f"{option} {quote(item)}: expected {form}.")
        pairs[key.strip()] = value.strip()
    return pairs


def load_plugins(paths: list[Path] | None) -> None:
    """Load the files given with `--plugin`, after the built-ins with which they might clash."""
    import jss_deap.engine  # noqa: F401
    from jss_deap.registry.store import load_plugin

    for path in paths or []:
        load_plugin(path)
