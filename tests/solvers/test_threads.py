"""The exact methods keep BLAS to one thread only while they run."""

import pytest
from threadpoolctl import threadpool_info, threadpool_limits

import staffopt
from staffopt.core.run import Run


def threads():
    return {
        pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "blas"
    }


@pytest.mark.parametrize("problem", ["routing", "workforce"])
def test_exact_runs_on_one_thread_and_gives_the_others_back(problem, monkeypatch):
    staffopt.solve(f"example:{problem}")  # loads the libraries
    seen = set()
    record = Run.record

    def record_with_threads(*args, **kwargs):
        seen.add(max(threads()))
        return record(*args, **kwargs)

    monkeypatch.setattr(Run, "record", record_with_threads)
    with threadpool_limits(2, "blas"):
        before = threads()
        staffopt.solve(f"example:{problem}")
        assert min(seen) == 1
        assert threads() == before
