import os
import subprocess
import sys

import pytest

from staffopt.running.compiling_ahead import cores

COMPILES_DP_ALONE = """
import staffopt
from staffopt.running.compiling_ahead import exact_compiled_meanwhile

with exact_compiled_meanwhile("ordered"):
    staffopt.solve(staffopt.generate("ordered", employees=5), "dp")
"""


@pytest.mark.skipif(cores() < 2, reason="needs a second core")
def test_exact_is_in_the_cache_once_another_method_has_compiled(tmp_path):
    cold = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}

    def says_compiling(*arguments):
        ran = subprocess.run(
            [sys.executable, *arguments],
            capture_output=True,
            text=True,
            env=cold,
            check=True,
        )
        return "compiling" in ran.stderr

    says_compiling("-c", COMPILES_DP_ALONE)
    assert not says_compiling("-m", "staffopt", "solve", "example:ordered")
    assert says_compiling("-m", "staffopt", "solve", "example:slots")
