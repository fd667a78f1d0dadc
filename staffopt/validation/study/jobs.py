"""The jobs of a study: a run for each method, instance and seed, and the proofs."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from staffopt.catalog import problem_of
from staffopt.core.hashing import digest
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget
from staffopt.validation.compared_methods import ComparedMethod
from staffopt.validation.study import store
from staffopt.validation.study.planning import Plan


@dataclass(frozen=True)
class Job:
    """One run of one method, with all that another machine needs to make it.

    Attributes
    ----------
    key, instance_key
        The keys of the run and of its instance in the database.
    instance, method, budget
        What to solve, how, and within which limits and under which seed.
    parameters
        Every parameter of the method, with its value.
    role
        "run" for a compared method, and "reference" for the proof of an instance.
    start
        The result with the solution to begin from, if there is one.
    """

    key: str
    instance_key: str
    instance: Instance
    method: ComparedMethod
    budget: Budget
    parameters: dict[str, Any]
    role: Literal["run", "reference"] = "run"
    start: Result | None = None


def method_jobs(plan: Plan, label: str) -> list[Job]:
    """Return a job for each method and seed on the instance with this label.

    Stored studies resume by these keys, so the way they are made must not change. A
    method's label is no part of a key, so that a new label repeats nothing.
    """
    instance_key = plan.keys[label]
    instance = plan.instances[label]
    seeds = range(plan.budget.seed, plan.budget.seed + plan.runs)
    jobs = []
    for method in plan.methods:
        parameters = method.resolved_parameters(problem_of(instance))
        identity = method.user_method.identity if method.user_method else method.origin
        method_key = digest(instance_key, identity, parameters)
        for seed in seeds:
            budget = replace(plan.budget, seed=seed, proof_time_limit=None)
            key = digest(method_key, budget.of_a_run)
            jobs.append(Job(key, instance_key, instance, method, budget, parameters))
    return jobs


def proof_job(plan: Plan, label: str) -> Job:
    """Return the job in which `exact` solves the instance with this label."""
    instance_key = plan.keys[label]
    return Job(
        key=store.reference_key(instance_key),
        instance_key=instance_key,
        instance=plan.instances[label],
        method=ComparedMethod("exact", "exact"),
        budget=replace(plan.budget.for_the_proof, seed=0),
        parameters={},
        role="reference",
    )
