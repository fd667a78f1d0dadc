"""How far are these methods and solutions from the optimum?"""

from collections import Counter
from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from staffopt.catalog import problem_of
from staffopt.core.errors import ContradictionError, counted, format_number, notices
from staffopt.core.notes import ignored_among
from staffopt.core.run import catching_interrupts
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.outcome import Outcome
from staffopt.running.compiling_ahead import exact_compiled_meanwhile
from staffopt.running.result import (
    Result,
    make_result,
    meets,
    meets_secondary,
    relative_gap,
    sign_of,
)
from staffopt.running.solving import Budget, merit, run_method
from staffopt.validation.compared_methods import ComparedMethod
from staffopt.validation.cross_check import our_opinions, outside_opinions, set_aside
from staffopt.validation.references.releases import without_beaten_claims
from staffopt.validation.references.selection import (
    has_a_claim,
    strongest,
    unused_bounds,
    warn_of_unused,
)
from staffopt.validation.specs import assignments
from staffopt.validation.user_code.user_models import UserModel, comparison_rows, judge

if TYPE_CHECKING:
    from staffopt.teaching.judging import Judgement


@dataclass(frozen=True)
class GapEntry:
    """One method's or one solution's distance from the reference."""

    method: str
    feasible: bool
    objective: float | None = None
    secondary: float | None = None
    gap: float | None = None  # to the best valid solution known
    gap_at_most: float | None = None  # to the bound
    secondary_gap: float | None = None
    difference: float | None = None  # absolute, for where the fraction is undefined
    error: str | None = None
    result: Result | None = field(default=None, repr=False)
    parameters: Mapping[str, Any] = field(
        default_factory=dict
    )  # those that the user gave the method

    @property
    def named_parameters(self) -> dict[str, Any]:
        """The key that a row has only where the method was given any."""
        return {"parameters": dict(self.parameters)} if self.parameters else {}

    @property
    def unsaid_parameters(self) -> str | None:
        """Those that its name does not show."""
        unsaid = {
            key: value
            for key, value in self.parameters.items()
            if f"{key}=" not in self.method.replace(" ", "")
        }
        return assignments(unsaid) or None

    @property
    def seconds(self) -> float | None:
        """A solution from a file was made by no run of ours, and so has neither a seed nor a time."""
        return (
            None
            if self.result is None or self.result.seed is None
            else self.result.seconds
        )

    @property
    def is_best(self) -> bool:
        """Whether it equals the reference on both levels."""
        if self.result is None or self.objective is None or self.difference is None:
            return False
        return (
            self.difference <= self.result.instance.tolerance(self.objective)
            and not self.secondary_gap
        )

    def to_dict(self) -> dict[str, Any]:
        facts = {
            key: value
            for key, value in vars(self).items()
            if key not in ("result", "parameters")
        } | self.named_parameters
        if self.result is not None:
            facts |= {
                key: getattr(self.result, key)
                for key in (
                    "status",
                    "seconds",
                    "seconds_to_best",
                    "failure",
                    "details",
                )
            }
            facts["violations"] = [
                violation._asdict() for violation in self.result.violations
            ]
        return facts


