"""Between the models' variables and a solution."""

from staffopt.instances.solution import Solution
from staffopt.instances.workforce import Workforce
from staffopt.models.variables import Values


def decode(instance: Workforce, values: Values) -> Solution:
    # Twelve digits keep every real difference and lose the solver's 27.999999999999996.
    hours = {pair: float(f"{max(values['z'].get(pair, 0), 0):.12g}") for pair in sorted(values["x"])}
    if not instance.min_hours:
        hours = {pair: amount for pair, amount in hours.items() if amount}
    workers, jobs = [i for i, _ in hours], [j for _, j in hours]
    return Solution(instance, worker=workers, job=jobs, hours=list(hours.values()))


def encode(instance: Workforce, solution: Solution) -> Values:
    workers = solution.column("worker").tolist()
    pairs = list(zip(workers, solution.column("job").tolist(), strict=True))
    hours = dict(zip(pairs, solution.column("hours").tolist(), strict=True))
    return {"x": dict.fromkeys(pairs, 1.0), "y": dict.fromkeys(workers, 1.0), "z": hours}
