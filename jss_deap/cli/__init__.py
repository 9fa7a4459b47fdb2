"""The command line, a module for each command. Each parses, calls the API and prints.

Commands import the library when they run, so that `--help` need not.
"""

__all__: list[str] = []
