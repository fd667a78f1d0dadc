"""The base's algorithms on a variant: as heuristics, and as a source of bounds."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial, wraps
from typing import Any

from staffopt.catalog.custom.checking import require_agreement
from staffopt.catalog.custom.definition import SINGLE_MODEL
from staffopt.catalog.variants import checking, modelling
from staffopt.catalog.variants.instance import VariantInstance
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import UnsuitableError
from staffopt.core.run import OutOfTime, Run
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.solvers.mip import milp

Algorithm = Callable[..., Outcome]

# A model with more variables takes longer to build than it is likely to help.
LARGEST_USEFUL_MODEL = 100_000
# These are the shares of the time that the base's exact method may take.
SHARE_BEFORE_THE_MODEL = 0.7
SHARE_WITHOUT_THE_MODEL = 0.95


def as_heuristic(algorithm: Algorithm) -> Algorithm:
    """Return an algorithm of the base, less its claims, which ignore the variant."""

    @wraps(algorithm)  # This keeps the declaration of its parameters.
    def heuristic(instance: VariantInstance, run: Run, **arguments: Any) -> Outcome:
        stage = run.part(traced=False)
        stage.iterations = run.iterations
        outcome = _on_the_base(partial(algorithm, **arguments), instance, stage)
        outcome.details.pop("model_objective", None)  # It is the base's value.
        return Outcome(outcome.solution, details=outcome.details)

    return heuristic


def as_exact(algorithm: Algorithm) -> Algorithm:
    """Return the exact method of a variant that only restricts, given its base's."""

    @wraps(algorithm)
    def exact(instance: VariantInstance, run: Run, **arguments: Any) -> Outcome:
        return _exact(partial(algorithm, **arguments), instance, run)

    return exact


def _on_the_base(algorithm: Algorithm, instance: VariantInstance, run: Run) -> Outcome:
    """Run an algorithm on the base instance, with any proof stated as bounds."""
    outcome = algorithm(instance.base, run)
    if outcome.solution is None:
        return outcome
    verdict = checking.base_verdict(instance, outcome.solution)
    if outcome.complete and verdict.feasible:
        outcome.bound = verdict.objective
        outcome.secondary_bound = verdict.secondary
    outcome.complete = False
    outcome.solution = checking.as_variant_solution(instance, outcome.solution)
    return outcome


def _exact(algorithm: Algorithm, instance: VariantInstance, run: Run) -> Outcome:
    """Solve the base, and go on to the model unless the base's optimum survives."""
    size = modelling.editable(instance).size(instance.base)
    is_model_useful = size <= LARGEST_USEFUL_MODEL
    share = SHARE_BEFORE_THE_MODEL if is_model_useful else SHARE_WITHOUT_THE_MODEL
    in_base = Outcome()
    with suppress(OutOfTime):
        in_base = _on_the_base(algorithm, instance, run.part(share, traced=False))
    if in_base.complete:  # The base has no solution, and so the variant has none.
        return Outcome(complete=True)

    search = _Search(instance, run, in_base)
    reason = None
    try:
        search.offer(run.start)
        search.offer(in_base.solution)
        if is_model_useful and not search.is_proved:
            search.solve_the_model()
        elif not is_model_useful:
            reason = (
                f"{instance.arguments.base.name} gave no plan that is valid here, and "
                f"a model of {size:,} variables is too large; use a heuristic"
            )
    except OutOfTime:
        pass  # The base's bound stands, as it does after a refusal.
    except UnsuitableError as refusal:
        reason = f"no plan can be judged: {refusal}"
    return replace(search.outcome(), reason=reason)


class _Search:
    """The best valid solution of a variant so far, and the bounds on it."""

    def __init__(self, instance: VariantInstance, run: Run, in_base: Outcome) -> None:
        self._instance = instance
        self._run = run
        self._sign = -1 if instance.maximise else 1
        self._in_base = in_base
        self._in_model = Outcome()
        self._solution: Solution | None = None
        self._verdict = Verdict(None, ())
        run.record(bound=in_base.bound)

    @property
    def is_proved(self) -> bool:
        """Whether the solution meets the base's bounds, on each objective."""
        if not self._meets(self._in_base):
            return False
        secondary = self._verdict.secondary
        bound = self._in_base.secondary_bound
        if secondary is None or bound is None:
            return secondary is None
        return secondary - bound <= self._instance.secondary_tolerance(secondary)

    def offer(self, solution: Solution | None) -> None:
        """Keep a solution if it is valid in the variant, and the best so far."""
        if solution is None:
            return
        verdict = checking.check(self._instance, solution, self._run)
        if not verdict.feasible:
            return
        is_first = self._solution is None
        if is_first or self._sort_key(verdict) < self._sort_key(self._verdict):
            self._solution = solution
            self._verdict = verdict
            self._run.record(verdict.objective)

    def solve_the_model(self) -> None:
        """Solve the variant's model in the time that is left, from the best plan."""
        instance = self._instance
        matrix = modelling.built(instance, self._run).matrix
        start = None
        if self._solution is not None:
            start = checking.encode(instance, self._solution)
        repair = checking.repaired if instance.arguments.base.repair else None
        self._in_model = milp.solve(
            instance, matrix, modelling.decode, self._run, start, repair=repair
        )
        solution = self._in_model.solution
        if solution is not None:
            value = self._in_model.details["model_objective"]
            bound = self._in_model.bound
            require_agreement(instance, SINGLE_MODEL, solution, value, bound)
            self.offer(solution)

    def outcome(self) -> Outcome:
        """Return the solution with the strongest bounds, and say whose those are."""
        sources = {"model": self._in_model, "base": self._in_base}
        bounds = {
            name: source.bound
            for name, source in sources.items()
            if source.bound is not None
        }
        if not bounds:
            return Outcome(self._solution)
        strongest = max(bounds, key=lambda name: self._sign * bounds[name])
        # A second bound holds only among the solutions that meet its first.
        secondary_bounds = [
            source.secondary_bound
            for source in sources.values()
            if source.secondary_bound is not None and self._meets(source)
        ]
        details = self._in_model.details | {"bound_from": strongest}
        secondary_bound = max(secondary_bounds, default=None)
        return Outcome(
            self._solution, bounds[strongest], secondary_bound, details=details
        )

    def _meets(self, source: Outcome) -> bool:
        """Tell whether the solution's objective equals the bound of this source."""
        objective = self._verdict.objective
        if objective is None or source.bound is None:
            return False
        excess = self._sign * (objective - source.bound)
        return excess <= self._instance.tolerance(objective)

    def _sort_key(self, verdict: Verdict) -> tuple[float, float]:
        """Return a key that is lower for the better of two valid solutions."""
        assert verdict.objective is not None
        return self._sign * verdict.objective, verdict.secondary or 0.0
