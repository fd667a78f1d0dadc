"""A cluster that cannot run a study gives one line of error, and stays up."""

import subprocess
import sys
from contextlib import ExitStack

import pytest

from staffopt.validation.study import runners

# A None in sys.modules makes a package unimportable, as if it were not installed.
WITHOUT_STAFFOPT = (
    "import runpy, sys; sys.modules['staffopt'] = None; "
    "runpy.run_module({!r}, run_name='__main__')"
)
LOCAL = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


def error_of(cli, address):
    ran = cli(
        "study",
        "example:assignment",
        "-m",
        "hungarian",
        "--runs",
        1,
        "--scheduler",
        address,
        "-o",
        "out",
    )
    assert ran.code == 2
    return ran.err.splitlines()[-1]


def start(stack, module, *arguments):
    command = [
        sys.executable,
        "-c",
        WITHOUT_STAFFOPT.format(module),
        *arguments,
        *LOCAL,
    ]
    process = stack.enter_context(subprocess.Popen(command))
    stack.callback(process.kill)


def test_without_dask_the_error_names_the_extra(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert "install the cluster extra" in error_of(cli, "unused")


def test_a_scheduler_without_staffopt_is_named(cli):
    distributed = pytest.importorskip("distributed")
    with ExitStack() as stack:
        start(
            stack,
            "distributed.cli.dask_scheduler",
            "--port",
            "0",
            "--scheduler-file",
            "scheduler.json",
        )
        with distributed.Client(
            scheduler_file="scheduler.json", set_as_default=False
        ) as client:
            address = client.scheduler.address
        assert "staffopt is not installed on the scheduler" in error_of(cli, address)


def test_a_worker_without_staffopt_is_named_even_if_it_joins_late(cli, monkeypatch):
    distributed = pytest.importorskip("distributed")
    options = {
        "host": "127.0.0.1",
        "dashboard_address": "127.0.0.1:0",
        "protocol": "tcp",
    }
    with ExitStack() as stack:
        cluster = stack.enter_context(
            distributed.LocalCluster(n_workers=0, processes=False, **options)
        )
        address = cluster.scheduler_address
        start(
            stack,
            "distributed.cli.dask_worker",
            address,
            "--no-nanny",
            "--nthreads",
            "1",
        )
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(1, timeout=60)
        assert "staffopt is not installed on the worker tcp://127.0.0.1" in error_of(
            cli, address
        )
        monkeypatch.setattr(runners, "_require_staffopt", lambda *_: None)
        assert "need this release of staffopt" in error_of(cli, address)
        assert len(cluster.scheduler.workers) == 1