@dataclass(frozen=True)
class Gaps:
    """The reference holds the best valid solution and the best bound that any of the runs found."""

    reference: Result
    entries: tuple[GapEntry, ...]
    cross_check: tuple[Result, ...] = ()
    caveats: tuple[str, ...] = ()
    models: "tuple[Judgement, ...]" = ()

    @property
    def notes(self) -> list[str]:
        """Each guess, and each thing ignored."""
        results = [
            self.reference,
            *(entry.result for entry in self.entries if entry.result),
        ]
        return list(
            dict.fromkeys(
                [*(note for result in results for note in result.notes), *self.caveats]
            )
        )

    @property
    def ignored(self) -> list[str]:
        """Each column, sheet, row, file or setting of the input that is not used."""
        return ignored_among([*self.reference.instance.all_notes, *self.notes])

    def to_dict(self) -> dict[str, Any]:
        """The JSON document that `gap --json` prints."""
        return {
            "reference": self.reference.to_dict(),
            "entries": [entry.to_dict() for entry in self.entries],
            "cross_check": [result.summary() for result in self.cross_check],
            "models": [each.to_dict() for each in self.models],
            "notes": self.notes,
            "ignored": self.ignored,
        }

    def _repr_html_(self) -> str:
        reference = self.reference
        shown = (
            "method",
            "objective",
            "secondary",
            "gap",
            "gap_at_most",
            "secondary_gap",
            "error",
        )
        rows = [
            {
                k: f"{v:.2%}" if k.startswith("gap") else v
                for k in shown
                if (v := getattr(entry, k)) is not None
            }
            for entry in self.entries
        ]
        title = f"{reference.instance.name}: {reference.status} {display.text_of(reference.objective)}"
        tables = [
            display.html_table(each, most=100)
            for each in (rows, self.models and comparison_rows(self.models))
            if each
        ]
        return display.html_block(
            title,
            tables + display.html_notes(self.notes),
            self.ignored,
            reference.remarks,
        )


def measure(
    instance: Instance,
    entrants: Sequence[ComparedMethod],
    solutions: Sequence[tuple[str, Any]],
    budget: Budget,
    cross_check: bool = False,
    saved: Sequence[Result] = (),
    models: Sequence[UserModel] = (),
) -> Gaps:
    """`exact` runs last, from the best solution so far, unless a saved result or an entrant has done its work."""
    has_a_bound = any(map(has_a_claim, saved))
    with catching_interrupts():
        with (
            nullcontext() if has_a_bound else exact_compiled_meanwhile(instance.problem)
        ):
            results = [entrant.run(instance, budget) for entrant in entrants]
        exact_runs = [
            r
            for entrant, r in zip(entrants, results, strict=True)
            if entrant.is_exact and not r.failure
        ]
        results += [
            make_result(instance, label, Outcome(solution))
            for label, solution in solutions
        ]
        saved, proof = _proved(instance, saved, exact_runs, results, budget)
        ours = our_opinions(instance, budget.for_the_proof) if cross_check else []
        outside = (
            outside_opinions(instance, budget.for_the_proof) if cross_check else []
        )
        # An outside solver's solution is checked like any other. Its claims rest on
        # its own tolerances, and bind nobody.
        found = [
            make_result(instance, opinion.method, Outcome(opinion.solution))
            for opinion in outside
        ]
        others = [*results, *ours, *found]
        if cross_check and not proof:  # It may have disproved a saved bound.
            saved, proof = _proved(instance, saved, exact_runs, others, budget)
    saved = without_beaten_claims(saved, [*proof, *others])
    proofs = [*proof, *filter(has_a_claim, saved), *exact_runs]
    reference = best_of(strongest(proofs), [*proof, *saved, *others])
    opinions = [*ours, *(_unless_disproved(opinion, reference) for opinion in outside)]
    stated = {
        entrant.name: entrant.stated(problem_of(instance)) for entrant in entrants
    }
    entries = tuple(
        entry_for(result, reference, stated.get(result.method)) for result in results
    )
    unused = unused_bounds(saved, [*proofs, *others])
    caveats = (*warn_of_unused(unused, saved), *warn_of_invalid_steps(results))
    return Gaps(
        reference, entries, tuple(opinions), caveats, judge(models, reference, budget)
    )


def _proved(
    instance: Instance,
    saved: Sequence[Result],
    exact_runs: Sequence[Result],
    results: Sequence[Result],
    budget: Budget,
) -> tuple[list[Result], list[Result]]:
    """Return what stands of the saved results, and a new run of `exact` if one is needed."""
    standing = without_beaten_claims(saved, results)
    known = [*standing, *results]
    if not needs_a_proof([*filter(has_a_claim, standing), *exact_runs], known, budget):
        return standing, []
    return standing, [
        run_method(instance, "exact", budget.for_the_proof, start=best_start(known))
    ]


