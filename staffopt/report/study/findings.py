"""What a study found, in a few sentences.

Wherever `tests` is an argument, it holds the tests of significance across instances.
"""

from collections.abc import Iterator, Mapping, Sequence
from statistics import fmean

from staffopt.core.errors import counted, format_number, listed
from staffopt.report.cells import percent, shown
from staffopt.validation.study.analysis import LEVEL, TOO_FEW
from staffopt.validation.study.tables import Row, Study

MOST_NAMED = 5


def findings(study: Study, tests: Sequence[Row]) -> list[str]:
    """Return the sentences with which the report opens."""
    sentences = [of_proofs(study), *_of_methods(study, tests), *_of_failures(study)]
    if study.claims:
        sentences.append(of_claims(study))
    return sentences


def of_proofs(study: Study) -> str:
    """Return a sentence on how many optima are proved, and how near the rest are."""
    references = [gaps.reference for gaps in study.gaps.values()]
    statuses = [reference.status for reference in references]
    instances = counted(len(statuses), "instance")
    sentence = f"The optimum is proved for {statuses.count('optimal')} of {instances}"
    if "infeasible" in statuses:
        sentence += f", and {statuses.count('infeasible')} can have no solution"

    open_gaps = [
        reference.gap
        for reference in references
        if reference.status not in ("optimal", "infeasible")
    ]
    if not open_gaps:
        return f"{sentence}."
    if None in open_gaps:
        return f"{sentence}; there is no certified gap for {open_gaps.count(None)}."
    widest = percent(max(filter(None, open_gaps), default=0))
    return f"{sentence}; elsewhere the best known is within {widest} of a bound."


def of_claims(study: Study) -> str:
    """Return a sentence on which published values beat a bound, and so are wrong."""
    total = counted(len(study.claims), "unchecked value")
    impossible = [
        f"{claim.method} on {claim.instance}"
        for claim in study.claims
        if claim.impossible
    ]
    if not impossible:
        return f"Of {total}, none beats a bound."
    verb = "is" if len(impossible) == 1 else "are"
    names = listed(impossible, most=MOST_NAMED)
    return f"Of {total}, {len(impossible):,} {verb} impossible: {names}."


def shortage_of_instances(tests: Sequence[Row]) -> str | None:
    """Return a warning if some test has too few instances to ever be significant."""
    powerless = [test for test in tests if _has_too_few_instances(test)]
    if not powerless:
        return None
    which = "the test"
    if len(tests) > 1:
        which = f"{len(powerless)} of the {len(tests)} tests"
    return (
        f"{TOO_FEW} tell the methods apart for {which} across instances "
        f"to reach p = {LEVEL}"
    )


def _of_methods(study: Study, tests: Sequence[Row]) -> Iterator[str]:
    """Yield which method is best, how often it finds the best known, and how surely.

    Methods are compared only on the instances where all of them have a gap. Otherwise
    a method would gain by failing on a hard instance.
    """
    methods = [method for method in study.methods if _has_a_gap(study, method)]
    if not methods:
        return
    instances = [
        name
        for name in study.gaps
        if all(study.values(name, method, "gap") for method in methods)
    ]
    if not instances:
        yield "There is no instance on which every method has a gap, so none is ranked."
        return

    mean_gaps = {method: _mean_gap(study, method, instances) for method in methods}
    ranking = sorted(
        methods, key=lambda method: (mean_gaps[method], -fmean(_hits(study, method)))
    )
    scope = "the instances"
    if len(instances) < len(study.gaps):
        scope = f"the {counted(len(instances), 'instance')} solved by all"

    yield f"Over {scope}, {_of_mean_gaps(ranking, mean_gaps)}."
    yield _of_hits(study, ranking[0])
    if len(ranking) > 1:
        yield from _of_significance(ranking[0], ranking[1], tests)


def _has_a_gap(study: Study, method: str) -> bool:
    return any(entry.gap is not None for entry in study.entries(method))


def _mean_gap(study: Study, method: str, instances: Sequence[str]) -> float:
    """Return the mean over the instances of a method's mean gap on each."""
    return fmean(fmean(study.values(name, method, "gap")) for name in instances)


def _hits(study: Study, method: str) -> list[bool]:
    """Return whether each run of a method reached the best known solution."""
    return [entry.is_best for entry in study.entries(method)]


def _of_mean_gaps(ranking: Sequence[str], mean_gaps: Mapping[str, float]) -> str:
    """Return a clause on the mean gaps. Methods whose gaps print alike are tied."""
    printed = {method: percent(gap) for method, gap in mean_gaps.items()}
    lowest = printed[ranking[0]]
    if len(ranking) == 1:
        return f"the mean gap of {ranking[0]} to the best known is {lowest}"

    leaders = [method for method, gap in printed.items() if gap == lowest]
    others = [
        f"{method} has {printed[method]}" for method in ranking if method not in leaders
    ]
    clause = (
        f"the lowest mean gap to the best known is {lowest}, that of {listed(leaders)}"
    )
    if others:
        clause += f"; {listed(others, most=MOST_NAMED)}"
    return clause


def _of_hits(study: Study, method: str) -> str:
    subject = "The best known"
    if any(gaps.reference.secondary is not None for gaps in study.gaps.values()):
        subject = "Gaps are in the first objective; the best known in both"
    hits = _hits(study, method)
    runs = counted(len(hits), "run")
    return f"{subject} is reached in {sum(hits):,} of {runs} of {method}."


def _of_significance(first: str, second: str, tests: Sequence[Row]) -> Iterator[str]:
    """Yield the outcome of Wilcoxon's test between two methods, if there is one."""
    pairs = (f"{first} vs {second}", f"{second} vs {first}")
    for test in tests:
        if test["test"] != "Wilcoxon" or test["methods"] not in pairs:
            continue
        if _has_too_few_instances(test):
            yield (
                f"Too few instances tell {first} from {second} "
                "for a test of significance."
            )
            continue
        verdict = "significant" if test["p_holm"] <= LEVEL else "not significant"
        p_value = shown("p", test["p_holm"])
        yield (
            f"The difference between {first} and {second} is {verdict} "
            f"at {format_number(LEVEL)} "
            f"(Wilcoxon's test with Holm's correction, p = {p_value})."
        )


def _has_too_few_instances(test: Row) -> bool:
    return (test["note"] or "").startswith(TOO_FEW)


def _of_failures(study: Study) -> Iterator[str]:
    """Yield a sentence on the runs without a valid solution, if there are any."""
    counts = []
    for method in study.methods:
        runs = study.entries(method)
        failed = [run for run in runs if not run.feasible]
        if failed:
            counts.append(f"{len(failed):,} of {counted(len(runs), 'run')} of {method}")
    if counts:
        yield f"There is no valid solution in {listed(counts, most=MOST_NAMED)}."
