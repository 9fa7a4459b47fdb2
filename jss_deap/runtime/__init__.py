"""What is alive during a run: its budget, tasks and record, and the operators bound to them."""

__all__: list[str] = []
