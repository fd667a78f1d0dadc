"""Measure how far methods and solutions are from the optimum of one instance."""

from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from staffopt.catalog import problem_of
from staffopt.core.errors import ContradictionError, counted, notices
from staffopt.core.notes import ignored_among
from staffopt.core.run import catching_interrupts
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.instances.solution import Solution
from staffopt.running.compiling_ahead import exact_compiled_meanwhile
from staffopt.running.result import Result, make_result
from staffopt.running.solving import Budget, run_method
from staffopt.validation.compared_methods import ComparedMethod
from staffopt.validation.cross_check import (
    run_built_in_checks,
    run_external_checks,
    set_aside,
    warn_of_limits,
)
from staffopt.validation.gap_entries import GapEntry, entry_for
from staffopt.validation.references.best_known import (
    best_of,
    best_start,
    needs_a_proof,
    require_consistent,
)
from staffopt.validation.references.releases import without_beaten_claims
from staffopt.validation.references.selection import (
    has_a_claim,
    strongest,
    unused_bounds,
    warn_of_unused,
)
from staffopt.validation.user_code.user_models import UserModel, comparison_rows, judge

if TYPE_CHECKING:
    from staffopt.teaching.judging import Judgement

_NOTEBOOK_COLUMNS = (
    "method",
    "objective",
    "secondary",
    "gap",
    "gap_at_most",
    "secondary_gap",
    "error",
)


@dataclass(frozen=True)
class Gaps:
    """The gaps of methods and solutions on one instance, as `staffopt.gap` gives them.

    Attributes
    ----------
    reference : Result
        The best valid solution and the best bound that any run found. Its status is
        ``"optimal"`` only if the optimum is proved.
    entries : tuple of GapEntry
        An entry for each method, and then one for each given solution.
    cross_check : tuple of Result
        The results of the independent exact methods, if a cross-check was asked for.
    caveats : tuple of str
        Warnings about the comparison itself, such as a saved bound that was not used.
    models : tuple of Judgement
        The verdict on each of the user's formulations.
    notes : list of str
        Each guess and each thing ignored, with the caveats.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that was not used.

    Examples
    --------
    >>> import staffopt
    >>> gaps = staffopt.gap("example:assignment", ["hungarian"])
    >>> gaps.reference.status, gaps.reference.objective
    ('optimal', 54.0)
    >>> [(entry.method, entry.gap) for entry in gaps.entries]
    [('hungarian', 0.0)]
    """

    reference: Result
    entries: tuple[GapEntry, ...]
    cross_check: tuple[Result, ...] = ()
    caveats: tuple[str, ...] = ()
    models: "tuple[Judgement, ...]" = ()

    @property
    def notes(self) -> list[str]:
        """Each guess and each thing ignored, with the caveats."""
        notes = list(self.reference.notes)
        for entry in self.entries:
            if entry.result:
                notes += entry.result.notes
        notes += self.caveats
        return list(dict.fromkeys(notes))

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that was not used."""
        return ignored_among([*self.reference.instance.all_notes, *self.notes])

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that ``staffopt gap --json`` prints.

        Returns
        -------
        dict
            The keys are `reference`, `entries`, `cross_check`, `models`, `notes` and
            `ignored`.
        """
        return {
            "reference": self.reference.to_dict(),
            "entries": [entry.to_dict() for entry in self.entries],
            "cross_check": [result.summary() for result in self.cross_check],
            "models": [judgement.to_dict() for judgement in self.models],
            "notes": self.notes,
            "ignored": self.ignored,
        }

    def _repr_html_(self) -> str:
        reference = self.reference
        objective = display.text_of(reference.objective)
        title = f"{reference.instance.name}: {reference.status} {objective}"
        parts = []
        if self.entries:
            rows = [_notebook_row(entry) for entry in self.entries]
            parts.append(display.html_table(rows, most=100))
        if self.models:
            parts.append(display.html_table(comparison_rows(self.models), most=100))
        parts += display.html_notes(self.notes)
        return display.html_block(title, parts, self.ignored, reference.remarks)


def _notebook_row(entry: GapEntry) -> dict[str, object]:
    """Return the figures that an entry has, with its gaps as percentages."""
    row: dict[str, object] = {}
    for column in _NOTEBOOK_COLUMNS:
        value = getattr(entry, column)
        if value is None:
            continue
        if column.startswith("gap"):
            value = f"{value:.2%}"
        row[column] = value
    return row


