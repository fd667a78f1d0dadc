"""Make the runs and proofs that a study's folder lacks, and gather the results."""

import json
import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from itertools import chain
from pathlib import Path
from typing import Any

from staffopt.core.errors import counted, listed, notices
from staffopt.core.parameters import whole_number
from staffopt.core.run import Point, progress
from staffopt.running.provenance import release
from staffopt.running.result import Result
from staffopt.validation.gaps import Gaps, entries_for, warn_of_invalid_steps
from staffopt.validation.references.best_known import best_of, best_start, needs_a_proof
from staffopt.validation.references.releases import without_beaten_claims
from staffopt.validation.references.selection import (
    has_a_claim,
    strongest,
    unused_bounds,
    warn_of_unused,
)
from staffopt.validation.study import runners, store
from staffopt.validation.study.jobs import Job, method_jobs, proof_job
from staffopt.validation.study.planning import Plan
from staffopt.validation.study.published_values import (
    PublishedValue,
    audit_value,
    decimals_of,
)
from staffopt.validation.study.tables import Study

MOST_PROCESSES = 1024

StoredRows = dict[str, sqlite3.Row]  # The stored runs, by their key.


@dataclass(frozen=True)
class _Evidence:
    """All that is known about one instance.

    Attributes
    ----------
    saved
        The references that the user gave, and what is left of a withdrawn proof.
    results
        The methods' runs and the imported solutions.
    proofs
        The study's own proof, if the folder holds one.
    """

    saved: list[Result]
    results: list[Result]
    proofs: list[Result] = field(default_factory=list)

    @property
    def everything(self) -> list[Result]:
        """All results, in the order in which equally good ones are preferred."""
        return [*self.proofs, *self.saved, *self.results]

    def with_proofs(self, proofs: list[Result]) -> "_Evidence":
        """Add the proofs, and drop other releases' claims that a solution disproves."""
        rivals = [*proofs, *self.saved, *self.results]
        return _Evidence(
            proofs=without_beaten_claims(proofs, rivals),
            saved=without_beaten_claims(self.saved, rivals),
            results=without_beaten_claims(self.results, rivals),
        )


@dataclass
class _Executor:
    """Runs jobs and stores them. It keeps the stored rows that the study uses."""

    database: store.Store
    processes: int
    scheduler: str | None
    rows: StoredRows = field(default_factory=dict)
    new_runs: int = 0

    def load(self, jobs: Iterable[Job]) -> None:
        """Fetch the rows that the database has for these jobs."""
        self.rows |= self.database.rows(job.key for job in jobs)

    def retire(self, keys: Sequence[str]) -> None:
        """Set stored runs aside, so that they are made again."""
        self.database.retire(keys)
        for key in keys:
            del self.rows[key]

    def is_done(self, job: Job) -> bool:
        """Tell whether the job's stored run can be used.

        A failed run is tried again, and so is an unfinished proof that has more time.
        """
        row = self.rows.get(job.key)
        if row is None or row["failure"]:
            return False
        if row["status"] in ("optimal", "infeasible"):
            return True
        return row["time_limit"] >= job.budget.time_limit

    def results_of(self, jobs: Iterable[Job]) -> list[Result]:
        """Return the results of those jobs that are stored."""
        return [
            store.result_of(self.rows[job.key], job.instance, job.method.name)
            for job in jobs
            if job.key in self.rows
        ]

    def run(self, jobs: Sequence[Job], noun: str) -> None:
        """Run the jobs, and store them as they end. `noun` is for the progress line."""
        if not jobs:
            return
        if self.scheduler:
            batches = runners.run_on_cluster(jobs, self.scheduler)
        else:
            batches = runners.run_locally(jobs, self.processes)
        show = progress.get() or (lambda *_: None)
        show(f"0 of {len(jobs):,} {noun}", None)
        done = 0
        with closing(batches):
            for batch in batches:
                self.database.add_runs([_row_for(finished) for finished in batch])
                done += len(batch)
                show(f"{done:,} of {len(jobs):,} {noun}", Point(0, None, None))
        self.new_runs += len(jobs)


