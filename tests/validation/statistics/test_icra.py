"""ICrA matches the workforce paper, and gives no verdict that ties would decide."""

from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import staffopt
from staffopt.validation.reproduce import workforce
from staffopt.validation.reproduce.experiment import published
from staffopt.validation.statistics import icra


def verdict(x, y, variant="mu-biased"):
    (pair,) = icra.analyse(["x", "y"], np.column_stack([x, y]), variant).pairs()
    return pair["meaning"]


@pytest.mark.parametrize("measure", ["iterations", "seconds"])
def test_icra_gives_the_published_values(cli, measure):
    lines = [
        ",".join(map(str, [f"S{number}", *row]))
        for number, row in enumerate(published(f"workforce/{measure}"))
    ]
    Path("table.csv").write_text("\n".join([",ACO1,ACO2,ACO3,ACO4", *lines]))
    found = cli("icra", "table.csv", "--json").json
    assert found["criteria"] == ["ACO1", "ACO2", "ACO3", "ACO4"]
    for key, expected in (("mu", workforce.MU), ("nu", workforce.NU)):
        assert (
            tuple(round(found[key][a][b], 2) for a, b in combinations(range(4), 2))
            == expected[measure]
        )
    assert [pair["meaning"] for pair in found["pairs"]] == [
        icra.meaning(pair["mu"]) for pair in found["pairs"]
    ]


@given(
    st.lists(st.tuples(st.integers(0, 2), st.integers(0, 2)), min_size=2, max_size=8)
)
def test_the_five_variants_follow_their_definitions(objects):
    signs = [
        (np.sign(a - c), np.sign(b - d)) for (a, b), (c, d) in combinations(objects, 2)
    ]
    agreeing = sum(x * y > 0 for x, y in signs) / len(signs)
    disagreeing = sum(x * y < 0 for x, y in signs) / len(signs)
    tied = signs.count((0, 0)) / len(signs)
    untied = agreeing + disagreeing
    weighted = (agreeing / untied, disagreeing / untied) if untied else (0.5, 0.5)
    expected = {
        "mu-biased": (agreeing + tied, disagreeing),
        "unbiased": (agreeing, disagreeing),
        "nu-biased": (agreeing, disagreeing + tied),
        "balanced": (agreeing + tied / 2, disagreeing + tied / 2),
        "weighted": weighted,
    }
    for variant, values in expected.items():
        found = icra.analyse(["x", "y"], np.array(objects, dtype=float), variant)
        assert (found.mu[0, 1], found.nu[0, 1]) == pytest.approx(values)
        assert found.variant == variant


def test_the_scale_is_closed_on_the_right():
    assert [icra.meaning(mu) for mu in (0.75, 0.76)] == [
        "weak dissonance",
        "weak positive consonance",
    ]
    assert icra.meaning(1 - 0.85) == "negative consonance"


def test_the_document_has_every_matrix_and_every_pair():
    assert icra.analyse(
        ["x", "y"], np.array([[1, 1], [2, 3], [3, 2], [4, 4], [4, 5]])
    ).to_dict() == {
        "criteria": ["x", "y"],
        "variant": "mu-biased",
        "mu": [[1, 0.8], [0.8, 1]],
        "nu": [[0, 0.1], [0.1, 0]],
        "pi": [[0, 0.1], [0.1, 0]],
        "pairs": [
            {
                "criterion": "x",
                "with": "y",
                "mu": 0.8,
                "nu": 0.1,
                "pi": 0.1,
                "meaning": "weak positive consonance",
            }
        ],
    }


@pytest.mark.parametrize("variant", icra.TIE_SHARES)
@pytest.mark.parametrize("other", [[1, 2, 3], [4, 4, 4]])
@pytest.mark.parametrize("constant", [[5, 5, 5], [0.3, 0.1 + 0.2, 0.3]])
def test_a_constant_column_gives_no_information(constant, other, variant):
    assert (
        verdict(constant, other, variant)
        == verdict(other, constant, variant)
        == "no information"
    )


def test_the_command_says_when_there_is_no_information(cli):
    Path("table.csv").write_text("name,flat,rising\na,5,1\nb,5,2\nc,5,3")
    assert cli("icra", "table.csv").out.split()[-5:] == [
        "0.00",
        "0.00",
        "1.00",
        "no",
        "information",
    ]


@pytest.mark.parametrize(
    ("x", "y", "expected"),
    [
        (
            [0] * 9 + [1],
            range(10),
            "too many ties",
        ),  # mu is 0.2, without one disagreement
        ([1] + [0] * 9, range(10), "too many ties"),  # mu is 0, but nu only 0.2
        (
            [1] + [0] * 19,
            [0] * 19 + [1],
            "too many ties",
        ),  # mu is 0.81, without one agreement
        ([0, 0, 1, 1], range(4), "too many ties"),
        ([0, 0, 0, 1], [0, 0, 0, 1], "strong positive consonance"),
        ([1, 2, 3], [3, 2, 1], "strong negative consonance"),
        ([0, 1], [0, 1], "strong positive consonance"),
        (
            [0, 0, 1, 2, 3],
            [0, 1, 4, 3, 2],
            "dissonance",
        ),  # 0.6 or 0.7: the tie leaves it dissonance
        (
            [0, 0, 1, 2, 3],
            [0, 1, 4, 2, 3],
            "weak dissonance",
        ),  # 0.7 or 0.8: it does, but by one step only
        ([0, 0, 1, 1, 2], [0, 3, 1, 4, 2], "strong dissonance"),  # 0.5 or 0.7
    ],
)
def test_ties_never_decide_a_verdict(x, y, expected):
    assert verdict(x, y) == expected


@pytest.mark.parametrize(("objects", "criteria"), [(1, 2), (2, 1), (5, 2), (2, 4)])
def test_a_table_beyond_the_limits_is_refused(objects, criteria, monkeypatch):
    monkeypatch.setattr(icra, "MOST_OBJECTS", 4)
    monkeypatch.setattr(icra, "MOST_CRITERIA", 3)
    assert icra.analyse("xyz", np.ones((4, 3))).mu.shape == (3, 3)
    with pytest.raises(
        staffopt.InputError,
        match=f"^table: it needs 2 to 4 .* has {objects} and {criteria}$",
    ):
        icra.analyse("wxyz"[:criteria], np.ones((objects, criteria)))


def test_an_unknown_variant_is_refused():
    with pytest.raises(
        staffopt.InputError, match="unknown variant 'wieghted'; did you mean 'weighted'"
    ):
        verdict([1, 2], [1, 2], "wieghted")
