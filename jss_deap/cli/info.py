"""`jss-deap info`."""

from typing import TYPE_CHECKING

from jss_deap.cli import options
from jss_deap.cli.printing import print_facts, print_json

if TYPE_CHECKING:
    from jss_deap.model.instance import Instance


def info(
    instance: options.InstanceArgument,
    format: options.FormatOption = None,
    as_json: options.JsonOption = False,
) -> None:
    """Show what was read, and its bounds."""
    from jss_deap.io.instances import read_with_origin
    from jss_deap.model.bounds import makespan_bounds

    shop, origin = read_with_origin(instance, format)
    bounds = makespan_bounds(shop)
    if as_json:
        print_json(
            {
                "instance": shop.name,
                "read_as": origin,
                "flexible": shop.is_flexible,
                "jobs": len(shop.jobs),
                "machines": len(shop.machines),
                "operations": len(shop.operations),
                "options": shop.option_count,
                "shortest_work": shop.shortest_work,
                "lower_bound": max(bounds.values()),
                "bounds": bounds,
                "best_known": shop.best_known,
            }
        )
        return
    each = shop.option_count / len(shop.operations)
    parts = ", ".join(f"{name} {value}" for name, value in bounds.items() if value)
    facts = {
        "shop": describe(shop),
        "read as": origin,
        "kind": f"flexible, {each:.3g} machines for each operation"
        if shop.is_flexible
        else "classic",
        "shortest work": shop.shortest_work,
        "lower bound": f"{max(bounds.values())} on the makespan" + (f" ({parts})" if parts else ""),
    }
    print_facts(facts | ({"best known": shop.best_known} if shop.best_known else {}))


def describe(shop: "Instance") -> str:
    """Return a shop's name and size."""
    counts = {"job": shop.jobs, "machine": shop.machines, "operation": shop.operations}
    sizes = (f"{len(parts):,} {noun}{'s' * (len(parts) > 1)}" for noun, parts in counts.items())
    return f"{shop.name}: {', '.join(sizes)}"
