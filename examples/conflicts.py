"""A variant of workforce planning, with conflicts between workers and hiring fees.

Two workers who are in conflict never share a job, and each hire costs a fee.

    staffopt solve example:workforce --problem examples/conflicts.py
    staffopt generate examples/conflicts.py --set size=6 -o conflicts.json
    staffopt gap conflicts.json --problem examples/conflicts.py --method greedy
    staffopt hunt examples/conflicts.py --method greedy
"""

from collections import defaultdict
from itertools import combinations

import pyomo.environ as pyo

import staffopt


def add_rules(instance, m):
    """Edit the model, whose x[i, j] assigns worker i to job j and whose y[i] hires."""
    number = {name: i for i, name in enumerate(instance.workers)}
    conflicts = {(number[row["a"]], number[row["b"]]) for row in instance["conflicts"]}

    @m.Constraint(m.WORKERS, m.WORKERS, m.JOBS, doc="Rivals do not share a job.")
    def kept_apart(m, a, b, j):
        if (a, b) in conflicts and (a, j) in m.PAIRS and (b, j) in m.PAIRS:
            return m.x[a, j] + m.x[b, j] <= 1
        return pyo.Constraint.Skip

    fees = [row["fee"] for row in instance["workers"]]
    if min(fees, default=0) < 0:
        raise ValueError("a negative fee would make a plan cheaper")
    m.total_cost.expr += sum(fees[i] * m.y[i] for i in m.WORKERS)


def greedy(instance):
    """Staff the longest job first, each time with the cheapest worker who is free."""
    cost = {(row["worker"], row["job"]): row["cost"] for row in instance["costs"]}
    fee = {row["name"]: row["fee"] for row in instance["workers"]}
    hours_left = {row["name"]: row["hours"] for row in instance["workers"]}
    conflicts = {frozenset((row["a"], row["b"])) for row in instance["conflicts"]}
    jobs_of = defaultdict(list)  # Only those who are hired have an entry.

    def is_free(worker, job, team):
        if (worker, job) not in cost or worker in team:
            return False
        if any({worker, colleague} in conflicts for colleague in team):
            return False
        if hours_left[worker] <= 0 or hours_left[worker] < instance["min_hours"]:
            return False
        if worker in jobs_of:
            return len(jobs_of[worker]) < instance["max_jobs"]
        return len(jobs_of) < instance["max_workers"]

    def price(worker, job):
        return cost[worker, job] + (0 if worker in jobs_of else fee[worker])

    plan = []
    for row in sorted(instance["jobs"], key=lambda row: -row["hours"]):
        job = row["name"]
        needed = row["hours"]
        team = []
        while needed > 0:
            prices = {w: price(w, job) for w in hours_left if is_free(w, job, team)}
            if not prices:
                return None
            worker = min(prices, key=prices.get)
            hours = min(hours_left[worker], max(needed, instance["min_hours"]))
            plan.append({"worker": worker, "job": job, "hours": hours})
            team.append(worker)
            jobs_of[worker].append(job)
            hours_left[worker] -= hours
            needed -= hours
    return plan


def generate(rng, size):
    """Draw `size` workers and half as many jobs, most of which need two workers."""
    workers = [f"W{i + 1}" for i in range(size)]
    jobs = [f"J{j + 1}" for j in range((size + 1) // 2)]
    return {
        "min_hours": 10,
        "max_jobs": 3,
        "max_workers": size,
        "workers": [(w, 10 * rng.integers(4, 7), rng.integers(40)) for w in workers],
        "jobs": [(job, 10 * rng.integers(3, 9)) for job in jobs],
        "costs": [(w, job, rng.integers(10, 50)) for w in workers for job in jobs],
        "conflicts": [pair for pair in combinations(workers, 2) if rng.random() < 0.3],
    }


problem = staffopt.variant(
    "workforce",
    "conflicts",
    tables={
        "conflicts": {"a": "workers", "b": "workers"},
        "workers": {"fee": staffopt.Column(float, default=0)},
    },
    model=add_rules,
    methods={"greedy": greedy},
    generate=generate,
    only_restricts=True,
)
