"""A user's problem may have a file format and a picture of its own."""

import json

import pytest

import staffopt
from tests.catalog import cover

ROTA = "Ann 10 Mon Tue\nBo 12 Mon\n"


def read_rota(path):
    """Read lines that hold a name, a wage and the days on which that person is free."""
    lines = [line.split() for line in path.read_text().splitlines()]
    available = [(line[0], day) for line in lines for day in line[2:]]
    days = sorted({day for _, day in available})
    return {
        "most_days": 2,
        "people": [(line[0], float(line[1])) for line in lines],
        "days": [{"name": day} for day in days],
        "available": available,
    }


@pytest.fixture
def rota(tmp_path):
    path = tmp_path / "rota.txt"
    path.write_text(ROTA)
    return path


def test_the_users_reader_gives_the_instance(rota):
    instance = staffopt.read(rota, problem=cover.problem(read=read_rota))
    assert instance.name == "rota.txt"
    # Ann works both days.
    assert staffopt.solve(instance).objective == 20 + 7 + 3


@pytest.mark.parametrize("name", ["week.json", "week.xlsx", "week"])
def test_a_file_that_we_wrote_bypasses_the_users_reader(tmp_path, name):
    problem = cover.problem(read=read_rota)
    instance = staffopt.read(cover.WEEK, problem=problem)
    staffopt.write(instance, tmp_path / name)
    again = staffopt.read(tmp_path / name, problem=problem)
    assert again["available"] == instance["available"]


def test_json_that_states_no_problem_goes_to_the_users_reader(tmp_path):
    def read(path):
        return json.loads(path.read_text())["week"]

    problem = cover.problem(read=read)
    path = tmp_path / "theirs.json"
    path.write_text(json.dumps({"week": cover.WEEK}))
    assert len(staffopt.read(path, problem=problem)["people"]) == 3

    path.write_text(json.dumps(cover.WEEK))
    with pytest.raises(staffopt.InputError, match="let it state the problem 'cover'"):
        staffopt.read(path, problem=problem)


def test_a_failing_reader_is_reported_with_its_line_and_the_file(rota):
    rota.write_text("Ann ten Mon\n")
    expected = r"picture\.py, line \d+: ValueError: .*'ten'.*rota\.txt"
    with pytest.raises(staffopt.InputError, match=expected):
        staffopt.read(rota, problem=cover.problem(read=read_rota))


def test_a_reader_must_return_a_dict(rota):
    with pytest.raises(staffopt.InputError, match="expected a dict of tables"):
        staffopt.read(rota, problem=cover.problem(read=lambda path: [1]))


def test_a_file_of_an_unknown_problem_says_how_to_name_it():
    with pytest.raises(staffopt.InputError, match=r"--problem FILE\.py:NAME"):
        staffopt.read({"problem": "cover", **cover.WEEK})


def test_inspect_describes_a_users_tables():
    problem = cover.problem()
    instance = staffopt.read(cover.WEEK, problem=problem)
    for inspection in (
        staffopt.inspect(cover.WEEK, problem=problem),
        staffopt.inspect(instance),
    ):
        assert inspection.readable
        assert [table["table"] for table in inspection.tables] == list(cover.TABLES)


def test_the_users_picture_is_drawn_from_the_solution():
    def draw(instance, rows, axes):
        axes.scatter([row["day"] for row in rows], [row["person"] for row in rows])

    problem = cover.problem(draw=draw, **cover.AS_ROWS)
    result = staffopt.solve(staffopt.read(cover.WEEK, problem=problem))
    (points,) = staffopt.plot(result).axes[0].collections
    assert len(points.get_offsets()) == 4


def test_a_problem_without_a_picture_says_how_to_get_one():
    result = staffopt.solve(staffopt.read(cover.WEEK, problem=cover.problem()))
    with pytest.raises(staffopt.InputError, match=r"draw\(instance, solution, axes\)"):
        staffopt.plot(result)
