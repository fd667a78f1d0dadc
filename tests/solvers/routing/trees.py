"""Instances, runs and probes that the tests of routing's tree share."""

import staffopt
from staffopt.core.run import Run
from staffopt.solvers.routing import tuning
from staffopt.solvers.routing.costs import Costs
from staffopt.solvers.routing.tree.best_first import Tree
from tests.crews import FEATURES

CREWS = [*FEATURES[:-1], " ".join(FEATURES[:-1])]


class Countdown(Run):
    """A run whose time is up after so many looks at the clock."""

    def __init__(self, looks):
        super().__init__()
        self.looks = looks

    @property
    def remaining(self):
        self.looks -= 1
        return 1e6 if self.looks > 0 else 0.0


def loaded(seed, tasks=8):
    """Return an instance with wide windows and little room, so capacity decides."""
    shape = {
        "windows": "wide",
        "skills": seed % 3,
        "capacity": 45 + 10 * (seed % 4),
        "salary_per_skill": 5 + seed % 2,
    }
    return staffopt.generate("routing", seed, tasks=tasks, layout="random", **shape)


def money(instance):
    return Costs.of_money(instance.data, instance.cost_step)


def worst_start(instance):
    """Return a poor solution, since a good start hides a bound that is too high."""
    found = staffopt.solve(instance, "search", iterations=1).solution
    return found and [
        (type_index, tuple(nodes))
        for type_index, nodes in instance.routes_in(found).values()
    ]


def explored(instance, run, start=None):
    tree = Tree(instance.data, money(instance), run, start)
    tree.explore()
    return tree


def assert_valid(tree, run, optimum):
    """Assert that no bound, at any moment, was above the optimum."""
    bounds = [tree.bound, *(point.bound or 0 for point in run.trace)]
    assert max(bounds) <= optimum * (1 + 1e-9) + 1e-12


def check_best(instance, tree):
    """Return the checker's verdict on the tree's best solution."""
    return staffopt.check(instance, instance.solution_of(tree.best))


def set_thresholds(patch, **thresholds):
    for name, value in thresholds.items():
        patch.setattr(tuning, name, value)


def counted(monkeypatch, calls, owner, name, counts=lambda *_: 1):
    """Add to `calls[name]` whatever `counts` makes of each call's arguments."""
    original = getattr(owner, name)

    def counting(*given, **named):
        calls[name] += counts(*given)
        return original(*given, **named)

    monkeypatch.setattr(owner, name, counting)


def answers_of(patch, owner, name):
    """Return a list that collects what the method returns."""
    method = getattr(owner, name)
    answers = []

    def recording(*given, **named):
        answers.append(method(*given, **named))
        return answers[-1]

    patch.setattr(owner, name, recording)
    return answers
