"""What a study found, in a few sentences."""

from collections.abc import Iterator, Sequence
from statistics import fmean

from staffopt.core.errors import counted, format_number, listed
from staffopt.report.cells import percent, shown
from staffopt.validation.study.analysis import LEVEL, TOO_FEW
from staffopt.validation.study.tables import Row, Study

MOST_NAMED = 5


def findings(study: Study, across: Sequence[Row]) -> list[str]:
    """`across` holds the tests across instances."""
    return [
        of_proofs(study),
        *_of_methods(study, across),
        *_of_failures(study),
        *of_claims(study),
    ]


def of_proofs(study: Study) -> str:
    references = [gaps.reference for gaps in study.gaps.values()]
    statuses = [reference.status for reference in references]
    sentence = f"The optimum is proved for {statuses.count('optimal')} of {counted(len(statuses), 'instance')}"
    if infeasible := statuses.count("infeasible"):
        sentence += f", and {infeasible} can have no solution"
    gaps = [
        each.gap for each in references if each.status not in ("optimal", "infeasible")
    ]
    if gaps and None not in gaps:
        return f"{sentence}; elsewhere the best known is within {percent(max(filter(None, gaps), default=0))} of a bound."
    return sentence + (
        f"; there is no certified gap for {gaps.count(None)}." if gaps else "."
    )


def _of_methods(study: Study, across: Sequence[Row]) -> Iterator[str]:
    """Methods are compared only on instances where each has a gap, or skipping a hard one would pay."""
    methods = [
        method
        for method in study.methods
        if any(entry.gap is not None for entry in study.entries(method))
    ]
    common = [
        name
        for name in study.gaps
        if all(study.values(name, method, "gap") for method in methods)
    ]
    if not methods:
        return
    if not common:
        yield "There is no instance on which every method has a gap, so none is ranked."
        return
    means = {
        method: fmean(fmean(study.values(name, method, "gap")) for name in common)
        for method in methods
    }
    hits = {
        method: [entry.is_best for entry in study.entries(method)] for method in methods
    }
    first, *others = sorted(
        methods, key=lambda method: (means[method], -fmean(hits[method]))
    )
    leaders = [
        method for method in methods if percent(means[method]) == percent(means[first])
    ]
    where = (
        f"Over the {counted(len(common), 'instance')} solved by all, the"
        if len(common) < len(study.gaps)
        else "Over the instances, the"
    )
    rest = [
        f"{method} has {percent(means[method])}"
        for method in others
        if method not in leaders
    ]
    if others:
        lead = f"{where} lowest mean gap to the best known is {percent(means[first])}, that of {listed(leaders)}"
        yield lead + (f"; {listed(rest, most=MOST_NAMED)}." if rest else ".")
    else:
        yield f"{where} mean gap of {first} to the best known is {percent(means[first])}."
    has_two_levels = any(
        gaps.reference.secondary is not None for gaps in study.gaps.values()
    )
    reached = (
        "Gaps are in the first objective; the best known in both"
        if has_two_levels
        else "The best known"
    )
    yield f"{reached} is reached in {sum(hits[first]):,} of {counted(len(hits[first]), 'run')} of {first}."
    if others:
        yield from _of_significance(first, others[0], across)


def _of_significance(first: str, second: str, across: Sequence[Row]) -> Iterator[str]:
    pairs = (f"{first} vs {second}", f"{second} vs {first}")
    for test in (
        row for row in across if row["test"] == "Wilcoxon" and row["methods"] in pairs
    ):
        if (test["note"] or "").startswith(TOO_FEW):
            yield f"Too few instances tell {first} from {second} for a test of significance."
        else:
            verdict = "significant" if test["p_holm"] <= LEVEL else "not significant"
            evidence = f"Wilcoxon's test with Holm's correction, p = {shown('p', test['p_holm'])}"
            yield f"The difference between {first} and {second} is {verdict} at {format_number(LEVEL)} ({evidence})."


def _of_failures(study: Study) -> Iterator[str]:
    without = {
        method: sum(not entry.feasible for entry in study.entries(method))
        for method in study.methods
    }
    parts = [
        f"{n:,} of {counted(len(study.entries(method)), 'run')} of {method}"
        for method, n in without.items()
        if n
    ]
    if parts:
        yield f"There is no valid solution in {listed(parts, most=MOST_NAMED)}."


def of_claims(study: Study) -> Iterator[str]:
    total = counted(len(study.claims), "unchecked value")
    impossible = [
        f"{claim.method} on {claim.instance}"
        for claim in study.claims
        if claim.impossible
    ]
    if impossible:
        verb = "is" if len(impossible) == 1 else "are"
        yield f"Of {total}, {len(impossible):,} {verb} impossible: {listed(impossible, most=MOST_NAMED)}."
    elif study.claims:
        yield f"Of {total}, none beats a bound."
