"""Studies give the same results wherever they run, and lose nothing when killed."""

import shutil
import signal
import sqlite3
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from pathlib import Path

import pytest

import staffopt
from staffopt.instances.outcome import Outcome
from staffopt.running.result import failed, make_result
from staffopt.validation.study import runners, store
from tests.support import DESKS, ROOT

LUCKY = """
import random, time
from pause import SECONDS

def draw(instance):
    time.sleep(SECONDS)
    posts = list(instance.posts)
    random.shuffle(posts)
    return list(zip(instance.workers, posts))
"""
RUNS = 2 * 2 * 8 + 2


def arguments(folder, *more):
    methods = [
        "--method",
        "lucky.py:draw",
        "--method",
        "hungarian",
        "--iterations",
        "5",
    ]
    return [
        "study",
        "a0.json",
        "a1.json",
        *methods,
        "--runs",
        "8",
        "--json",
        "-o",
        folder,
        *more,
    ]


def essence(report):
    return [
        {key: value for key, value in run.items() if "seconds" not in key}
        for run in report["runs"]
    ]


def stored_runs(folder):
    with (
        suppress(sqlite3.Error),
        closing(
            sqlite3.connect(f"file:{folder}/study.sqlite?mode=ro", uri=True)
        ) as database,
    ):
        return database.execute("SELECT count(*) FROM runs").fetchone()[0]
    return 0


def wait_for(condition):
    deadline = time.monotonic() + 120
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


@pytest.fixture
def baseline(cli, monkeypatch):
    monkeypatch.setattr(
        "staffopt.report.study.write_report", lambda _: None
    )  # it has tests of its own
    Path("lucky.py").write_text(LUCKY)
    Path("pause.py").write_text("SECONDS = 0.08")
    for seed in range(2):
        staffopt.write(
            staffopt.generate("assignment", seed, workers=5, posts=5), f"a{seed}.json"
        )
    report = cli(*arguments("one")).json
    assert report["new_runs"] == RUNS
    assert len({run["objective"] for run in report["runs"]}) > 8
    return essence(report)


def test_two_processes_agree_with_one_and_only_what_changed_runs_again(cli, baseline):
    assert essence(cli(*arguments("two", "--jobs", 2)).json) == baseline
    assert cli(*arguments("two")).json["new_runs"] == 0
    Path("pause.py").write_text("SECONDS = 0")
    assert cli(*arguments("two")).json["new_runs"] == 2 * 8


@pytest.mark.parametrize("blow", [signal.SIGKILL, signal.SIGINT])
def test_a_killed_study_resumes_and_loses_no_finished_run(cli, baseline, blow):
    with subprocess.Popen(
        [sys.executable, "-m", "staffopt", *arguments("cut")], stderr=subprocess.PIPE
    ) as process:
        wait_for(lambda: stored_runs("cut") >= 3)
        process.send_signal(blow)
        assert b"Traceback" not in process.communicate()[1]
    saved = stored_runs("cut")
    resumed = cli(*arguments("cut")).json
    assert 0 < resumed["new_runs"] == RUNS - saved
    assert essence(resumed) == baseline


def test_a_cluster_without_our_files_agrees_although_a_worker_is_killed(
    cli, baseline, tmp_path
):
    distributed = pytest.importorskip("distributed")
    (elsewhere := tmp_path / "elsewhere").mkdir()
    with ExitStack() as stack:

        def start(*command, cwd):
            process = stack.enter_context(
                subprocess.Popen([sys.executable, "-m", *command], cwd=cwd)
            )
            stack.callback(process.kill)
            return process

        local = {
            "host": "127.0.0.1",
            "dashboard_address": "127.0.0.1:0",
            "n_workers": 0,
            "processes": False,
            "protocol": "tcp",
        }
        cluster = stack.enter_context(distributed.LocalCluster(**local))
        options = [
            "--nthreads",
            "1",
            "--no-nanny",
            "--no-dashboard",
            "--host",
            "127.0.0.1",
            "--dashboard-address",
            "127.0.0.1:0",
        ]
        workers = [
            start(
                "distributed.cli.dask_worker",
                cluster.scheduler_address,
                *options,
                cwd=elsewhere,
            )
            for _ in range(2)
        ]
        wait_for(lambda: len(cluster.scheduler.workers) == 2)
        study = start(
            "staffopt",
            *arguments("dask", "--scheduler", cluster.scheduler_address),
            cwd=tmp_path,
        )
        wait_for(lambda: stored_runs("dask") >= 1)
        hidden = {
            path: path.read_bytes() for path in (Path("lucky.py"), Path("pause.py"))
        }
        for path in hidden:
            path.unlink()
        workers[0].kill()
        assert study.wait(120) == 0
        assert len(cluster.scheduler.workers) == 1
    for path, content in hidden.items():
        path.write_bytes(content)
    again = cli(*arguments("dask")).json
    assert (again["new_runs"], essence(again)) == (0, baseline)


def test_failures_are_counted_and_tried_again(tmp_path, monkeypatch):
    monkeypatch.setattr("staffopt.report.study.write_report", lambda _: None)
    mended = tmp_path / "mended"

    def flaky(instance, seed):
        assert seed % 2 or mended.exists()
        if seed:
            return [("Ann", "gate"), ("Bo", "desk")]
        return [("Ann", "desk"), ("Bo", "yard")]

    (row,) = staffopt.study(DESKS, [flaky], tmp_path, runs=4).by_instance()
    assert (row["valid"], row["failed"], row["mean"], row["share_optimal"]) == (
        2,
        2,
        6,
        0.5,
    )
    mended.touch()
    again = staffopt.study(DESKS, [flaky], tmp_path, runs=4)
    (row,) = again.by_instance()
    assert (
        again.new_runs,
        row["best"],
        row["mean"],
        row["deviation"],
        row["share_optimal"],
    ) == (2, 6, 7, 2, 0.75)
    assert (row["variation"], row["mean_gap"]) == pytest.approx((2 / 7, 1 / 6))


