"""A user's file behaves in staffopt as it does outside, and still does afterwards."""

import json
import os
import pickle
import shutil
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import staffopt
from staffopt.core.user_files.importing import imported
from staffopt.validation.specs import command_spec
from staffopt.validation.user_code.functions import InFile
from tests.support import DESKS

BEST = [("Ann", "gate"), ("Bo", "desk")]  # costs 6
POOR = [("Ann", "desk"), ("Bo", "yard")]  # costs 10

POOLED = """
from __future__ import annotations
import dataclasses, multiprocessing, random
{imports}

@dataclasses.dataclass
class Pair:
    worker: str
    post: str

def pick(index):
    return Pair(*PLAN[index])

def solve(instance, how="spawn"):
    random.random()
    multiprocessing.set_start_method(how)
    with multiprocessing.Pool(1) as pool:
        return [dataclasses.astuple(pair) for pair in pool.map(pick, [0, 1])]
"""
ECHO = """
import json, sys
row = json.load(sys.stdin)["costs"][0]
print("worker,post")
print(row["worker"], row["post"], sep=",")
"""
JITTED = """
import numba

@numba.njit(cache=True)
def choice():
    return {choice}

def solve(instance):
    plan = {plans}[choice()]
    with open("hits", "a") as log:
        log.write(str(len(choice.stats.cache_hits)))
    return plan

if __name__ == "__main__":
    print(choice())
"""


@pytest.fixture(autouse=True)
def _in_an_empty_folder(cli, monkeypatch, tmp_path):
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))


def write(files):
    for name, content in files.items():
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text(content, "utf-8")


def jitted(choice):
    return JITTED.format(choice=choice, plans=[BEST, POOR])


def outcomes(gaps):
    return [entry.error or entry.objective for entry in gaps.entries]


def studied(methods, **options):
    """The saved optimum keeps `exact` out of these studies."""
    done = staffopt.study(
        DESKS, methods, "out", reference=staffopt.solve(DESKS, "brute"), **options
    )
    return [run["error"] or run["objective"] for run in done.by_run()]


def output_of(script):
    ran = subprocess.run([sys.executable, script], capture_output=True, text=True)
    return ran.stdout.strip() or ran.stderr


@pytest.mark.parametrize(
    ("file", "how"),
    [
        ("mine.py", "spawn"),
        ("2nd try-b.py", "forkserver"),
        ("v1.2.py", "spawn"),
        ("random.py", "forkserver"),
    ],
)
def test_a_pool_finds_the_functions_classes_and_neighbours_of_a_file_of_any_name(
    file, how
):
    write(
        {
            f"code/{file}": POOLED.format(imports="from plans import PLAN"),
            "code/plans.py": f"PLAN = {BEST}",
        }
    )
    assert outcomes(
        staffopt.gap(DESKS, f"code/{file}:solve(how={how})", time_limit=20)
    ) == [6]


def test_a_file_in_a_package_has_its_imports_at_home_and_on_a_cluster(tmp_path):
    imports = (
        "from . import first\nfrom lab.data.rest import SECOND\n"
        "import beside\nPLAN = [first.PAIR, SECOND]"
    )
    write(
        {
            "lab/__init__.py": "",
            "lab/ways/__init__.py": "",
            "lab/ways/mine.py": POOLED.format(imports=imports),
        }
    )
    write(
        {
            "lab/ways/first.py": f"PAIR = {BEST[0]}",
            "lab/data/rest.py": f"SECOND = {BEST[1]}",
        }
    )
    write({"lab/ways/beside.py": ""})
    assert outcomes(staffopt.gap(DESKS, "lab/ways/mine.py:solve", time_limit=20)) == [6]

    method = replace(InFile.of("lab/ways/mine.py:solve"), remote=True)
    shutil.rmtree("lab")
    copy, *_ = method.place_files(tmp_path / "worker").values()
    with imported(Path(copy)) as module:
        assert (module.__name__, module.PLAN) == ("lab.ways.mine", BEST)


def test_a_script_in_a_package_gets_its_own_neighbour():
    write(
        {
            "lab/__init__.py": "1 / 0",
            "lab/mine.py": "from part import B",
            "lab/part.py": "B = 1",
            "part.py": "B = 2",
        }
    )
    with imported(Path("lab/mine.py")) as module:
        assert module.B == 1


