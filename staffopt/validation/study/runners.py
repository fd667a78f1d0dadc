"""Where a study's runs take place: in local processes, or on a Dask cluster. Either way each can be killed.

Both hand over at once all the runs that have ended, so that saving keeps up with them however slow the disk is.
"""

import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from itertools import islice
from queue import SimpleQueue
from typing import Any

from staffopt.core.errors import InputError
from staffopt.instances.base import Instance
from staffopt.running.result import Result, failed
from staffopt.running.solving import Budget
from staffopt.validation.contenders import Contender
from staffopt.validation.own.sandbox import Sandbox
from staffopt.validation.study.store import versions

IN_FLIGHT = 2000  # runs handed to a scheduler at once

_thread = threading.local()


@dataclass(frozen=True)
class Job:
    key: str
    instance_key: str
    instance: Instance
    entrant: Contender
    budget: Budget
    parameters: dict[str, Any]
    role: str = "run"
    start: Result | None = None


Finished = tuple[Job, Result, dict[str, str]]  # with the versions of the libraries that ran it


def run_locally(jobs: Sequence[Job], processes: int) -> Generator[list[Finished], None, None]:
    """Each thread only waits on a sandbox of its own."""
    sandboxes = [Sandbox() for _ in range(min(processes, len(jobs)))]
    spare = list(sandboxes)
    pool = ThreadPoolExecutor(processes, initializer=lambda: setattr(_thread, "sandbox", spare.pop()))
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


def run_on_cluster(jobs: Sequence[Job], address: str) -> Generator[list[Finished], None, None]:
    """A job carries its instance and the user's files with it. Dask repeats those of a worker that dies."""
    try:
        import distributed
    except ImportError:
        raise InputError('--scheduler needs Dask; install the cluster extra: pip install ".[cluster]"') from None
    try:
        client = distributed.Client(address, timeout=15, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None
    with client:
        waiting, unsent = {}, iter(jobs)
        arriving = distributed.as_completed(loop=client.loop)

        def send(count: int) -> None:
            for job in islice(unsent, count):
                entrant = replace(job.entrant, own=job.entrant.own and replace(job.entrant.own, remote=True))
                future = client.submit(_run, _Sealed(replace(job, entrant=entrant)), pure=False)
                waiting[future.key] = job
                arriving.add(future)

        def collect(future: Any) -> Finished:
            job = waiting.pop(future.key)
            try:
                result, libraries = future.result()
                return job, result, libraries
            except distributed.KilledWorker:
                message = "crashed: every worker that took it died"
                return job, failed(job.instance, job.entrant.name, "crash", message, seed=job.budget.seed), versions()
            except (OSError, CancelledError) as error:
                raise InputError(
                    f"--scheduler {address}: the cluster was lost ({error}); the same command resumes"
                ) from None

        send(IN_FLIGHT)
        for futures in arriving.batches():
            yield from _batch(futures, collect)
            send(len(futures))


def _batch(futures: Iterable[Any], collect: Callable[[Any], Finished]) -> Iterator[list[Finished]]:
    """One list of their runs. If one raises, those before it are still handed over first."""
    runs: list[Finished] = []
    try:
        for future in futures:
            runs.append(collect(future))
    finally:
        if runs:
            yield runs


class _Sealed:
    """Keeps Dask from taking a job apart in search of futures."""

    def __init__(self, job: Job) -> None:
        self.instance, self.entrant, self.budget, self.start = job.instance, job.entrant, job.budget, job.start


def _run(job: Job | _Sealed) -> tuple[Result, dict[str, str]]:
    if not hasattr(_thread, "sandbox"):  # on a Dask worker; it ends itself when the worker does
        _thread.sandbox = Sandbox()
    return job.entrant.run_apart(job.instance, job.budget, _thread.sandbox, job.start), versions()
