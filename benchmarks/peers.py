"""PyVRP and CP-SAT on our instances, each on one thread. Their solutions are scored by our checker."""

from collections import defaultdict

import numpy as np

import staffopt
from staffopt.instances.routing import Routing
from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams
from staffopt.instances.workforce import Workforce

SCALE = 1000  # PyVRP takes whole numbers


def score(instance: staffopt.Instance, solution: Solution) -> float | None:
    verdict = staffopt.check(instance, solution)
    return verdict.objective if verdict.feasible else None


def pyvrp(instance: Routing, seconds: float) -> float | None:
    """One profile a technician type, with a prohibitive distance into the tasks that it cannot serve."""
    import pyvrp as vrp
    from pyvrp.stop import MaxRuntime

    def whole(value: float) -> int:
        return round(value * SCALE)

    geography, n, limited = (
        instance.geography,
        len(instance.tasks),
        bool((instance.types.capacity < np.inf).any()),
    )
    depots = [0, *range(n + 1, len(geography.names))]
    clients = [
        vrp.Client(
            i,
            delivery=[int(instance.demand[i])] if limited else [],
            service_duration=whole(instance.duration[i]),
            tw_early=whole(instance.open[i]),
            tw_late=whole(instance.close[i]),
            prize=whole(np.nan_to_num(instance.penalty[i], posinf=0)),
            required=instance.penalty[i] == np.inf,
        )
        for i in range(1, n + 1)
    ]
    fleet = [
        vrp.VehicleType(
            min(int(who["count"]), n // 4 + 1),
            [int(who.capacity)] if limited else [],
            start_depot=depots.index(who.start),
            end_depot=depots.index(who.end),
            fixed_cost=whole(who.salary),
            tw_early=whole(who.open),
            tw_late=whole(who.close),
            shift_duration=whole(min(who.max_duration, who.close - who.open)),
            profile=kind,
        )
        for kind, who in enumerate(instance.types)
    ]
    barred = np.pad(~instance.qualifications.may_serve, ((0, 0), (0, len(depots) - 1)))
    apart = ~np.eye(len(geography.names), dtype=bool)
    distances = [
        np.round((geography.distance + 10_000 * (into & apart)) * SCALE).astype(int)
        for into in barred
    ]
    times = np.ceil(geography.travel_time * SCALE - 1e-6).astype(int)
    places = [vrp.Location(x, y) for x, y in zip(geography.x, geography.y, strict=True)]
    data = vrp.ProblemData(
        places,
        clients,
        [vrp.Depot(site) for site in depots],
        fleet,
        distances,
        [times] * len(fleet),
    )
    best = vrp.solve(data, MaxRuntime(seconds), seed=0, collect_stats=False).best
    routes = [
        (route.vehicle_type(), [stop.idx + 1 for stop in route if stop.is_client()])
        for route in best.routes()
    ]
    return score(instance, instance.solution_of(routes))


def cp_sat_teams(instance: Teams, seconds: float) -> float | None:
    from ortools.sat.python import cp_model

    model, places = cp_model.CpModel(), defaultdict(list)
    formed = [model.new_bool_var("") for _ in instance.triangles]
    for team, variable in zip(instance.triangles.tolist(), formed, strict=True):
        for person in team:
            places[person].append(variable)
    for variables in places.values():
        model.add_at_most_one(variables)
    model.maximize(sum(formed))
    solver = _solved(model, seconds)
    return solver and score(
        instance,
        instance.solution_of(
            instance.triangles[[solver.boolean_value(x) for x in formed]]
        ),
    )


def cp_sat_workforce(instance: Workforce, seconds: float) -> float | None:
    """The tight model, for whole hours."""
    from ortools.sat.python import cp_model

    model, least = cp_model.CpModel(), int(instance.min_hours)
    available, needed = (
        instance.worker_hours.astype(int).tolist(),
        instance.job_hours.astype(int).tolist(),
    )
    hired = [model.new_bool_var("") for _ in available]
    x, z, of_worker, of_job = [], [], defaultdict(list), defaultdict(list)
    for pair, (i, j) in enumerate(
        zip(instance.pair_worker.tolist(), instance.pair_job.tolist(), strict=True)
    ):
        most = min(available[i], max(needed[j], least))
        x.append(model.new_bool_var(""))
        z.append(model.new_int_var(0, most, ""))
        model.add(z[pair] >= least * x[pair])
        model.add(z[pair] <= most * x[pair])
        model.add_implication(x[pair], hired[i])
        of_worker[i].append(pair)
        of_job[j].append(pair)
    for i, pairs in of_worker.items():
        model.add(sum(z[pair] for pair in pairs) <= available[i] * hired[i])
        model.add(sum(x[pair] for pair in pairs) <= instance.max_jobs * hired[i])
    for j, hours in enumerate(needed):
        model.add(sum(z[pair] for pair in of_job[j]) >= hours)
    model.add(sum(hired) <= instance.max_workers)
    model.minimize(
        sum(
            int(cost) * taken for cost, taken in zip(instance.pair_cost, x, strict=True)
        )
    )
    if (solver := _solved(model, seconds)) is None:
        return None
    hours = np.array([solver.value(variable) for variable in z])
    used = hours > 0
    return score(
        instance,
        Solution(
            instance,
            worker=instance.pair_worker[used],
            job=instance.pair_job[used],
            hours=hours[used],
        ),
    )


def _solved(model, seconds: float):
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    solver.parameters.interleave_search = (
        True  # its whole portfolio on the one thread; the default does worse
    )
    return (
        solver if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    )