def test_a_file_that_is_deleted_during_a_study_still_runs():
    write({"mine.py": "A = 1"})
    method = InFile.of("mine.py:solve")
    Path("mine.py").unlink()
    with imported(Path("mine.py"), method.files) as module:
        assert module.A == 1


def test_a_pool_works_on_a_cluster(monkeypatch):
    monkeypatch.setattr("staffopt.report.study.write_report", lambda _: None)
    distributed = pytest.importorskip("distributed")
    write(
        {
            "lab/__init__.py": "",
            "lab/mine.py": POOLED.format(imports="from .plans import PLAN"),
        }
    )
    write({"lab/plans.py": f"PLAN = {BEST}"})
    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "protocol": "tcp"}
    with distributed.LocalCluster(
        n_workers=1, threads_per_worker=1, **local
    ) as cluster:
        assert studied(
            ["lab/mine.py:solve"], runs=2, scheduler=cluster.scheduler_address
        ) == [6, 6]


@pytest.mark.parametrize("jobs", [1, 2])
def test_namesakes_in_two_folders_stay_apart_in_a_study(quick_study, jobs):
    for folder, plan in {"ann": BEST, "bo": POOR}.items():
        write({f"{folder}/mine.py": POOLED.format(imports="from plans import PLAN")})
        write({f"{folder}/plans.py": f"PLAN = {plan}"})
    found = studied(
        ["ann/mine.py:solve", "bo/mine.py:solve"], how="forkserver", runs=2, jobs=jobs
    )
    assert found == [6, 6, 10, 10]


def test_namesakes_keep_their_own_compiled_code_and_find_it_in_the_cache(quick_study):
    write({"ann/mine.py": jitted(0), "bo/mine.py": jitted(1)})
    assert studied(["ann/mine.py:solve", "bo/mine.py:solve"], runs=2) == [6, 6, 10, 10]
    assert Path("hits").read_text() == "0101"
    assert output_of("bo/mine.py") == "1"


def test_the_script_still_runs_where_its_module_has_another_name_in_staffopt(
    quick_study,
):
    write({"lab/__init__.py": "", "lab/mine.py": jitted(1)})
    assert studied(["lab/mine.py:solve"], runs=2) == [10, 10]
    assert Path("hits").read_text() == "01"
    assert output_of("lab/mine.py") == "1"


def test_a_cache_that_a_release_spoiled_is_mended():
    as_the_release_did = (
        "import sys, types\n"
        "module = sys.modules['own_method'] = types.ModuleType('own_method')\n"
        "exec(compile(open('mine.py').read(), 'mine.py', 'exec'), vars(module))\n"
        "print(module.choice())"
    )
    write({"mine.py": jitted(0), "spoil.py": as_the_release_did})
    assert output_of("spoil.py") == "0"
    assert outcomes(staffopt.gap(DESKS, "mine.py:solve")) == [6]


def test_an_edit_counts_even_with_the_same_size_and_time():
    for number in (1, 2):
        write(
            {
                "mine.py": f"from lib.part import B\nA = {number}",
                "lib/part.py": f"B = {number}",
            }
        )
        for file in ("mine.py", "lib/part.py"):
            os.utime(file, (1e9, 1e9))
        with imported(Path("mine.py")) as module:
            assert (number, number) == (module.A, module.B)


def test_an_edit_during_a_study_does_not_reach_its_runs_but_changes_the_next_key():
    write({"mine.py": "from lib.part import B", "lib/part.py": "B = 1"})
    method = InFile.of("mine.py:solve")
    write({"lib/part.py": "B = 2"})
    with imported(Path("mine.py"), method.files) as module:
        assert (module.B, module.__file__) == (1, os.path.abspath("mine.py"))
        assert (
            "NUMBA_CACHE_DIR" in os.environ
        )  # Old code must not be cached as the new.
    assert InFile.of("mine.py:solve").identity != method.identity


