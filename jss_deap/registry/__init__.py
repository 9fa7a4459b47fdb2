"""Names to plugins, and what each plugin declares."""

__all__: list[str] = []
