"""The nurses' model and checker agree, and their reader names each bad line."""

from itertools import product

import pytest

import staffopt
from examples import nurses
from tests.support import reference_rows

WARD = """\
# One nurse, from Monday to the next Monday.
SECTION_HORIZON
8
SECTION_SHIFTS
E,480,
L,600,E
SECTION_STAFF
A,E=8|L=2,2600,960,3,2,2,1
SECTION_DAYS_OFF
A,4
SECTION_SHIFT_ON_REQUESTS
A,0,L,3
SECTION_SHIFT_OFF_REQUESTS
A,1,E,5
SECTION_COVER
0,E,2,100,1
1,E,0,100,7
"""


@pytest.fixture
def ward(tmp_path):
    """Return a function that reads the ward's file, with some text replaced."""

    def read(old="", new=""):
        path = tmp_path / "ward.txt"
        path.write_text(WARD.replace(old, new))
        return staffopt.read(path, problem=nurses.problem)

    return read


def roster(line):
    """Return the rows of a line such as "EE..L", in which a dot is a day off."""
    return [
        {"nurse": "A", "day": day, "shift": shift}
        for day, shift in enumerate(line)
        if shift != "."
    ]


def test_the_cost_is_that_worked_out_by_hand(ward):
    assert staffopt.check(ward(), roster("EE......")).objective == 3 + 5 + 100 + 7
    assert staffopt.check(ward(), roster("L......E")).objective == 200


@pytest.mark.parametrize(
    ("line", "fault"),
    [
        ("EEEE....", "too many days in a row from day 0"),
        ("..E....E", "too few days in a row from day 2"),
        ("E.EE....", "rests too few days from day 1"),
        ("...EE...", "day 4, which is a day off"),
        ("E.......", "works 480 minutes"),
        ("EEE..EEE", "works 2880 minutes"),
        ("LLL.....", "shift L more than 2 times"),
        ("LE......", "E on day 1, which may not follow L"),
        ("EE......E", "day 8, outside the horizon"),
    ],
)
def test_each_broken_rule_is_reported(ward, line, fault):
    (violation,) = staffopt.check(ward(), roster(line)).violations
    assert fault in violation.message


def test_either_day_makes_a_weekend_and_a_day_has_one_shift(ward):
    (violation,) = staffopt.check(ward("2,2,1", "2,2,0"), roster("......EE")).violations
    assert "too many weekends" in violation.message
    (violation,) = staffopt.check(ward(), roster("EE") + roster("L")).violations
    assert "two shifts on day 0" in violation.message


@pytest.mark.parametrize("terms", ["3,2,3,1", "2,1,0,0"])
def test_the_model_allows_the_same_working_days_as_the_checker(ward, terms):
    """The model checks solutions for a problem that has no `check`."""
    instance = ward("3,2,2,1", terms)
    model_only = staffopt.Problem(
        "nurses", tables=nurses.TABLES, settings={"days": int}, model=nurses.build
    )
    twin = staffopt.read(instance.to_dict(), problem=model_only)
    lines = [*product(*[".E"] * 4, ".", *[".E"] * 3), *product(".EL", repeat=3)]
    for line in [*lines, "...EE"]:
        rows = roster(line)
        shifts = {"x": {tuple(row.values()): 1 for row in rows}}
        expected = staffopt.check(instance, rows).objective
        assert staffopt.check(twin, shifts).objective == expected, line


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("E,480,", "E,long,", "line 5: expected a whole number .* found 'long'"),
        ("A,0,L,3", "A,0,L,-3", "line 12: expected a whole number of at least 0"),
        ("A,4", "A,8", "line 10: day 8 is outside the horizon of 8 days"),
        ("2,2,1", "2,2", "line 8: .* does not fit under SECTION_STAFF"),
        ("\n8\n", "\n8\n9\n", "line 4: '9' does not fit under SECTION_HORIZON"),
        ("DAYS_OFF", "HOLIDAYS", "line 10: .* does not fit under SECTION_HOLIDAYS"),
        ("A,1,E,5", "B,1,E,5", "off_requests, row 1.*'B'"),
        (WARD[WARD.index("SECTION_COVER") :], "", "no lines under SECTION_COVER"),
    ],
)
def test_a_bad_file_is_refused_with_the_place_and_the_cause(ward, old, new, cause):
    with pytest.raises(staffopt.InputError, match=f"ward.txt.*{cause}"):
        ward(old, new)


def test_the_picture_has_each_shift_on_its_day(ward):
    result = staffopt.solve(ward())
    (axes,) = staffopt.plot(result).axes
    drawn = [(text.get_position()[0], text.get_text()) for text in axes.texts]
    assert drawn == [(row["day"], row["shift"]) for row in result.solution] != []


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_published_optimum_is_proved(shared, number):
    folder = shared / "data/nurses"
    published = reference_rows(folder / "optima.csv")[number - 1]
    path = folder / f"{published['instance']}.txt"
    result = staffopt.solve(staffopt.read(path, problem=nurses.problem))
    assert (result.status, result.objective) == ("optimal", int(published["optimum"]))
