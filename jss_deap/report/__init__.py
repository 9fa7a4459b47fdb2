"""Schedules and results for people to look at."""

__all__: list[str] = []
