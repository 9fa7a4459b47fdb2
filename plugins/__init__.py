"""The methods that come with jss-deap. Each is a plugin, and uses only the public API."""

__all__: list[str] = []
