"""The table of our seven problems and their methods.

Each entry holds the `Parts` of a problem. It names every function inside a
`lambda`, so that `code` imports the function's module only when it is used. To add a
method, list it under its problem here, and add any new module to `code`.
"""

from staffopt.catalog.code import checkers, heuristics, models, solvers
from staffopt.catalog.parts import Exact, Formulation, Heuristic, Parts
from staffopt.instances import (
    assignment,
    ordered,
    rotation,
    routing,
    slots,
    teams,
    workforce,
)

IN_PYOMO = "the model in Pyomo, on HiGHS"
IN_PULP = "the same in PuLP, on HiGHS"
ENUMERATION = "enumeration, for tiny instances"

TEAMS: Parts[teams.Teams] = Parts(
    instance_type=teams.Teams,
    summary=(
        "Form as many teams as possible, each of three compatible "
        "people from three groups"
    ),
    generate=teams.generate,
    tiny=teams.tiny,
    checker=lambda: checkers.teams.checker.check,
    decoder=lambda: models.teams.variables.decode,
    encoder=lambda: models.teams.variables.encode,
    reference_method="exact",
    default_formulation="milp:paper",
    methods=(
        Exact(
            "exact",
            lambda: solvers.teams.exact,
            "set packing on each connected component, from `search`",
        ),
        Formulation("milp:paper", lambda: models.teams.with_pyomo.paper, IN_PYOMO),
        Formulation("pulp:paper", lambda: models.teams.with_pulp.paper, IN_PULP),
        Exact("brute", lambda: checkers.teams.brute.brute, ENUMERATION),
        Heuristic("aco", lambda: heuristics.teams.aco.aco, "Schiff's two-stage ants"),
        Heuristic(
            "aco-3d",
            lambda: heuristics.teams.aco.aco_3d,
            "the older ants, with pheromone on triples",
        ),
        Heuristic(
            "search",
            lambda: heuristics.teams.search.search,
            "our annealed walk over swaps of teams",
            takes_start=True,
        ),
    ),
)

ASSIGNMENT: Parts[assignment.Assignment] = Parts(
    instance_type=assignment.Assignment,
    summary="Pair workers with posts, one to one, at the best total cost",
    generate=assignment.generate,
    tiny=assignment.tiny,
    like=assignment.like,
    checker=lambda: checkers.assignment.checker.check,
    decoder=lambda: models.assignment.variables.decode,
    encoder=lambda: models.assignment.variables.encode,
    reasons=lambda: checkers.assignment.reasons,
    reference_method="exact",
    default_formulation="milp:paper",
    methods=(
        Exact(
            "exact",
            lambda: solvers.assignment.exact,
            "SciPy's shortest augmenting paths",
        ),
        Formulation("milp:paper", lambda: models.assignment.with_pyomo.paper, IN_PYOMO),
        Formulation("pulp:paper", lambda: models.assignment.with_pulp.paper, IN_PULP),
        Exact("brute", lambda: checkers.assignment.brute.brute, ENUMERATION),
        Exact(
            "hungarian",
            lambda: heuristics.assignment.hungarian,
            "the Hungarian method",
            shows_steps=True,
        ),
    ),
)

ROTATION: Parts[rotation.Rotation] = Parts(
    instance_type=rotation.Rotation,
    summary=(
        "Fill as many posts as possible, then keep workers off the "
        "posts that they have had most"
    ),
    generate=rotation.generate,
    tiny=rotation.tiny,
    like=rotation.like,
    checker=lambda: checkers.rotation.checker.check,
    decoder=lambda: models.rotation.variables.decode,
    encoder=lambda: models.rotation.variables.encode,
    reference_method="exact",
    default_formulation="milp:paper",
    methods=(
        Exact(
            "exact",
            lambda: solvers.rotation.exact,
            "a maximum flow, then SciPy's assignment solver",
        ),
        Formulation("milp:paper", lambda: models.rotation.with_pyomo.paper, IN_PYOMO),
        Formulation("pulp:paper", lambda: models.rotation.with_pulp.paper, IN_PULP),
        Exact("brute", lambda: checkers.rotation.brute.brute, ENUMERATION),
        Exact(
            "uniform",
            lambda: heuristics.rotation.uniform.uniform,
            "our draw: each optimal roster is equally likely",
        ),
        Heuristic(
            "random-rank",
            lambda: heuristics.rotation.rules.random_rank,
            "Klimek's random ranks, by the Hungarian method",
            is_one_pass=True,
        ),
        Heuristic(
            "priority",
            lambda: heuristics.rotation.rules.priority,
            "the priority rule that the paper sets out to replace",
            is_one_pass=True,
        ),
    ),
)

WORKFORCE: Parts[workforce.Workforce] = Parts(
    instance_type=workforce.Workforce,
    summary="Hire workers and share the jobs' hours among them, at least cost",
    generate=workforce.generate,
    tiny=workforce.tiny,
    like=workforce.like,
    checker=lambda: checkers.workforce.checker.check,
    decoder=lambda: models.workforce.variables.decode,
    encoder=lambda: models.workforce.variables.encode,
    repair=lambda: checkers.workforce.checker.repaired,
    reasons=lambda: checkers.workforce.reasons,
    reference_method="exact",
    default_formulation="milp:tight",
    methods=(
        Exact(
            "exact",
            lambda: solvers.workforce.exact.exact,
            "`search`, a Lagrangian bound, then the tight model",
        ),
        Formulation("milp:paper", lambda: models.workforce.with_pyomo.paper, IN_PYOMO),
        Formulation("pulp:paper", lambda: models.workforce.with_pulp.paper, IN_PULP),
        Formulation(
            "milp:tight",
            lambda: models.workforce.with_pyomo.tight,
            "smaller big-Ms, and x <= y",
        ),
        Exact("brute", lambda: checkers.workforce.brute.brute, ENUMERATION),
        Heuristic(
            "aco", lambda: heuristics.workforce.aco.aco, "the paper's ant colony"
        ),
        Heuristic(
            "aco-quarter",
            lambda: heuristics.workforce.aco.aco_quarter,
            "a failed ant replaces a quarter of its hires",
        ),
        Heuristic(
            "aco-half",
            lambda: heuristics.workforce.aco.aco_half,
            "a failed ant replaces half of its hires",
        ),
        Heuristic(
            "aco-restart",
            lambda: heuristics.workforce.aco.aco_restart,
            "a failed ant starts again",
        ),
        Heuristic(
            "search",
            lambda: heuristics.workforce.search.search,
            "our annealing over who does what",
            takes_start=True,
        ),
    ),
)

