"""PyVRP and CP-SAT on our instances, each on one thread.

Our checker scores their solutions. Each public function returns the objective, or None
if the peer found no valid solution. The peers are optional, so they are imported late.
"""

from collections import defaultdict
from typing import TYPE_CHECKING

import numpy as np

import staffopt
from staffopt.instances.routing import Routing
from staffopt.instances.schema import Ints
from staffopt.instances.solution import Solution
from staffopt.instances.teams import Teams
from staffopt.instances.workforce import Workforce

if TYPE_CHECKING:
    import pyvrp as vrp
    from ortools.sat.python import cp_model

SCALE = 1000  # PyVRP takes integers
PROHIBITIVE_DISTANCE = 10_000


def pyvrp(instance: Routing, seconds: float) -> float | None:
    """Solve a routing instance with PyVRP, with a profile for each technician type."""
    import pyvrp as vrp
    from pyvrp.stop import MaxRuntime

    geography = instance.geography
    depot_sites = [0, *range(len(instance.tasks) + 1, len(geography.names))]
    tracks_load = bool((instance.types.capacity < np.inf).any())
    times = np.ceil(geography.travel_time * SCALE - 1e-6).astype(int)
    data = vrp.ProblemData(
        [vrp.Location(x, y) for x, y in zip(geography.x, geography.y, strict=True)],
        _clients(instance, tracks_load),
        [vrp.Depot(site) for site in depot_sites],
        _vehicle_types(instance, depot_sites, tracks_load),
        _distance_profiles(instance),
        [times] * len(instance.types),
    )
    best = vrp.solve(data, MaxRuntime(seconds), seed=0, collect_stats=False).best
    routes = []
    for route in best.routes():
        nodes = [stop.idx + 1 for stop in route if stop.is_client()]
        routes.append((route.vehicle_type(), nodes))
    return _score(instance, instance.solution_of(routes))


def cp_sat_teams(instance: Teams, seconds: float) -> float | None:
    """Solve the set-packing model of teams with CP-SAT."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    formed = [model.new_bool_var("") for _ in instance.triangles]
    teams_of_person = defaultdict(list)
    for team, variable in zip(instance.triangles.tolist(), formed, strict=True):
        for person in team:
            teams_of_person[person].append(variable)
    for variables in teams_of_person.values():
        model.add_at_most_one(variables)
    model.maximize(sum(formed))

    solver = _solve_cp_sat(model, seconds)
    if solver is None:
        return None
    is_formed = [solver.boolean_value(variable) for variable in formed]
    return _score(instance, instance.solution_of(instance.triangles[is_formed]))


def cp_sat_workforce(instance: Workforce, seconds: float) -> float | None:
    """Solve the tight model of workforce planning with CP-SAT, for integer hours."""
    model, hour_variables = _workforce_model(instance)
    solver = _solve_cp_sat(model, seconds)
    if solver is None:
        return None
    hours = np.array([solver.value(variable) for variable in hour_variables])
    used = hours > 0
    solution = Solution(
        instance,
        worker=instance.pair_worker[used],
        job=instance.pair_job[used],
        hours=hours[used],
    )
    return _score(instance, solution)


def _score(instance: staffopt.Instance, solution: Solution) -> float | None:
    verdict = staffopt.check(instance, solution)
    return verdict.objective if verdict.feasible else None


def _scaled(value: float) -> int:
    return round(value * SCALE)


def _clients(instance: Routing, tracks_load: bool) -> list["vrp.Client"]:
    import pyvrp as vrp

    clients = []
    for node in range(1, len(instance.tasks) + 1):
        penalty = instance.penalty[node]
        is_required = penalty == np.inf
        client = vrp.Client(
            node,
            delivery=[int(instance.demand[node])] if tracks_load else [],
            service_duration=_scaled(instance.duration[node]),
            tw_early=_scaled(instance.open[node]),
            tw_late=_scaled(instance.close[node]),
            prize=0 if is_required else _scaled(penalty),
            required=is_required,
        )
        clients.append(client)
    return clients


def _vehicle_types(
    instance: Routing, depot_sites: list[int], tracks_load: bool
) -> list["vrp.VehicleType"]:
    import pyvrp as vrp

    most_vehicles = len(instance.tasks) // 4 + 1
    vehicle_types = []
    for type_index, technician in enumerate(instance.types):
        longest_day = min(technician.max_duration, technician.close - technician.open)
        vehicle_type = vrp.VehicleType(
            min(int(technician["count"]), most_vehicles),
            [int(technician.capacity)] if tracks_load else [],
            start_depot=depot_sites.index(technician.start),
            end_depot=depot_sites.index(technician.end),
            fixed_cost=_scaled(technician.salary),
            tw_early=_scaled(technician.open),
            tw_late=_scaled(technician.close),
            shift_duration=_scaled(longest_day),
            profile=type_index,
        )
        vehicle_types.append(vehicle_type)
    return vehicle_types


def _distance_profiles(instance: Routing) -> list[Ints]:
    """Return each type's distances, prohibitive into the tasks that it cannot serve."""
    distance = instance.geography.distance
    profiles = []
    for may_serve in instance.qualifications.may_serve:
        surcharge = np.zeros_like(distance)
        surcharge[:, np.flatnonzero(~may_serve)] = PROHIBITIVE_DISTANCE
        np.fill_diagonal(surcharge, 0)
        profiles.append(np.round((distance + surcharge) * SCALE).astype(int))
    return profiles


