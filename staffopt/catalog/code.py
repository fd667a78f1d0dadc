"""The packages whose functions the catalog names.

Pyomo and Numba take a second to import, and most commands need at most one of them. So
at run time each module is imported on first use. A type checker and an editor see the
real modules, so a misspelt name is still found.
"""

from typing import TYPE_CHECKING

from staffopt.core.lazy import LazyPackage

if TYPE_CHECKING:
    import staffopt.checkers.assignment.brute
    import staffopt.checkers.assignment.checker
    import staffopt.checkers.assignment.reasons
    import staffopt.checkers.ordered.brute
    import staffopt.checkers.ordered.checker
    import staffopt.checkers.rotation.brute
    import staffopt.checkers.rotation.checker
    import staffopt.checkers.routing.brute
    import staffopt.checkers.routing.checker
    import staffopt.checkers.routing.reasons
    import staffopt.checkers.slots.brute
    import staffopt.checkers.slots.checker
    import staffopt.checkers.slots.reasons
    import staffopt.checkers.teams.brute
    import staffopt.checkers.teams.checker
    import staffopt.checkers.workforce.brute
    import staffopt.checkers.workforce.checker
    import staffopt.checkers.workforce.reasons
    import staffopt.heuristics.assignment
    import staffopt.heuristics.ordered.dp
    import staffopt.heuristics.ordered.greedy
    import staffopt.heuristics.rotation.rules
    import staffopt.heuristics.rotation.uniform
    import staffopt.heuristics.routing.hsats
    import staffopt.heuristics.routing.search.driver
    import staffopt.heuristics.slots.dp
    import staffopt.heuristics.teams.aco
    import staffopt.heuristics.teams.search
    import staffopt.heuristics.workforce.aco
    import staffopt.heuristics.workforce.search
    import staffopt.models.assignment.variables
    import staffopt.models.assignment.with_pulp
    import staffopt.models.assignment.with_pyomo
    import staffopt.models.ordered.variables
    import staffopt.models.ordered.with_pulp
    import staffopt.models.ordered.with_pyomo
    import staffopt.models.rotation.variables
    import staffopt.models.rotation.with_pulp
    import staffopt.models.rotation.with_pyomo
    import staffopt.models.routing.set_partitioning
    import staffopt.models.routing.tight
    import staffopt.models.routing.variables
    import staffopt.models.routing.with_pulp
    import staffopt.models.routing.with_pyomo
    import staffopt.models.slots.variables
    import staffopt.models.slots.with_pulp
    import staffopt.models.slots.with_pyomo
    import staffopt.models.teams.variables
    import staffopt.models.teams.with_pulp
    import staffopt.models.teams.with_pyomo
    import staffopt.models.workforce.variables
    import staffopt.models.workforce.with_pulp
    import staffopt.models.workforce.with_pyomo
    import staffopt.solvers.assignment
    import staffopt.solvers.ordered
    import staffopt.solvers.rotation
    import staffopt.solvers.routing.exact
    import staffopt.solvers.teams
    import staffopt.solvers.workforce.exact  # noqa: F401
    from staffopt import checkers, heuristics, models, solvers
else:
    checkers = LazyPackage("staffopt.checkers")
    heuristics = LazyPackage("staffopt.heuristics")
    models = LazyPackage("staffopt.models")
    solvers = LazyPackage("staffopt.solvers")

__all__ = ["checkers", "heuristics", "models", "solvers"]
