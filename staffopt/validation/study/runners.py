"""Run a study's jobs in local processes or on a Dask cluster, each in a sandbox.

Both runners yield all the runs that have ended as one batch, so that saving keeps up
with them however slow the disk is.
"""

import pickle
import threading
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from importlib.util import find_spec
from itertools import islice
from queue import SimpleQueue
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import cloudpickle

from staffopt.core.errors import ContradictionError, InputError, listed
from staffopt.running.result import Result, failed
from staffopt.validation.study.jobs import Job
from staffopt.validation.study.store import versions
from staffopt.validation.user_code.sandbox import Sandbox

if TYPE_CHECKING:
    import distributed

MOST_IN_FLIGHT = 2000  # The number of jobs that a scheduler holds at once.
CONNECTING_SECONDS = 15
_ADVICE = "the scheduler and every worker need this release of staffopt"

_thread = threading.local()  # Each thread that runs jobs keeps its sandbox here.
_Future = TypeVar("_Future")


class FinishedJob(NamedTuple):
    """A job with its result, and the versions of the libraries that ran it."""

    job: Job
    result: Result
    versions: dict[str, str]


Batches = Generator[list[FinishedJob], None, None]


def run_locally(jobs: Sequence[Job], processes: int) -> Batches:
    """Run the jobs in so many sandboxes, each with a thread that waits on it."""
    sandboxes = [Sandbox() for _ in range(min(processes, len(jobs)))]
    unused = list(sandboxes)

    def take_a_sandbox() -> None:
        _thread.sandbox = unused.pop()

    pool = ThreadPoolExecutor(processes, initializer=take_a_sandbox)
    try:
        waiting = {pool.submit(_run, job): job for job in jobs}
        ended: SimpleQueue[Future] = SimpleQueue()
        for future in waiting:
            future.add_done_callback(ended.put)

        def collect(future: Future) -> FinishedJob:
            result, libraries = future.result()
            return FinishedJob(waiting.pop(future), result, libraries)

        while waiting:
            futures = [ended.get() for _ in range(max(1, ended.qsize()))]
            yield from _as_one_batch(futures, collect)
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for sandbox in sandboxes:
            sandbox.close()


def run_on_cluster(jobs: Sequence[Job], address: str) -> Batches:
    """Run the jobs on the Dask cluster whose scheduler has this address.

    A job carries its instance and the user's files with it. Dask repeats the jobs of
    a worker that dies.
    """
    try:
        import distributed
    except ImportError:
        raise InputError(
            "--scheduler needs Dask; install the cluster extra: "
            'pip install ".[cluster]"'
        ) from None
    try:
        client = distributed.Client(
            address, timeout=CONNECTING_SECONDS, set_as_default=False
        )
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"--scheduler {address}: cannot connect: {error}") from None

    with client:
        _require_staffopt(client, address)
        waiting = {}
        unsent = iter(jobs)
        arriving = distributed.as_completed(loop=client.loop)

        def send(count: int) -> None:
            for job in islice(unsent, count):
                future = client.submit(pickle.loads, _payload(job), pure=False)
                waiting[future.key] = job
                arriving.add(future)

        def collect(future: "distributed.Future") -> FinishedJob:
            return _fetch(future, waiting.pop(future.key), address)

        send(MOST_IN_FLIGHT)
        for futures in arriving.batches():
            yield from _as_one_batch(futures, collect)
            send(len(futures))


def _payload(job: Job) -> bytes:
    """Return the bytes that run the job on a worker when they are unpickled."""
    if job.method.user_method is not None:
        user_method = replace(job.method.user_method, remote=True)
        job = replace(job, method=replace(job.method, user_method=user_method))
    return cloudpickle.dumps(_RunWhenUnpickled(job))


def _fetch(future: "distributed.Future", job: Job, address: str) -> FinishedJob:
    """Return a job's result from the cluster, or explain what went wrong there."""
    import distributed

    try:
        result, libraries = future.result()
    except distributed.KilledWorker:
        reason = "crashed: every worker that took it died"
        seed = job.budget.seed
        result = failed(job.instance, job.method.name, "crash", reason, seed=seed)
        libraries = versions()
    except (OSError, CancelledError) as error:
        raise InputError(
            f"--scheduler {address}: the cluster was lost ({error}); the same command "
            "resumes"
        ) from None
    except (InputError, ContradictionError):
        raise
    except Exception as error:  # Dask passes on whatever went wrong on the worker.
        raise _cluster_error(address, error) from None
    return FinishedJob(job, result, libraries)


def _require_staffopt(client: "distributed.Client", address: str) -> None:
    """Name the machines that lack staffopt, before any job is sent."""
    try:
        specs = {"the scheduler": client.run_on_scheduler(find_spec, "staffopt")}
        on_workers = client.run(find_spec, "staffopt")
    except Exception as error:
        raise _cluster_error(address, error) from None
    specs |= {f"the worker {worker}": spec for worker, spec in on_workers.items()}
    # A mere folder of that name, such as a clone, is found too, but has no origin.
    lacking = [
        place for place, spec in specs.items() if spec is None or spec.origin is None
    ]
    if lacking:
        raise InputError(
            f"--scheduler {address}: staffopt is not installed on "
            f"{listed(lacking, most=4)}; {_ADVICE}"
        )


def _cluster_error(address: str, error: Exception) -> InputError:
    first_line, _, _ = str(error).strip().partition("\n")
    cause = f"{type(error).__name__}: {first_line}"
    return InputError(
        f"--scheduler {address}: the cluster cannot run the study ({cause}); {_ADVICE}"
    )


def _as_one_batch(
    futures: Iterable[_Future], collect: Callable[[_Future], FinishedJob]
) -> Iterator[list[FinishedJob]]:
    """Yield the futures' runs as one list.

    If a future raises an error, the runs before it are yielded first, and so saved.
    """
    batch: list[FinishedJob] = []
    try:
        for future in futures:
            batch.append(collect(future))
    finally:
        if batch:
            yield batch


@dataclass(frozen=True)
class _RunWhenUnpickled:
    """A job that travels as bytes, which the worker unpickles within the task.

    A worker without staffopt then fails the task. If Dask itself could not unpickle a
    job, the worker would end, and the study would wait for it for ever.
    """

    job: Job

    def __reduce__(self) -> tuple[Callable[[Job], object], tuple[Job]]:
        return _run, (self.job,)


def _run(job: Job) -> tuple[Result, dict[str, str]]:
    """Run a job in this thread's sandbox, and report this machine's versions."""
    # A Dask worker's thread has no sandbox yet. It ends itself when the worker does.
    if not hasattr(_thread, "sandbox"):
        _thread.sandbox = Sandbox()
    sandbox = _thread.sandbox
    result = job.method.run_in_sandbox(job.instance, job.budget, sandbox, job.start)
    return result, versions()