def test_a_study_of_format_1_opens_whole(tmp_path):
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as database:
        database.executescript(
            (ROOT / "tests/validation/study-format-1.sql").read_text()
        )
    done = staffopt.study(DESKS, ["hungarian"], tmp_path, runs=2)
    assert (done.new_runs, [run["objective"] for run in done.by_run()]) == (0, [6, 6])


def test_a_released_study_opens_whole_with_its_runs_still_in_the_write_ahead_log(
    tmp_path, monkeypatch
):
    monkeypatch.setattr("staffopt.report.study.write_report", lambda _: None)
    (killed := tmp_path / "killed").mkdir()
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as database:
        database.execute("PRAGMA journal_mode = WAL")
        database.executescript(
            (ROOT / "tests/validation/study-format-1.sql").read_text()
        )
        for name in ("study.sqlite", "study.sqlite-wal"):
            shutil.copy(tmp_path / name, killed)
    # SQLite's dotfile layer has no shared memory, just as a network folder has none.
    connect = sqlite3.connect
    monkeypatch.setattr(
        sqlite3,
        "connect",
        lambda at, **how: connect(f"file:{at}?vfs=unix-dotfile", uri=True, **how),
    )
    done = staffopt.study(DESKS, ["hungarian"], killed, runs=2)
    assert (done.new_runs, [run["objective"] for run in done.by_run()]) == (0, [6, 6])
    assert [path.name for path in killed.iterdir()] == ["study.sqlite"]
    assert (killed / "study.sqlite").read_bytes()[
        18:20
    ] == b"\1\1"  # the header's mark of a rollback journal


@pytest.mark.parametrize("released", [False, True])
def test_studies_that_open_one_folder_at_once_all_get_in(tmp_path, released):
    instance = staffopt.read(DESKS)
    gate = threading.Barrier(4)

    def enter(folder, key):
        gate.wait(30)
        with store.opened(folder) as stored:
            stored.add_instances({key: instance})

    for folder in (tmp_path / str(trial) for trial in range(3)):
        if released:
            with (
                store.opened(folder),
                closing(sqlite3.connect(folder / "study.sqlite")) as database,
            ):
                database.execute("PRAGMA journal_mode = WAL")
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(enter, [folder] * 4, "abcd"))
        with closing(sqlite3.connect(folder / "study.sqlite")) as database:
            assert database.execute("SELECT count(*) FROM instances").fetchone() == (4,)
            assert database.execute("PRAGMA journal_mode").fetchone() == ("delete",)


def test_a_study_that_waits_in_vain_says_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "LOCK_TIMEOUT", 0.05)
    with (
        store.locked(tmp_path),
        pytest.raises(staffopt.InputError, match="locked; close the program"),
    ):
        staffopt.study(DESKS, ["hungarian"], tmp_path)


@pytest.mark.parametrize(
    ("worse", "better"), [("crash", "brief"), ("brief", "long"), ("long", "proof")]
)
def test_of_two_studies_answers_to_one_run_the_better_stays(tmp_path, worse, better):
    instance = staffopt.read(DESKS)
    runs = {
        "crash": (90, failed(instance, "crash", "crash", "crashed")),
        "brief": (1, make_result(instance, "brief", Outcome(bound=2))),
        "long": (60, make_result(instance, "long", Outcome(bound=4))),
        "proof": (1, make_result(instance, "proof", Outcome(complete=True))),
    }
    facts = {
        "instance": "desks",
        "role": "reference",
        "parameters": "{}",
        "seed": "0",
        "versions": "{}",
    }
    with store.opened(tmp_path) as stored:
        for key, names in {
            "rising": (worse, better),
            "falling": (better, worse),
        }.items():
            stored.add_runs(
                [
                    store.row_of(key, facts | {"time_limit": runs[n][0]}, runs[n][1])
                    for n in names
                ]
            )
        assert [
            row["method"] for row in stored.rows(["rising", "falling"]).values()
        ] == [better, better]


def test_runs_that_end_during_a_slow_commit_share_the_next_and_an_error_loses_none(
    monkeypatch,
):
    handed_over = threading.Event()
    all_began = threading.Event()

    def run(job):
        assert job == 0 or handed_over.wait(30)
        if job == 5:
            all_began.set()
        return 1 / (4 - job), {}

    monkeypatch.setattr(runners, "_run", run)
    batches = runners.run_locally(range(6), 1)
    assert [job for job, *_ in next(batches)] == [0]
    handed_over.set()
    assert all_began.wait(30)
    assert [job for job, *_ in next(batches)] == [1, 2, 3]
    with pytest.raises(ZeroDivisionError):
        next(batches)


@pytest.mark.parametrize(
    ("script", "message"),
    [
        ("CREATE TABLE mine (a)", "not a study"),
        (
            "CREATE TABLE t (a); PRAGMA application_id = 1398030662; "
            "PRAGMA user_version = 9",
            "format 9",
        ),
    ],
)
def test_another_database_is_left_alone(tmp_path, script, message):
    with closing(sqlite3.connect(tmp_path / "study.sqlite")) as database:
        database.executescript(script)
    before = (tmp_path / "study.sqlite").read_bytes()
    with pytest.raises(staffopt.InputError, match=message):
        staffopt.study(DESKS, ["hungarian"], tmp_path)
    assert (tmp_path / "study.sqlite").read_bytes() == before
