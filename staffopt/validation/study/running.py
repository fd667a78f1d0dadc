"""Run what a study's folder does not hold yet, the methods and then the proofs, and gather the results."""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any

from staffopt.catalog import problem_of
from staffopt.core.errors import counted, listed, notices
from staffopt.core.parameters import whole_number
from staffopt.core.run import Point, progress
from staffopt.running.provenance import digest, release
from staffopt.running.result import Result
from staffopt.validation.compared_methods import ComparedMethod
from staffopt.validation.gaps import (
    Gaps,
    best_of,
    best_start,
    entry_for,
    needs_a_proof,
    warn_of_invalid_steps,
)
from staffopt.validation.references.releases import without_beaten_claims
from staffopt.validation.references.selection import (
    has_a_claim,
    strongest,
    unused_bounds,
    warn_of_unused,
)
from staffopt.validation.study import published_values, runners, store
from staffopt.validation.study.planning import Plan
from staffopt.validation.study.runners import Job
from staffopt.validation.study.tables import Study

Rows = Mapping[str, sqlite3.Row]


def run_study(
    plan: Plan, folder: Path, processes: int = 1, scheduler: str | None = None
) -> Study:
    """The methods come first: a user learns early of one that fails, and each proof begins from their best."""
    processes = whole_number(processes, "--jobs", 1, 1024)
    jobs = {label: _jobs(plan, label) for label in plan.instances}
    runs = {
        job.key: job for planned in jobs.values() for job in planned
    }  # two labels may stand for one run
    with store.opened(folder) as stored:
        stored.add_instances(
            {plan.keys[label]: instance for label, instance in plan.instances.items()}
        )
        _retire_other_releases(stored, list(runs.values()))
        rows = stored.rows(runs)
        pending = [job for job in runs.values() if not _is_done(rows.get(job.key), job)]
        if len(pending) < len(runs):
            notices.info(
                f"{folder}: {len(runs) - len(pending):,} of {counted(len(runs), 'run')} are done already"
            )
        _run_all(stored, pending, "runs", processes, scheduler)
        rows = stored.rows(runs)
        results = {
            label: _results(plan, label, planned, rows)
            for label, planned in jobs.items()
        }

        proofs = {label: _proof_job(plan, label) for label in plan.instances}
        rows |= stored.rows(job.key for job in proofs.values())
        earlier = {}
        wanted = []
        for label, job in proofs.items():
            saved = plan.references[label]
            withdrawn = _withdraw_proof(stored, job, rows, [*saved, *results[label]])
            earlier[label] = [*saved, *withdrawn]
            wanted.append(_wanted(job, rows, plan, earlier[label], results[label]))
        _run_all(
            stored,
            unproved := [job for job in wanted if job],
            "proofs",
            processes,
            scheduler,
        )
        rows |= stored.rows(job.key for job in unproved)

    gaps = {}
    unused: dict[str, list[str]] = {}
    for label, job in proofs.items():
        own = _stored(job, rows)
        own, earlier[label], results[label] = _standing(
            own, earlier[label], results[label]
        )
        known = [*own, *earlier[label]]
        reference = best_of(strongest(known), [*known, *results[label]])
        for reason, sources in unused_bounds(
            earlier[label], [*known, *results[label]]
        ).items():
            unused.setdefault(reason, []).extend(
                f"{source} for {label}" for source in sources
            )
        stated = {
            entrant.name: entrant.stated(problem_of(job.instance))
            for entrant in plan.entrants
        }
        gaps[label] = Gaps(
            reference,
            tuple(
                entry_for(r, reference, stated.get(r.method)) for r in results[label]
            ),
        )
    settings = {
        job.entrant.name: job.parameters for planned in jobs.values() for job in planned
    }
    caveats = _releases([*runs.values(), *proofs.values()], rows)
    for caveat in caveats:
        notices.warning(caveat)
    all_results = list(chain.from_iterable(results.values()))
    caveats += warn_of_unused(unused, chain(*earlier.values(), all_results))
    caveats += warn_of_invalid_steps(all_results)
    return Study(
        folder,
        gaps,
        settings | {method: {} for method in plan.solutions},
        plan.budget,
        plan.runs,
        [
            json.loads(text)
            for text in sorted({row["versions"] for row in rows.values()})
        ],
        len(pending) + len(unproved),
        claims=_claims(plan, gaps),
        groups=plan.groups,
        origins={entrant.name: entrant.method for entrant in plan.entrants},
        notes=[*plan.notes, *caveats],
    )


def _jobs(plan: Plan, label: str) -> list[Job]:
    """Each method under each seed. A label is no part of a run's key, so a new one repeats nothing."""
    key, instance, jobs = plan.keys[label], plan.instances[label], []
    for entrant in plan.entrants:
        settled = entrant.settled(problem_of(instance))
        identity = digest(
            key, entrant.own.identity if entrant.own else entrant.method, settled
        )
        for seed in range(plan.budget.seed, plan.budget.seed + plan.runs):
            each = replace(plan.budget, seed=seed, proof_time_limit=None)
            jobs.append(
                Job(
                    digest(identity, each.of_a_run),
                    key,
                    instance,
                    entrant,
                    each,
                    settled,
                )
            )
    return jobs


def _proof_job(plan: Plan, label: str) -> Job:
    key, budget = plan.keys[label], replace(plan.budget.for_the_proof, seed=0)
    return Job(
        store.reference_key(key),
        key,
        plan.instances[label],
        ComparedMethod("exact", "exact"),
        budget,
        {},
        "reference",
    )