def warn_of_invalid_steps(results: Sequence[Result]) -> list[str]:
    """A method that answers as it goes is judged by its last valid solution, which must not hide the others."""
    counts: Counter[str] = Counter()
    for result in results:
        counts[result.method] += result.details.get("invalid_solutions", 0)
    caveats = [
        f"{method}: passed over {counted(n, 'invalid solution')} that it gave"
        for method, n in (+counts).items()
    ]
    for caveat in caveats:
        notices.warning(caveat)
    return caveats


def needs_a_proof(
    proofs: Sequence[Result], known: Sequence[Result], budget: Budget
) -> bool:
    """Earlier work that ended without a proof is taken up again only if the proof is given more time than it had."""
    if not proofs:
        return True
    if best_of(proofs[0], known).status in ("optimal", "infeasible"):
        return False
    return (budget.proof_time_limit or 0) > max(proof.seconds for proof in proofs)


def best_start(results: Sequence[Result]) -> Result | None:
    return min(
        (result for result in results if result.solution is not None),
        key=merit,
        default=None,
    )


def best_of(exact: Result, others: Sequence[Result]) -> Result:
    """The best solution with the best bound, once every solution has been held against every bound."""
    instance, sign = exact.instance, sign_of(exact.instance)
    results = [exact, *others]
    best = min(results, key=merit)
    if best.objective is not None:
        for result in results:
            _hold_against(best, result)
    if exact.status in ("optimal", "infeasible"):
        return exact
    if proof := next(
        (result for result in others if result.status in ("optimal", "infeasible")),
        None,
    ):
        return proof
    bounds = [result.bound for result in results if result.bound is not None]
    bound = max(bounds, key=lambda value: sign * value, default=None)
    if best is exact and bound == exact.bound:
        return exact
    details = exact.details | ({} if best is exact else {"solution_from": best.method})
    outcome = Outcome(best.solution, bound, exact.secondary_bound, details=details)
    return make_result(
        instance, exact.method, outcome, exact.seconds, exact.seed, exact.trace
    )


def _unless_disproved(opinion: Result, reference: Result) -> Result:
    if reference.objective is None:
        return opinion
    try:
        _hold_against(reference, opinion)
    except ContradictionError as error:
        return set_aside(opinion.instance, opinion.method, error, opinion.seconds)
    return opinion


def entry_for(
    result: Result, reference: Result, parameters: Mapping[str, Any] | None = None
) -> GapEntry:
    if result.objective is None or reference.objective is None:
        return GapEntry(
            result.method,
            False,
            error=result.reason,
            result=result,
            parameters=parameters or {},
        )
    secondary_gap = None
    if (
        result.secondary is not None
        and reference.secondary is not None
        and result.objective == reference.objective
    ):
        same = relative_gap(result.secondary, reference.secondary) == 0
        secondary_gap = 0.0 if same else result.secondary - reference.secondary
    return GapEntry(
        result.method,
        True,
        result.objective,
        result.secondary,
        gap=relative_gap(result.objective, reference.objective),
        gap_at_most=None
        if reference.bound is None
        else relative_gap(result.objective, reference.bound),
        secondary_gap=secondary_gap,
        difference=abs(result.objective - reference.objective),
        error=result.reason,
        result=result,
        parameters=parameters or {},
    )


def _hold_against(best: Result, claim: Result) -> None:
    assert best.objective is not None
    who = f"{best.method} contradicts {claim.method}"
    if claim.status == "infeasible":
        raise ContradictionError(
            f"{who}: it has a valid solution of {format_number(best.objective)} where none should exist"
        )
    on_the_bound = claim.bound is not None and meets(
        best.instance, best.objective, claim.bound, who
    )
    if (
        on_the_bound
        and best.secondary is not None
        and claim.secondary_bound is not None
    ):
        meets_secondary(best.instance, best.secondary, claim.secondary_bound, who)
