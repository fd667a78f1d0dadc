"""Users' heuristics: scored by us, and never able to stop the rest."""

import json
import shlex
import sys
import time
from pathlib import Path

import psutil
import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.validation.user_code.commands import Command, split
from tests.support import DESKS

MINE = """
import os, subprocess, sys, time
from helper import POOR

def boasts(instance, seed):
    print("noise on standard output")
    return {"objective": 0, "status": "optimal", "solution": POOR}
def tuned(instance, post="yard"):
    return [("Ann", "desk"), ("Bo", "yard")] if post == "yard" else [("Ann", post), ("Bo", "desk")]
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
    child = subprocess.Popen([sys.executable, "-c", "import time; time.sleep(99)"], start_new_session=True)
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
        "raises": ("crash", "ZeroDivisionError: division by zero (mine.py, line 11)"),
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
        "assert json.load(open(sys.argv[1]))['problem'] == 'assignment' and sys.argv[2:] == ['7', '$(touch x)', ';']\n"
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


@pytest.mark.parametrize("on_windows", [False, True])
@pytest.mark.parametrize(
    ("line", "words"),
    [
        (r"C:\tools\new.exe {instance}", [r"C:\tools\new.exe", "{instance}"]),
        (
            r'"C:\Program Files\a.exe"  "D:\my runs\" -v',
            [r"C:\Program Files\a.exe", "D:\\my runs\\", "-v"],
        ),
        (
            r".\a.exe ..\up\ \\host\share\b.py",
            [r".\a.exe", "..\\up\\", r"\\host\share\b.py"],
        ),
        (
            r'a --out="c:\x y" -Id:\{seed} "\\host\c$"',
            ["a", r"--out=c:\x y", r"-Id:\{seed}", r"\\host\c$"],
        ),
        (
            r"C:\Users\O'Neil\a.exe 'x y' 'C:\a b'",
            [r"C:\Users\O'Neil\a.exe", "x y", r"C:\a b"],
        ),
        (r'python -c "print(\"#\")" ""', ["python", "-c", 'print("#")', ""]),
    ],
)
def test_a_windows_path_survives_in_a_command(line, words, on_windows):
    assert split(line, on_windows) == words


def test_only_windows_reads_any_backslash_as_part_of_a_path():
    assert split(r'bin\a.exe "my runs\b"', on_windows=True) == [
        r"bin\a.exe",
        r"my runs\b",
    ]
    line = r"my\ prog .\* \\n C:\\a\\b a\b"
    assert split(line, on_windows=False) == ["my prog", ".*", r"\n", r"C:\a\b", "ab"]
    assert Command.of(r"C:\a\b.exe {seed}").words == (r"C:\a\b.exe", "{seed}")


@given(st.lists(st.text("aC:.\\'\" #$", max_size=8), max_size=4))
def test_a_line_quoted_for_a_posix_shell_keeps_its_words(words):
    escaped = " ".join(
        "".join(char if char.isalpha() else "\\" + char for char in word) or "''"
        for word in words
    )
    assert (
        split(shlex.join(words), on_windows=False)
        == split(escaped, on_windows=False)
        == words
    )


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


def test_hunt_finds_a_small_roster_on_which_random_rank_is_not_optimal(cli):
    found = cli(
        "hunt", "rotation", "--method", "random-rank", "-o", "bad.json", "--json"
    ).json
    assert len(staffopt.read("bad.json").workers) <= 5
    best, truth = (
        staffopt.check("bad.json", "bad.solution.json"),
        staffopt.solve("bad.json", "brute"),
    )
    again = staffopt.solve("bad.json", "random-rank", seed=found["seed"])
    assert (
        (best.objective, best.secondary)
        == (truth.objective, truth.secondary)
        != (again.objective, again.secondary)
    )


def test_hunt_shrinks_an_invalid_method_to_the_least_instance_that_shows_it(cli):
    Path("all.py").write_text(
        "def pairs(instance):\n    return [(c['worker'], c['post']) for c in instance['costs']]"
    )
    assert (
        cli(
            "hunt", "assignment", "--method", "all.py:pairs", "-o", "bad.json", "--json"
        ).json["fault"]
        == "invalid"
    )
    assert len(staffopt.read("bad.json")["costs"]) <= 2


def test_hunt_finds_nothing_against_an_exact_method(cli):
    assert (
        cli(
            "hunt",
            "assignment",
            "-m",
            "hungarian",
            "--tries",
            50,
            "-o",
            "bad.json",
            "--json",
        ).json["found"]
        is False
    )
    assert not Path("bad.json").exists()
