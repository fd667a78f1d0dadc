"""Where a study's runs take place: in local processes, or on a Dask cluster. Either way each can be killed.

Both hand over at once all the runs that have ended, so that saving keeps up with them however slow the disk is.
"""

import pickle
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import islice
from queue import SimpleQueue
from typing import Any

import cloudpickle

from staffopt.core.errors import ContradictionError, InputError, listed
from staffopt.instances.base import Instance
from staffopt.running.result import Result, failed
from staffopt.running.solving import Budget
from staffopt.validation.compared_methods import ComparedMethod
from staffopt.validation.study.store import versions
from staffopt.validation.user_code.sandbox import Sandbox

IN_FLIGHT = 2000  # runs handed to a scheduler at once
_ADVICE = "the scheduler and every worker need this release of staffopt"

_thread = threading.local()


@dataclass(frozen=True)
class Job:
    key: str
    instance_key: str
    instance: Instance
    entrant: ComparedMethod
    budget: Budget
    parameters: dict[str, Any]
    role: str = "run"
    start: Result | None = None


Finished = tuple[
    Job, Result, dict[str, str]
]  # with the versions of the libraries that ran it


def run_locally(
    jobs: Sequence[Job], processes: int
) -> Generator[list[Finished], None, None]:
    """Each thread only waits on a sandbox of its own."""
    sandboxes = [Sandbox() for _ in range(min(processes, len(jobs)))]
    spare = list(sandboxes)
    pool = ThreadPoolExecutor(
        processes, initializer=lambda: setattr(_thread, "sandbox", spare.pop())
    )
    try:
        waiting = {pool.submit(_run, job): job for job in jobs}
        ended: SimpleQueue[Future] = SimpleQueue()
        for future in waiting:
            future.add_done_callback(ended.put)

        def collect(future: Future) -> Finished:
            result, libraries = future.result()
            return waiting.pop(future), result, libraries

        while waiting:
            futures = [ended.get() for _ in range(max(1, ended.qsize()))]
            yield from _batch(futures, collect)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for sandbox in sandboxes:
            sandbox.close()


def run_on_cluster(
    jobs: Sequence[Job], address: str
) -> Generator[list[Finished], None, None]:
    """A job carries its instance and the user's files with it. Dask repeats those of a worker that dies."""
    try:
        import distributed
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install the cluster extra: pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        _require_staffopt(client, address)
        waiting, unsent = {}, iter(jobs)
        arriving = distributed.as_completed(loop=client.loop)

        def send(count: int) -> None:
            for job in islice(unsent, count):
                entrant = replace(
                    job.entrant,
                    own=job.entrant.own and replace(job.entrant.own, remote=True),
                )
                payload = cloudpickle.dumps(
                    _RunWhenUnpickled(replace(job, entrant=entrant))
                )
                future = client.submit(pickle.loads, payload, pure=False)
                waiting[future.key] = job
                arriving.add(future)

        def collect(future: Any) -> Finished:
            job = waiting.pop(future.key)
            try:
                result, libraries = future.result()
                return job, result, libraries
            except distributed.KilledWorker:
                message = "crashed: every worker that took it died"
                return (
                    job,
                    failed(
                        job.instance,
                        job.entrant.name,
                        "crash",
                        message,
                        seed=job.budget.seed,
                    ),
                    versions(),
                )
            except (OSError, CancelledError) as error:
                raise InputError(
                    f"--scheduler {address}: the cluster was lost ({error}); the same command resumes"
                ) from None
            except (InputError, ContradictionError):
                raise
            except Exception as error:  # Dask passes on whatever went wrong over there.
                raise _cluster_error(address, error) from None

        send(IN_FLIGHT)
        for futures in arriving.batches():
            yield from _batch(futures, collect)
            send(len(futures))


def _require_staffopt(client: Any, address: str) -> None:
    """Name the machines that lack staffopt, before any job is sent."""
    try:
        found = {"the scheduler": client.run_on_scheduler(find_spec, "staffopt")}
        on_workers = client.run(find_spec, "staffopt")
    except Exception as error:
        raise _cluster_error(address, error) from None
    found |= {f"the worker {worker}": spec for worker, spec in on_workers.items()}
    # A mere folder of that name, such as a clone, is found too, but has no origin.
    lacking = [
        place for place, spec in found.items() if spec is None or spec.origin is None
    ]
    if lacking:
        raise InputError(
            f"--scheduler {address}: staffopt is not installed on {listed(lacking, most=4)}; {_ADVICE}"
        )


def _cluster_error(address: str, error: Exception) -> InputError:
    first_line = str(error).strip().partition("\n")[0]
    cause = f"{type(error).__name__}: {first_line}"
    return InputError(
        f"--scheduler {address}: the cluster cannot run the study ({cause}); {_ADVICE}"
    )


def _batch(
    futures: Iterable[Any], collect: Callable[[Any], Finished]
) -> Iterator[list[Finished]]:
    """One list of their runs. If one raises, those before it are still handed over first."""
    runs: list[Finished] = []
    try:
        for future in futures:
            runs.append(collect(future))
    finally:
        if runs:
            yield runs


@dataclass(frozen=True)
class _RunWhenUnpickled:
    """Lets a job travel as bytes, which the worker unpickles within the task.

    A worker without staffopt then fails the task. If Dask itself could not unpickle a
    job, the worker would end, and the study would wait for it for ever.
    """

    job: Job

    def __reduce__(self) -> tuple[Callable[[Job], Any], tuple[Job]]:
        return _run, (self.job,)


def _run(job: Job) -> tuple[Result, dict[str, str]]:
    if not hasattr(
        _thread, "sandbox"
    ):  # on a Dask worker; it ends itself when the worker does
        _thread.sandbox = Sandbox()
    return job.entrant.run_apart(
        job.instance, job.budget, _thread.sandbox, job.start
    ), versions()