def _withdraw_proof(
    stored: store.Store,
    job: Job,
    rows: dict[str, sqlite3.Row],
    rivals: Sequence[Result],
) -> list[Result]:
    """Retire the folder's proof if another release made it and it does not hold today.

    It is taken out of `rows`, so that it is made again. What is left of it is returned.
    """
    withdrawn = [
        proof
        for proof in without_beaten_claims(_stored(job, rows), rivals)
        if proof.caveats
    ]
    if withdrawn:
        stored.retire([job.key])
        del rows[job.key]
    return withdrawn


def _standing(*groups: Sequence[Result]) -> list[list[Result]]:
    """Return each group without the claims of other releases that any of them disproves."""
    everything = list(chain.from_iterable(groups))
    return [without_beaten_claims(group, everything) for group in groups]


def _wanted(
    job: Job, rows: Rows, plan: Plan, saved: Sequence[Result], results: Sequence[Result]
) -> Job | None:
    """The proof with the best start, unless the folder or a saved result already holds what it could give."""
    own, saved, results = _standing(_stored(job, rows), saved, results)
    sealed = [result for result in saved if has_a_claim(result)]
    if _is_done(rows.get(job.key), job) or not needs_a_proof(
        sealed, [*own, *saved, *results], plan.budget
    ):
        return None
    return replace(job, start=best_start([*own, *saved, *results]))


def _stored(job: Job, rows: Rows) -> list[Result]:
    return (
        [store.result_of(rows[job.key], job.instance, job.entrant.name)]
        if job.key in rows
        else []
    )


def _results(plan: Plan, label: str, jobs: Sequence[Job], rows: Rows) -> list[Result]:
    ran = [result for job in jobs for result in _stored(job, rows)]
    return ran + [
        result
        for by_instance in plan.solutions.values()
        for result in by_instance[label]
    ]


def _is_done(row: sqlite3.Row | None, job: Job) -> bool:
    """A failed run is tried again, and so is an unproved reference that now has more time."""
    if row is None or row["failure"]:
        return False
    return (
        row["status"] in ("optimal", "infeasible")
        or row["time_limit"] >= job.budget.time_limit
    )


def _retire_other_releases(stored: store.Store, jobs: Sequence[Job]) -> None:
    """Where one of our methods would have runs from two releases, those of the other are made again."""
    for name, its in _ours_by_method(jobs).items():
        rows = stored.rows(job.key for job in its)
        made_by = {
            job.key: store.release_of(rows[job.key])
            for job in its
            if _is_done(rows.get(job.key), job)
        }
        if len({made_by.get(job.key, release()) for job in its}) > 1:
            stored.retire(
                older := [key for key, maker in made_by.items() if maker != release()]
            )
            notices.warning(
                f"{name}: another release of staffopt made {counted(len(older), 'run')} of it. So as not to mix two "
                "releases, this one repeats them; the database keeps both"
            )


def _releases(jobs: Sequence[Job], rows: Rows) -> list[str]:
    """What is left of other releases: a method that needed no new run, a proof, or the work of a cluster."""
    stale = [
        job
        for job in jobs
        if job.key in rows and store.release_of(rows[job.key]) != release()
    ]
    parts = [
        f"{counted(len(its), 'run')} of {name}"
        for name, its in _ours_by_method(stale).items()
    ]
    if proofs := sum(job.role == "reference" for job in stale):
        parts.append(counted(proofs, "reference"))
    return [f"another release of staffopt made {listed(parts)}"] if parts else []


def _ours_by_method(jobs: Iterable[Job]) -> dict[str, list[Job]]:
    by_method: dict[str, list[Job]] = {}
    for job in jobs:
        if job.entrant.own is None and job.role == "run":
            by_method.setdefault(job.entrant.name, []).append(job)
    return by_method


def _claims(
    plan: Plan, gaps: Mapping[str, Gaps]
) -> list[published_values.PublishedValue]:
    methods = {value.method for value in plan.values}
    decimals = {
        name: published_values.decimals_of(
            v.objective for v in plan.values if v.method == name
        )
        for name in methods
    }
    return [
        published_values.audited(
            label, method, float(objective), decimals[method], gaps[label].reference
        )
        for label, method, objective, _ in plan.values
    ]


def _run_all(
    stored: store.Store,
    pending: Sequence[Job],
    what: str,
    processes: int,
    scheduler: str | None,
) -> None:
    if not pending:
        return
    finished = (
        runners.run_on_cluster(pending, scheduler)
        if scheduler
        else runners.run_locally(pending, processes)
    )
    show = progress.get() or (lambda *_: None)
    show(f"0 of {len(pending):,} {what}", None)
    done = 0
    with closing(finished):
        for batch in finished:
            stored.add_runs([_row(*run) for run in batch])
            done += len(batch)
            show(f"{done:,} of {len(pending):,} {what}", Point(0, None, None))


def _row(job: Job, result: Result, versions: dict[str, str]) -> dict[str, Any]:
    facts = job.budget.of_a_run | {
        "instance": job.instance_key,
        "role": job.role,
        "seed": str(job.budget.seed),
    }
    facts |= {
        "parameters": json.dumps(job.parameters, default=repr),
        "versions": json.dumps(versions),
    }
    return store.row_of(job.key, facts, result)