def _workforce_model(
    instance: Workforce,
) -> tuple["cp_model.CpModel", list["cp_model.IntVar"]]:
    """Return the model, and its variables for the hours of each qualified pair."""
    from ortools.sat.python import cp_model

    min_hours = int(instance.min_hours)
    available = instance.worker_hours.astype(int).tolist()
    needed = instance.job_hours.astype(int).tolist()
    ends = zip(instance.pair_worker.tolist(), instance.pair_job.tolist(), strict=True)

    model = cp_model.CpModel()
    hired = [model.new_bool_var("") for _ in available]
    assigned = []
    hours = []
    pairs_of_worker = defaultdict(list)
    pairs_of_job = defaultdict(list)
    for pair, (worker, job) in enumerate(ends):
        max_hours = min(available[worker], max(needed[job], min_hours))
        assigned.append(model.new_bool_var(""))
        hours.append(model.new_int_var(0, max_hours, ""))
        model.add(hours[pair] >= min_hours * assigned[pair])
        model.add(hours[pair] <= max_hours * assigned[pair])
        model.add_implication(assigned[pair], hired[worker])
        pairs_of_worker[worker].append(pair)
        pairs_of_job[job].append(pair)

    for worker, pairs in pairs_of_worker.items():
        hours_worked = sum(hours[pair] for pair in pairs)
        jobs_taken = sum(assigned[pair] for pair in pairs)
        model.add(hours_worked <= available[worker] * hired[worker])
        model.add(jobs_taken <= instance.max_jobs * hired[worker])
    for job, demand in enumerate(needed):
        model.add(sum(hours[pair] for pair in pairs_of_job[job]) >= demand)
    model.add(sum(hired) <= instance.max_workers)
    costs = zip(instance.pair_cost, assigned, strict=True)
    model.minimize(sum(int(cost) * variable for cost, variable in costs))
    return model, hours


def _solve_cp_sat(
    model: "cp_model.CpModel", seconds: float
) -> "cp_model.CpSolver | None":
    """Return the solver with its solution, or None if it found no solution."""
    from ortools.sat.python import cp_model

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = seconds
    solver.parameters.num_workers = 1
    # This runs its whole portfolio on the one thread. The default does worse.
    solver.parameters.interleave_search = True
    if solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return solver
    return None
