import gc
import json
import os
import signal
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings
from typer.testing import CliRunner

from staffopt.cli import app
from tests.support import SHARED

settings.register_profile(
    "quick",
    derandomize=True,
    deadline=None,
    max_examples=25,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "thorough", settings.get_profile("quick"), max_examples=400, derandomize=False
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))

# Numba and Pyomo make so many objects that the default threshold doubles the time
# spent looking for garbage.
gc.set_threshold(50_000)


def _fail_a_needless_skip(report):
    """CI looks for ../shared itself, so that a wrong path here cannot hide tests."""
    is_present = SHARED.is_dir() or os.environ.get("SHARED_IS_PRESENT")
    if (
        is_present
        and report.skipped
        and not hasattr(report, "wasxfail")
        and "shared" in report.longrepr[2]
    ):
        report.outcome, report.longrepr = (
            "failed",
            f"../shared is present, so this must run. {report.longrepr[2]}",
        )
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_needless_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_needless_skip((yield))


@pytest.fixture
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the reference cases and benchmarks in ../shared")
    return SHARED


@dataclass
class Ran:
    code: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(
            self.out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON")
        )


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in an empty folder. A traceback fails the test."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        result = CliRunner().invoke(
            app, [str(argument) for argument in arguments], catch_exceptions=False
        )
        return Ran(result.exit_code, result.stdout, result.stderr)

    return run


@pytest.fixture(autouse=True, scope="session")
def _ctrl_c_works():
    """A shell's background jobs ignore Ctrl-C, and their children inherit that."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(autouse=True, scope="session")
def _receipts_in_a_temporary_folder(tmp_path_factory):
    """Keep the receipts of written files out of the user's cache."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("STAFFOPT_RECEIPTS_DIR", str(tmp_path_factory.mktemp("receipts")))
        yield