def run_study(
    plan: Plan, folder: Path, processes: int = 1, scheduler: str | None = None
) -> Study:
    """Carry out the plan, resuming from whatever the folder holds.

    The methods run before the proofs. The user then learns early of a method that
    fails, and each proof begins from the best solution that the methods found.
    """
    processes = whole_number(processes, "--jobs", 1, MOST_PROCESSES)
    jobs_by_instance = {label: method_jobs(plan, label) for label in plan.instances}
    all_jobs = list(chain.from_iterable(jobs_by_instance.values()))
    # Two methods that differ only in their labels share their runs.
    distinct_jobs = list({job.key: job for job in all_jobs}.values())
    proof_jobs = {label: proof_job(plan, label) for label in plan.instances}

    with store.opened(folder) as database:
        database.add_instances(
            {plan.keys[label]: instance for label, instance in plan.instances.items()}
        )
        caveats = _warn_of_changed_definitions(plan, database, folder)
        executor = _Executor(database, processes, scheduler)
        _run_methods(executor, distinct_jobs, folder)
        evidence = {}
        for label, jobs in jobs_by_instance.items():
            results = executor.results_of(jobs)
            for solutions in plan.solutions.values():
                results += solutions[label]
            evidence[label] = _Evidence(list(plan.references[label]), results)
        _run_proofs(executor, plan, proof_jobs, evidence)

    gaps = {}
    for label, job in proof_jobs.items():
        evidence[label] = evidence[label].with_proofs(executor.results_of([job]))
        gaps[label] = _gaps(plan, evidence[label])
    used_jobs = [*distinct_jobs, *proof_jobs.values()]
    caveats += _warn_of_other_releases(used_jobs, executor.rows)
    caveats += _warn_about_results(evidence)
    return Study(
        folder=folder,
        gaps=gaps,
        methods=_parameters_by_method(plan, all_jobs),
        budget=plan.budget,
        runs=plan.runs,
        versions=_distinct_versions(executor.rows),
        new_runs=executor.new_runs,
        claims=_audit_values(plan, gaps),
        groups=plan.groups,
        origins={method.name: method.origin for method in plan.methods},
        notes=[*plan.notes, *caveats],
    )


def _run_methods(executor: _Executor, jobs: Sequence[Job], folder: Path) -> None:
    """Make those of the methods' runs that the folder lacks."""
    executor.load(jobs)
    _retire_other_releases(executor, jobs)
    pending = [job for job in jobs if not executor.is_done(job)]
    done = len(jobs) - len(pending)
    if done:
        total = counted(len(jobs), "run")
        notices.info(f"{folder}: {done:,} of {total} are done already")
    executor.run(pending, "runs")
    executor.load(jobs)


def _retire_other_releases(executor: _Executor, jobs: Sequence[Job]) -> None:
    """Retire another release's runs of a built-in method that would mix with ours."""
    for name, its_jobs in _built_in_runs_by_method(jobs).items():
        releases = {}
        for job in its_jobs:
            if executor.is_done(job):
                releases[job.key] = store.release_of(executor.rows[job.key])
            else:
                releases[job.key] = release()
        if len(set(releases.values())) == 1:
            continue
        outdated = [key for key, maker in releases.items() if maker != release()]
        executor.retire(outdated)
        notices.warning(
            f"{name}: another release of staffopt made {counted(len(outdated), 'run')} "
            "of it. So as not to mix two releases, this one repeats them; the database "
            "keeps both"
        )


def _built_in_runs_by_method(jobs: Iterable[Job]) -> dict[str, list[Job]]:
    by_method: dict[str, list[Job]] = {}
    for job in jobs:
        if job.method.user_method is None and job.role == "run":
            by_method.setdefault(job.method.name, []).append(job)
    return by_method


def _run_proofs(
    executor: _Executor,
    plan: Plan,
    jobs: Mapping[str, Job],
    evidence: Mapping[str, _Evidence],
) -> None:
    """Run `exact` wherever neither the folder nor a saved result holds its proof."""
    executor.load(jobs.values())
    pending = []
    for label, job in jobs.items():
        _withdraw_disproved_proof(executor, job, evidence[label])
        if executor.is_done(job):
            continue
        known = evidence[label].with_proofs(executor.results_of([job]))
        saved_proofs = [result for result in known.saved if has_a_claim(result)]
        if needs_a_proof(saved_proofs, known.everything, plan.budget):
            pending.append(replace(job, start=best_start(known.everything)))
    executor.run(pending, "proofs")
    executor.load(pending)