@pytest.mark.parametrize(
    "file", ["mine.py", "json.py", "__main__.py", "wave.py", "a.b.py"]
)
def test_an_import_can_be_pickled_and_leaves_the_process_as_it_was(file):
    source = (
        "import json, wave, beside\nclass Plan: pass\n"
        "TEXT = json.dumps(wave.WAVE_FORMAT_PCM)"
    )
    write({file: source})
    write({"beside.py": ""})
    before = (
        list(sys.path),
        list(sys.meta_path),
        dict(os.environ),
        sys.modules["__main__"],
        json,
    )
    with imported(Path(file)) as module:
        assert module.TEXT == "1"
        assert pickle.loads(pickle.dumps(module.Plan)) is module.Plan
    assert (
        sys.path,
        sys.meta_path,
        dict(os.environ),
        sys.modules["__main__"],
        sys.modules["json"],
    ) == before
    assert not {module.__name__, "beside"} & sys.modules.keys()


def test_a_neighbour_hides_a_loaded_module_only_within_the_block():
    write({"mine.py": "from shutil import MINE", "shutil.py": "MINE = 1"})
    with imported(Path("mine.py")) as module:
        assert module.MINE == 1
    assert sys.modules["shutil"] is shutil


def test_a_failed_import_is_reported_at_the_users_line():
    write({"mine.py": "\nimport absent_library", "broken.py": "\n\ndef solve(:"})
    missing, broken = outcomes(
        staffopt.gap(DESKS, ["mine.py:solve", "broken.py:solve"])
    )
    assert missing.endswith("No module named 'absent_library' (mine.py, line 2)")
    assert broken.endswith("(broken.py, line 3)")


def test_a_model_named_after_its_library_can_import_it():
    source = "import pulp, staffopt\ndef build(instance):\n    assert pulp.LpProblem\n"
    write(
        {"pulp.py": source + "    return staffopt.build_model(instance, 'pulp:paper')"}
    )
    (judgement,) = staffopt.gap(DESKS, models="pulp.py:build").models
    assert (judgement.failure, judgement.to_dict()["objective"]) == (None, 6)


def test_names_reach_a_command_and_come_back_whatever_the_users_encoding(monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    monkeypatch.setenv("LC_ALL", "C")
    instance = {"problem": "assignment", "costs": [("Łucja", "门", 4)]}
    write({"echo.py": ECHO})
    talk = (
        "def solve(instance):\n    print(instance.workers)\n"
        "    return [('Łucja', '门')]"
    )
    write({"talk.py": talk})
    commands = {"my echo": f"{sys.executable} echo.py"}
    found = staffopt.gap(instance, "talk.py:solve", commands=commands)
    assert (outcomes(found), found.entries[1].method) == ([4, 4], "my echo")


@pytest.mark.parametrize(
    ("text", "label", "command"),
    [
        ("my greedy=sh run.sh n=5", "my greedy", "sh run.sh n=5"),
        ("Doe et al. (2020) = sh run.sh", "Doe et al. (2020)", "sh run.sh"),
        ("'sort first'=sh run.sh", "sort first", "sh run.sh"),
        ("env SHELL=sh prog", None, "env SHELL=sh prog"),
        ("sh run.sh mode=fast", None, "sh run.sh mode=fast"),
        ("only-on-the-cluster mode=quick", None, "only-on-the-cluster mode=quick"),
        ("only-on-the-cluster --shell=sh", None, "only-on-the-cluster --shell=sh"),
    ],
)
def test_a_label_may_hold_spaces_and_an_argument_is_no_label(
    text, label, command, caplog
):
    assert command_spec(text) == (label, command, {})
    assert not caplog.text


def test_a_label_that_begins_with_a_program_gets_advice(caplog):
    assert command_spec("sort first=sh run.sh").label is None
    assert "put it in quotes" in caplog.text


def test_the_shared_harness_faults_give_their_right_values(cli, shared, monkeypatch):
    for name in ("names.json", "pool.py", "jitted.py", "child.py"):
        shutil.copyfile(shared / "faults/harness" / name, name)
    monkeypatch.setenv("PYTHONIOENCODING", "cp1252")
    methods = ["-m", "pool.py:solve(start_method=spawn)", "-m", "jitted.py:solve"]
    found = cli(
        "gap",
        "names.json",
        *methods,
        "--command",
        f"{sys.executable} child.py",
        "--json",
    ).json
    assert [entry["objective"] for entry in found["entries"]] == [3, 3, 3]
    assert output_of("jitted.py") == "[0 1]"
