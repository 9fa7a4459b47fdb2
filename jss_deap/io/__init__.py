"""Files, a module for each format, and the benchmark catalogue."""

__all__: list[str] = []
