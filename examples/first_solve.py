"""Build a small workshop in Python, solve it, and save the plan."""

import jss_deap as jd

# An operation is (machine, duration), or {machine: duration, ...} where there is a choice.
shop = jd.Instance(
    {
        "axle": [("saw", 12), {"lathe": 35, "mill": 50}, ("grinder", 20)],
        "bracket": [("saw", 8), ("mill", 25), {"drill": 10, "mill": 14}],
        "flange": [{"lathe": 30, "mill": 34}, ("drill", 22), ("lathe", 9), ("grinder", 15)],
        "housing": [("mill", 45), ("drill", 30)],
    },
    name="workshop",
)

result = jd.solve(shop, seed=1)
print(result)
for row in sorted(result.schedule, key=lambda row: (row.machine, row.start)):
    print(f"{row.machine:8} {row.start:4} to {row.end:4}  {row.job}, step {row.operation}")
result.save("workshop-plan.csv")