def measure(
    instance: Instance,
    methods: Sequence[ComparedMethod],
    solutions: Sequence[tuple[str, Solution | None]],
    budget: Budget,
    cross_check: bool = False,
    saved: Sequence[Result] = (),
    models: Sequence[UserModel] = (),
) -> Gaps:
    """Run the methods, establish the reference, and return the gaps to it.

    `exact` runs last and begins from the best solution so far. It does not run if a
    saved result, or `exact` among the compared methods, has done its work.

    Parameters
    ----------
    instance
        The instance to solve.
    methods
        The methods to run.
    solutions
        Given solutions, each with its label.
    budget
        The limits of each run, and of the proof.
    cross_check
        Whether independent exact methods solve the instance as well.
    saved
        Results that were saved earlier, and may take the place of a new proof.
    models
        The user's formulations, which are judged against the reference.
    """
    with catching_interrupts():
        results = _run_methods(instance, methods, budget, saved)
        exact_runs = [
            result
            for method, result in zip(methods, results, strict=True)
            if method.is_exact and not result.failure
        ]
        for label, solution in solutions:
            results.append(make_result(instance, label, Outcome(solution)))
        saved, new_proofs = _prove(instance, saved, exact_runs, results, budget)

        known = list(results)
        built_in_checks: list[Result] = []
        external_checks: list[Result] = []
        if cross_check:
            built_in_checks = run_built_in_checks(instance, budget.for_the_proof)
            external_checks = run_external_checks(instance, budget.for_the_proof)
            known += built_in_checks
            known += map(_solution_only, external_checks)
            if not new_proofs:  # The cross-check may have disproved a saved bound.
                saved, new_proofs = _prove(instance, saved, exact_runs, known, budget)

    saved = without_beaten_claims(saved, [*new_proofs, *known])
    proofs = [*new_proofs, *filter(has_a_claim, saved), *exact_runs]
    reference = best_of(strongest(proofs), [*new_proofs, *saved, *known])
    external_checks = [_unless_disproved(check, reference) for check in external_checks]
    entries = entries_for(results, reference, methods)

    unused = unused_bounds(saved, [*proofs, *known])
    caveats = warn_of_unused(unused, saved) + warn_of_invalid_steps(results)
    checks = (*built_in_checks, *external_checks)
    if cross_check:
        caveats += warn_of_limits(instance, checks)
    return Gaps(
        reference,
        entries,
        cross_check=checks,
        caveats=tuple(caveats),
        models=judge(models, reference, budget),
    )


def entries_for(
    results: Sequence[Result], reference: Result, methods: Sequence[ComparedMethod]
) -> tuple[GapEntry, ...]:
    """Return an entry for each result, with the parameters given to its method."""
    problem = problem_of(reference.instance)
    parameters = {method.name: method.shown_parameters(problem) for method in methods}
    return tuple(
        entry_for(result, reference, parameters.get(result.method))
        for result in results
    )


def warn_of_invalid_steps(results: Sequence[Result]) -> list[str]:
    """Log and return a warning for each method that yielded invalid solutions.

    A method that yields solutions as it goes is judged by its last valid solution,
    which must not hide the invalid ones.
    """
    invalid_counts: Counter[str] = Counter()
    for result in results:
        invalid_counts[result.method] += result.details.get("invalid_solutions", 0)
    caveats = [
        f"{method}: passed over {counted(count, 'invalid solution')} that it gave"
        for method, count in invalid_counts.items()
        if count > 0
    ]
    for caveat in caveats:
        notices.warning(caveat)
    return caveats


def _run_methods(
    instance: Instance,
    methods: Sequence[ComparedMethod],
    budget: Budget,
    saved: Sequence[Result],
) -> list[Result]:
    """Run each method. Meanwhile `exact` is compiled, unless a bound is saved."""
    with ExitStack() as stack:
        # Only our own problems have an example, by which to compile their `exact`.
        if instance.definition is None and not any(map(has_a_claim, saved)):
            base_name = problem_of(instance).base_name
            stack.enter_context(exact_compiled_meanwhile(base_name))
        return [method.run(instance, budget) for method in methods]


def _prove(
    instance: Instance,
    saved: Sequence[Result],
    exact_runs: Sequence[Result],
    results: Sequence[Result],
    budget: Budget,
) -> tuple[list[Result], list[Result]]:
    """Return the saved results that still hold, and a run of `exact` if one is due."""
    standing = without_beaten_claims(saved, results)
    known = [*standing, *results]
    proofs = [*filter(has_a_claim, standing), *exact_runs]
    if not needs_a_proof(proofs, known, budget):
        return standing, []
    proof = run_method(instance, "exact", budget.for_the_proof, start=best_start(known))
    return standing, [proof]


def _solution_only(check: Result) -> Result:
    """Return an external solver's result without its bound and status.

    Its solution is checked like any other, but its claims rest on its own tolerances.
    """
    return make_result(check.instance, check.method, Outcome(check.solution))


def _unless_disproved(check: Result, reference: Result) -> Result:
    """Return an external solver's result, set aside if the reference contradicts it."""
    if reference.objective is None:
        return check
    try:
        require_consistent(reference, check)
    except ContradictionError as error:
        return set_aside(check.instance, check.method, error, check.seconds)
    return check
