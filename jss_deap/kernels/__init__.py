"""The compiled loops: arrays in, arrays out. They check no bounds, so their callers must."""

__all__: list[str] = []
