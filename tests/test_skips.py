"""A skip for lack of ../shared is a failure where that folder is known to exist."""

import os
import shutil
import subprocess
import sys

from tests.support import ROOT

TESTS = """
import pytest

def test_fixture(shared): ...
def test_own_skip(): pytest.skip("needs ../shared/faults")
def test_other_skip(): pytest.skip("needs Chromium")
"""


def test_a_skip_for_lack_of_the_shared_folder_fails_only_where_it_is_present(tmp_path):
    tests = tmp_path / "clone/tests"
    tests.mkdir(parents=True)
    shutil.copy(ROOT / "tests/conftest.py", tests)
    (tests / "support.py").write_text(
        "import pathlib\nSHARED = pathlib.Path('mislaid')"
    )
    (tests / "test_a.py").write_text(TESTS)
    (tests / "test_b.py").write_text(
        "import pytest\npytest.skip('needs ../shared', allow_module_level=True)"
    )
    command = [sys.executable, "-m", "pytest", "-q", "--continue-on-collection-errors"]
    for present, summary in (("", "4 skipped"), ("1", "1 failed, 1 skipped, 2 errors")):
        environment = os.environ | {
            "SHARED_IS_PRESENT": present,
            "PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1",
        }
        ran = subprocess.run(
            command, cwd=tests.parent, env=environment, capture_output=True, text=True
        )
        assert summary in ran.stdout
        assert ran.returncode == (1 if present else 0), ran.stdout