ORDERED: Parts[ordered.Ordered] = Parts(
    instance_type=ordered.Ordered,
    summary=(
        "Schedule employees in a given order, each as near their "
        "preferred time as possible"
    ),
    generate=ordered.generate,
    tiny=ordered.tiny,
    checker=lambda: checkers.ordered.checker.check,
    decoder=lambda: models.ordered.variables.decode,
    encoder=lambda: models.ordered.variables.encode,
    reference_method="exact",
    default_formulation="milp:paper",
    methods=(
        Exact(
            "exact",
            lambda: solvers.ordered.exact,
            "a heap of slope changes, O(N log N)",
        ),
        Formulation("milp:paper", lambda: models.ordered.with_pyomo.paper, IN_PYOMO),
        Formulation("pulp:paper", lambda: models.ordered.with_pulp.paper, IN_PULP),
        Exact("brute", lambda: checkers.ordered.brute.brute, ENUMERATION),
        Exact(
            "dp",
            lambda: heuristics.ordered.dp.dp,
            "Andreica's table, O(N Tmax), for whole times",
        ),
        Exact(
            "greedy",
            lambda: heuristics.ordered.greedy.greedy,
            "Andreica's delays of suffixes, O(N^2)",
        ),
        Exact(
            "segment-tree",
            lambda: heuristics.ordered.greedy.segment_tree,
            "the same on segment trees, O(N log N)",
        ),
    ),
)

SLOTS: Parts[slots.Slots] = Parts(
    instance_type=slots.Slots,
    summary=(
        "Hold k activities at the times that dissatisfy employees and employer least"
    ),
    generate=slots.generate,
    tiny=slots.tiny,
    like=slots.like,
    checker=lambda: checkers.slots.checker.check,
    decoder=lambda: models.slots.variables.decode,
    encoder=lambda: models.slots.variables.encode,
    reasons=lambda: checkers.slots.reasons,
    reference_method="exact",
    default_formulation="milp:paper",
    methods=(
        Exact("exact", lambda: heuristics.slots.dp.deque, "the same as deque"),
        Formulation("milp:paper", lambda: models.slots.with_pyomo.paper, IN_PYOMO),
        Formulation("pulp:paper", lambda: models.slots.with_pulp.paper, IN_PULP),
        Exact("brute", lambda: checkers.slots.brute.brute, ENUMERATION),
        Exact("dp", lambda: heuristics.slots.dp.dp, "Andreica's recurrences, O(N^2 k)"),
        Exact(
            "deque",
            lambda: heuristics.slots.dp.deque,
            "the same with a deque of candidates, O(N k)",
        ),
    ),
)

ROUTING: Parts[routing.Routing] = Parts(
    instance_type=routing.Routing,
    summary=(
        "Route skilled technicians to tasks with time windows, at "
        "least distance plus salaries"
    ),
    generate=routing.generate,
    tiny=routing.tiny,
    like=routing.like,
    checker=lambda: checkers.routing.checker.check,
    decoder=lambda: models.routing.variables.decode,
    encoder=lambda: models.routing.variables.encode,
    repair=lambda: checkers.routing.checker.repaired,
    undecodable=lambda: models.routing.variables.subtours,
    reasons=lambda: checkers.routing.reasons,
    exact_model=lambda: models.routing.set_partitioning.master,
    reference_method="exact",
    default_formulation="milp:tight",
    methods=(
        Exact(
            "exact",
            lambda: solvers.routing.exact.exact,
            "branch, cut and price",
            shows_steps=True,
        ),
        Formulation("milp:paper", lambda: models.routing.with_pyomo.paper, IN_PYOMO),
        Formulation("pulp:paper", lambda: models.routing.with_pulp.paper, IN_PULP),
        Formulation(
            "milp:tight",
            lambda: models.routing.tight.tight,
            "arcs by type, pruned, with a big-M for each",
        ),
        Exact("brute", lambda: checkers.routing.brute.brute, ENUMERATION),
        Heuristic(
            "insertion",
            lambda: heuristics.routing.hsats.insertion,
            "Solomon's insertion heuristic",
            is_one_pass=True,
        ),
        Heuristic(
            "ls",
            lambda: heuristics.routing.hsats.ls,
            "HSATS without annealing and without tabu rules",
        ),
        Heuristic(
            "ls-sa", lambda: heuristics.routing.hsats.ls_sa, "HSATS without tabu rules"
        ),
        Heuristic(
            "hsats",
            lambda: heuristics.routing.hsats.hsats,
            "the paper's hybrid of annealing and tabu search",
        ),
        Heuristic(
            "search",
            lambda: heuristics.routing.search.driver.search,
            "our ruin and recreate, which knows about skills",
            takes_start=True,
        ),
    ),
)

ALL = (TEAMS, ASSIGNMENT, ROTATION, WORKFORCE, ORDERED, SLOTS, ROUTING)
