"""A method that yields solutions gets a trace, and keeps its last valid solution."""

import json
import signal
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

import staffopt
from staffopt.catalog import problem_of
from staffopt.core.run import progress
from staffopt.running.solving import Budget, checked_start
from staffopt.validation.compared_methods import compared_methods
from staffopt.validation.user_code.sandbox import Sandbox
from tests.running import test_result
from tests.support import CALLS, DESKS

POOR, BEST, INVALID = (
    list(getattr(test_result, name)) for name in ("POOR", "BEST", "INVALID")
)


@pytest.fixture(scope="module")
def run():
    with closing(Sandbox()) as sandbox:

        def run(method=(), command=(), instance=DESKS, time_limit=30, start=None):
            instance = staffopt.read(instance)
            (compared,) = compared_methods([problem_of(instance)], method, {}, command)
            return compared.run(instance, Budget(time_limit), sandbox, start)

        yield run


def curve(result):
    return [point.objective for point in result.trace[:-1]]


def program(tmp_path, *lines):
    (tmp_path / "prog.py").write_text("\n".join(["import json, sys, time", *lines]))
    return f"{sys.executable} -S {tmp_path / 'prog.py'}"


def test_each_solution_is_a_point_although_the_list_is_changed_in_place(run):
    def improves(instance, poor=POOR, best=BEST):
        plan = list(poor)
        yield plan
        time.sleep(0.05)
        plan[:] = best
        yield plan
        time.sleep(0.05)

    result = run(improves)
    assert (result.objective, curve(result), result.reason) == (6, [10, 6], None)
    assert (
        result.trace[0].seconds + 0.05
        <= result.seconds_to_best
        <= result.seconds - 0.05
    )


@pytest.mark.parametrize(
    ("answers", "objective", "failure", "invalid"),
    [
        ([None, POOR, INVALID, 42], 10, None, 2),
        ([BEST, POOR], 10, None, None),
        ([{"objective": 0, "solution": POOR}], 10, None, None),
        ([None, INVALID], None, "invalid", None),
        ([INVALID, 42], None, "garbage", None),
        (BEST, 6, None, None),
        ([("Ann", "gate"), ("Bo", "desk")], 6, None, None),
    ],
)
def test_the_last_valid_solution_stands_and_rows_one_by_one_are_one_solution(
    run, answers, objective, failure, invalid
):
    result = run(lambda instance: iter(answers))
    assert (
        result.objective,
        result.failure,
        result.details.get("invalid_solutions"),
    ) == (objective, failure, invalid)


def test_what_a_generator_returns_is_its_last_solution(run):
    def ends(instance, poor=POOR, best=BEST):
        yield poor
        return best

    assert run(ends).objective == 6


def test_a_crash_is_reported_beside_the_solution_before_it(run):
    def crashes(instance, poor=POOR):
        yield poor
        yield 1 / 0

    result = run(crashes)
    assert (result.objective, result.failure, "ZeroDivisionError" in result.reason) == (
        10,
        None,
        True,
    )


@pytest.mark.parametrize("pause", [0, 999])
def test_at_the_time_limit_an_endless_or_stuck_method_keeps_what_it_had(run, pause):
    def endless(instance, time_limit, poor=POOR, best=BEST):
        end = time.monotonic() + time_limit
        while True:
            yield poor if time.monotonic() < end + 0.01 else best
            time.sleep(pause)

    result = run(endless, time_limit=0.5)
    assert (result.objective, result.failure, result.reason, result.seconds) == (
        10,
        None,
        None,
        0.5,
    )


def test_a_method_that_is_killed_after_an_invalid_solution_is_told_what_was_wrong(run):
    def stuck(instance, invalid=INVALID):
        yield invalid
        time.sleep(999)

    assert run(stuck, time_limit=0.3).failure == "invalid"


def test_ctrl_c_keeps_the_last_solution(run):
    def waits(instance, poor=POOR):
        yield poor
        time.sleep(999)

    token = progress.set(lambda _, point: point and signal.raise_signal(signal.SIGINT))
    try:
        result = run(waits)
    finally:
        progress.reset(token)
    assert (result.objective, result.details) == (10, {"interrupted": True})


def test_a_routing_heuristic_yields_plain_lists(run):
    result = run(
        lambda _: iter([[[1], [2], [3]], [["boiler", "fuse"], ["tap"]]]), instance=CALLS
    )
    assert curve(result) == [10 + 50 + 20 + 20 + 2 + 50, 20 + 50 + 2 + 20]


def test_a_command_prints_a_document_a_line_and_is_stopped_at_the_limit(run, tmp_path):
    lines = [
        f"print(json.dumps({answer}))" for answer in (POOR, {"solution": BEST}, INVALID)
    ]
    result = run(
        command=program(tmp_path, *lines, "print('[{', end='')", "time.sleep(999)"),
        time_limit=2,
    )
    assert (result.objective, curve(result), result.seconds, result.failure) == (
        6,
        [10, 6],
        2,
        None,
    )


@pytest.mark.parametrize(
    "text",
    [
        json.dumps(BEST),
        json.dumps(BEST, indent=1),
        json.dumps(BEST).replace("{", "\n{"),
    ],
)
def test_one_document_is_read_whole_however_it_is_laid_out(run, tmp_path, text):
    assert run(command=program(tmp_path, f"sys.stdout.write({text!r})")).objective == 6


def test_a_command_gets_the_name_and_a_function_or_a_command_the_start(run, cli):
    Path("two desks.json").write_text(json.dumps(BEST))
    named = DESKS | {"name": "two desks"}
    assert run(command=f"cat {Path.cwd()}/{{name}}.json", instance=named).objective == 6
    start = checked_start(test_result.INSTANCE, "old", test_result.POOR)
    for given in (
        {"command": "cat {start}"},
        {"method": lambda instance, start: start},
    ):
        result = run(**given, start=start)
        assert (result.objective, result.details) == (10, {})


def test_a_routing_instance_arrives_whole_from_a_process_that_has_imported_little(
    tmp_path,
):
    (tmp_path / "calls.json").write_text(json.dumps(CALLS))
    (tmp_path / "mine.py").write_text("def solve(instance):\n    yield [[1, 2], [3]]")
    command = [
        sys.executable,
        "-m",
        "staffopt",
        "solve",
        "calls.json",
        "-m",
        "mine.py:solve",
        "--json",
    ]
    assert (
        json.loads(subprocess.run(command, cwd=tmp_path, capture_output=True).stdout)[
            "objective"
        ]
        == 92
    )
