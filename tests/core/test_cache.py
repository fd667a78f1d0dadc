import json
import os
import subprocess
import sys


def test_a_damaged_cache_is_rebuilt(tmp_path):
    def compiles():
        command = [sys.executable, "-m", "staffopt", "solve", "example:ordered", "-m", "dp", "--json"]
        ran = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"NUMBA_CACHE_DIR": tmp_path})
        objectives.add(json.loads(ran.stdout)["objective"])
        return "compiling" in ran.stderr

    objectives = set()
    assert compiles()
    (index,), (code,) = tmp_path.rglob("*fill_rows*.nbi"), tmp_path.rglob("*trace_back*.nbc")
    index.write_bytes(index.read_bytes()[:40])
    data = code.read_bytes()
    start = data.index(b"\x7fELF") if b"\x7fELF" in data else len(data) // 4
    code.write_bytes(data[: start + 64] + bytes(512) + data[start + 576 :])
    assert (compiles(), compiles(), len(objectives)) == (True, False, 1)