def _withdraw_disproved_proof(
    executor: _Executor, job: Job, evidence: _Evidence
) -> None:
    """Retire the folder's proof if another release made it and it does not hold today.

    What is left of the proof, its solution and a caveat, joins the saved results.
    """
    stored = executor.results_of([job])
    for proof in without_beaten_claims(stored, evidence.everything):
        if proof.caveats:
            executor.retire([job.key])
            evidence.saved.append(proof)


def _row_for(finished: runners.FinishedJob) -> dict[str, Any]:
    """Return the database row of a finished job."""
    job = finished.job
    job_columns = job.budget.of_a_run | {
        "instance": job.instance_key,
        "role": job.role,
        "seed": str(job.budget.seed),
        "parameters": json.dumps(job.parameters, default=repr),
        "versions": json.dumps(finished.versions),
    }
    return store.row_of(job.key, job_columns, finished.result)


def _gaps(plan: Plan, evidence: _Evidence) -> Gaps:
    proof = strongest([*evidence.proofs, *evidence.saved])
    reference = best_of(proof, evidence.everything)
    return Gaps(reference, entries_for(evidence.results, reference, plan.methods))


def _warn_of_changed_definitions(
    plan: Plan, database: store.Store, folder: Path
) -> list[str]:
    """Log and return a warning if stored runs belong to another definition."""
    instances = {key: plan.instances[label] for label, key in plan.keys.items()}
    changed = store.with_another_definition(instances, database.instances_with_runs())
    problems = [instances[key].problem for key in changed]
    caveats = [
        f"{folder}: the definition of {problem} has changed, so its runs and proofs "
        "are made again; the database keeps the earlier ones"
        for problem in dict.fromkeys(problems)
    ]
    for caveat in caveats:
        notices.warning(caveat)
    return caveats


def _warn_of_other_releases(jobs: Sequence[Job], rows: StoredRows) -> list[str]:
    """Log and return a warning if the study uses runs that another release made.

    They belong to a method that needed no new run, to a proof, or to a cluster.
    """
    outdated = [
        job
        for job in jobs
        if job.key in rows and store.release_of(rows[job.key]) != release()
    ]
    parts = [
        f"{counted(len(its_jobs), 'run')} of {name}"
        for name, its_jobs in _built_in_runs_by_method(outdated).items()
    ]
    if proofs := [job for job in outdated if job.role == "reference"]:
        parts.append(counted(len(proofs), "reference"))
    if not parts:
        return []
    caveat = f"another release of staffopt made {listed(parts)}"
    notices.warning(caveat)
    return [caveat]


def _warn_about_results(evidence: Mapping[str, _Evidence]) -> list[str]:
    """Log and return the warnings about unused bounds and invalid solutions."""
    unused: dict[str, list[str]] = {}
    saved: list[Result] = []
    results: list[Result] = []
    for label, known in evidence.items():
        for reason, sources in unused_bounds(known.saved, known.everything).items():
            places = [f"{source} for {label}" for source in sources]
            unused.setdefault(reason, []).extend(places)
        saved += known.saved
        results += known.results
    return warn_of_unused(unused, saved + results) + warn_of_invalid_steps(results)


def _parameters_by_method(plan: Plan, jobs: Iterable[Job]) -> dict[str, dict[str, Any]]:
    """Return each method's parameters. A folder of solutions is a method with none."""
    parameters = {job.method.name: job.parameters for job in jobs}
    return parameters | {label: {} for label in plan.solutions}


def _distinct_versions(rows: StoredRows) -> list[dict[str, str]]:
    texts = {row["versions"] for row in rows.values()}
    return [json.loads(text) for text in sorted(texts)]


def _audit_values(plan: Plan, gaps: Mapping[str, Gaps]) -> list[PublishedValue]:
    """Compare each published value with the reference of its instance."""
    decimals = {}
    for method in {value.method for value in plan.values}:
        column = [value.objective for value in plan.values if value.method == method]
        decimals[method] = decimals_of(column)
    audits = []
    for label, method, objective, _ in plan.values:
        reference = gaps[label].reference
        audit = audit_value(
            label, method, float(objective), decimals[method], reference
        )
        audits.append(audit)
    return audits
