"""Users' heuristics: scored by us, and never able to stop the rest."""

import json
import sys
import time
from pathlib import Path

import psutil
import pytest

import staffopt
from tests.support import DESKS

MINE = """
import os, subprocess, sys, time
from helper import POOR

def boasts(instance, seed):
    print("noise on standard output")
    return {"objective": 0, "status": "optimal", "solution": POOR}
def tuned(instance, post="yard"):
    if post == "yard":
        return [("Ann", "desk"), ("Bo", "yard")]
    return [("Ann", post), ("Bo", "desk")]
def raises(instance):
    return 1 / 0
def exits(instance):
    sys.exit(3)
def dies(instance):
    os.kill(os.getpid(), 9)
def garbage(instance):
    return 42
def stranger(instance):
    return [{"worker": "Zed", "post": "desk"}]
def cheats(instance):
    import staffopt.running.result
    staffopt.running.result.run_checker = None
    return POOR[:1]
def hangs(instance):
    sleeper = [sys.executable, "-c", "import time; time.sleep(99)"]
    child = subprocess.Popen(sleeper, start_new_session=True)
    open("child.pid", "w").write(str(child.pid))
    time.sleep(99)
"""


@pytest.fixture
def mine(cli):
    Path("mine.py").write_text(MINE)
    Path("helper.py").write_text(
        'POOR = [{"worker": "Ann", "post": "desk"}, {"worker": "Bo", "post": "yard"}]'
    )
    Path("desks.json").write_text(json.dumps(DESKS))
    return lambda *arguments: cli("gap", "desks.json", "--json", *arguments).json[
        "entries"
    ]


def is_gone(pid):
    for _ in range(100):
        if (
            not psutil.pid_exists(pid)
            or psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
        ):
            return True
        time.sleep(0.05)
    return False


def test_each_failure_is_recorded_as_what_it_is_and_the_rest_goes_on(mine):
    expected = {
        "raises": ("crash", "ZeroDivisionError: division by zero (mine.py, line 13)"),
        "exits": ("crash", "SystemExit: 3"),
        "dies": ("crash", "killed"),
        "missing": ("crash", "unknown function 'missing'"),
        "garbage": ("garbage", "expected a list of rows"),
        "stranger": ("garbage", "unknown worker 'Zed'"),
        "cheats": ("invalid", "must have 2"),
        "hangs": ("timeout", "no answer within 0.5 s"),
    }
    *failures, last = mine(
        "--time-limit",
        0.5,
        *(f"--method=mine.py:{name}" for name in [*expected, "boasts"]),
    )
    for entry, (failure, message) in zip(failures, expected.values(), strict=True):
        assert (entry["feasible"], entry["failure"], message in entry["error"]) == (
            False,
            failure,
            True,
        ), entry
    assert (last["objective"], last["status"], last["error"]) == (10, "feasible", None)
    assert is_gone(int(Path("child.pid").read_text()))


def test_set_reaches_a_function_that_names_the_parameter(mine, cli):
    assert mine("--method", "mine.py:tuned", "--set", "post=gate")[0]["gap"] == 0
    assert (
        cli("gap", "desks.json", "--method", "mine.py:tuned", "--set", "psot=gate").code
        == 2
    )
    assert cli("gap", "desks.json", "--method", "absent.py:f").code == 2


def test_a_command_gets_a_file_and_a_seed_and_no_shell(mine):
    Path("prog.py").write_text(
        "import json, sys\n"
        "assert json.load(open(sys.argv[1]))['problem'] == 'assignment'\n"
        "assert sys.argv[2:] == ['7', '$(touch x)', ';']\n"
        "print('worker,post\\nAnn,gate\\nBo,desk')"
    )
    commands = [
        f"{sys.executable} prog.py {{instance}} {{seed}} '$(touch x)' ;",
        f"{sys.executable} prog.py",
        "echo hi",
        "no-such-program",
    ]
    good, *bad = mine("--seed", 7, *(f"--command={line}" for line in commands))
    assert (good["gap"], Path("x").exists()) == (0, False)
    assert [entry["failure"] for entry in bad] == ["crash", "garbage", "crash"]
    assert "IndexError" in bad[0]["error"]


def test_a_closure_works_from_python():
    post = "gate"
    assert (
        staffopt.gap(
            DESKS,
            lambda instance: [(instance["costs"][0]["worker"], post), ("Bo", "desk")],
        )
        .entries[0]
        .gap
        == 0
    )
