"""Names to plugins, whether they come from an entry point, a file or the running script."""

import hashlib
import importlib.util
import os
import sys
import threading
import warnings
from collections import defaultdict
from importlib.machinery import SourceFileLoader
from importlib.metadata import entry_points
from pathlib import Path
from typing import Any

from jss_deap.errors import InputError, PluginError, failure, printable, unknown_name
from jss_deap.registry.entries import Entry

__all__ = ["load_plugin"]

ENTRY_POINT_GROUP = "jss_deap.plugins"


class Registry:
    """Every known plugin, by kind and name."""

    def __init__(self) -> None:
        self._claims: defaultdict[str, dict[str, dict[str, Entry]]] = defaultdict(dict)
        self._lock = threading.RLock()
        self._discovering = self._discovered = False

    def add(self, entry: Entry) -> None:
        """Register a plugin. The same definition may come again, as it does in a notebook."""
        claims = self._claims[entry.kind].setdefault(entry.name, {})
        # A clash among installed packages waits until the name is used, so the rest still work.
        if claims and entry.origin not in claims and not self._discovering:
            raise _clash([*claims.values(), entry])
        claims[entry.origin] = entry

    def find(self, kind: str, name: object) -> Any:
        """Return the plugin of that name."""
        self.discover()
        if not isinstance(name, str) or name not in self._claims[kind]:
            raise InputError(unknown_name(kind, name, self._claims[kind]))
        entry, *rivals = self._claims[kind][name].values()
        if rivals:
            raise _clash([entry, *rivals])
        return entry

    def names(self, kind: str) -> list[str]:
        """Return the names of one kind, in alphabetical order."""
        self.discover()
        return sorted(self._claims[kind])

    def unclaimed(self, kind: str, name: str) -> str:
        """Name a plain callable so that it cannot pass for a registered plugin."""
        return f"{name} (unregistered)" if name in self.names(kind) else name

    def entries(self) -> list[Any]:
        """Return every plugin, clashing ones too."""
        self.discover()
        kinds = list(self._claims.values())
        return [entry for names in kinds for claims in names.values() for entry in claims.values()]

    def discover(self) -> None:
        """Import the installed plugins, once. One that fails is left out, with a warning."""
        with self._lock:
            if self._discovered or self._discovering:
                return
            self._discovering = True
            try:
                for point in sorted(entry_points(group=ENTRY_POINT_GROUP), key=lambda p: p.name):
                    try:
                        point.load()
                    except (Exception, SystemExit) as error:
                        message = failure(f'plugin "{point.name}" ({point.value})', error)
                        warnings.warn(f"{message}. It is left out.", stacklevel=2)
                self._discovered = True
            finally:
                self._discovering = False


REGISTRY = Registry()


def load_plugin(path: str | os.PathLike[str]) -> None:
    """Run a Python file, so that what it registers can be used by name."""
    path = Path(path)
    if not os.path.isfile(path):
        raise InputError(f"{printable(str(path))}: there is no such plugin file. Check the path.")
    REGISTRY.discover()
    # Files in different folders may share a name, and none may shadow an installed module.
    name = f"{path.stem}_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:6]}"
    loader = SourceFileLoader(name, str(path))
    spec = importlib.util.spec_from_file_location(name, path, loader=loader)
    assert spec is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    try:
        loader.exec_module(module)
    except PluginError as error:
        raise PluginError(f"{printable(str(path))}: {error}") from None
    except (Exception, SystemExit) as error:
        message = failure(f"plugin {printable(str(path))}", error)
        warnings.warn(f"{message}. The rest of it is left out.", stacklevel=2)


def _clash(entries: list[Entry]) -> PluginError:
    places = [
        f"{entry.origin} ({code.co_filename})"
        if (code := getattr(entry.function, "__code__", None))
        else entry.origin
        for entry in entries
    ]
    return PluginError(
        f"{entries[0].label} is registered twice, by {' and by '.join(places)}. "
        "Rename or remove one."
    )
