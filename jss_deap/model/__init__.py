"""Shops, schedules, objectives, bounds and the verifier: plain Python and NumPy."""

__all__: list[str] = []
