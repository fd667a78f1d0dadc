"""The ruin steps of `search`: strings of nearby tasks (Christiaens and Vanden Berghe, 2020), and whole skills."""

from typing import NamedTuple

import numpy as np

from staffopt.core.compiled import below, step
from staffopt.core.records import Record
from staffopt.heuristics.routing.plan import NOBODY, Plan, head, take_out
from staffopt.instances.routing.network import Network
from staffopt.instances.schema import Flags, Floats, Ints


class Filled(Record):
    removed: int = 0
    touched: int = 0


class Change(NamedTuple):
    """What one iteration has taken out and which routes it has altered, so that only those are copied."""

    nearest: Ints  # for each task, the others by distance
    removed: Ints
    order: Floats
    touched: Ints
    is_touched: Flags
    filled: Filled  # how much of `removed` and of `touched`


@step
def touch(change: Change, route: int) -> None:
    if not change.is_touched[route]:
        change.is_touched[route] = True
        change.touched[change.filled.touched] = route
        change.filled.touched += 1


@step
def hold(change: Change, task: int) -> None:
    change.removed[change.filled.removed] = task
    change.filled.removed += 1


@step
def remove(plan: Plan, change: Change, task: int) -> None:
    touch(change, plan.route[task])
    take_out(plan, task)
    hold(change, task)


@step
def remove_strings(
    network: Network,
    plan: Plan,
    change: Change,
    seed: int,
    mean_removed: float,
    longest: float,
    rng: np.random.Generator,
) -> None:
    """A string of tasks from each of a few routes that pass near the seed."""
    strings = int(1 + rng.random() * max(4 * mean_removed / (1 + longest) - 1, 1.0))
    for task in change.nearest[seed]:
        route = plan.route[task]
        if route == NOBODY or change.is_touched[route]:
            continue
        length = int(1 + rng.random() * min(plan.size[route], longest))
        spared = 0
        if 1 < length < plan.size[route] and rng.random() < 0.5:
            spared = 1 + below(rng, plan.size[route] - length)
        # Grow the string around the task, with a random number of tasks before it.
        first = last = task
        behind = below(rng, length + spared)
        for grown in range(length + spared - 1):
            backwards = grown < behind or plan.site[plan.after[last]] == 0
            if backwards and plan.site[plan.before[first]] != 0:
                first = plan.before[first]
            else:
                last = plan.after[last]
        gap = 1 + below(rng, length - 1)
        for place in range(length + spared):
            following = plan.after[first]
            if not gap <= place < gap + spared:
                remove(plan, change, first)
            first = following
        strings -= 1
        if strings == 0:
            return


@step
def remove_skill(network: Network, plan: Plan, change: Change, seed: int) -> None:
    """Everything on the seed's route that needs one of the seed's skills, so that a cheaper type can take over."""
    route, skill = plan.route[seed], network.needs[seed] & -network.needs[seed]
    task = plan.after[head(network, route)]
    for _ in range(plan.size[route]):
        following = plan.after[task]
        if network.needs[task] & skill == skill:
            remove(plan, change, task)
        task = following
