"""A reference is used, or a note or an error says why it is not."""

import json
from pathlib import Path

import pytest

import staffopt
from staffopt.instances.outcome import Outcome
from staffopt.running.result import make_result
from tests.running.test_result import BEST, INSTANCE, POOR
from tests.support import CALLS, DESKS


def saved(solution, bound, method="exact"):
    return make_result(INSTANCE, method, Outcome(solution, bound), 5.0).to_dict()


@pytest.fixture(params=["gap", "study", "gap in Python", "study in Python"])
def notes_of(request, cli, quick_study):
    """Pass the documents as a.json, b.json and so on. Return the bound and notes."""
    Path("desks.json").write_text(json.dumps(DESKS))

    def run(*documents, method=None, proof_time_limit=1):
        files = [f"{letter}.json" for letter in "abc"[: len(documents)]]
        for file, document in zip(files, documents, strict=True):
            Path(file).write_text(json.dumps(document))
        Path("poor").mkdir()
        Path("poor/desks.json").write_text(json.dumps(list(POOR)))
        methods = [method] if method else []
        options = [f"--reference={file}" for file in files] + [
            f"--method={name}" for name in methods
        ]
        options += ["--proof-time-limit", proof_time_limit, "--json"]
        keywords = {"reference": files, "proof_time_limit": proof_time_limit}
        if request.param == "gap":
            found = cli("gap", "desks.json", *options).json
        elif request.param == "study":
            found = cli(
                "study",
                "desks.json",
                "--solutions",
                "poor",
                "--runs",
                1,
                "-o",
                "out",
                *options,
            ).json
        elif request.param == "gap in Python":
            found = staffopt.gap("desks.json", methods, **keywords).to_dict()
        else:
            found = staffopt.study(
                "desks.json", methods, "out", solutions="poor", runs=1, **keywords
            ).to_dict()
        reference = found.get("reference") or found["references"][0]
        return reference["bound"], found["notes"]

    return run


@pytest.mark.parametrize(
    ("document", "words"),
    [
        (saved(POOR, None), "it has no bound, so only its solution is used"),
        (saved(None, None), "it has no bound, so nothing of it is used"),
        (saved(POOR, 4) | {"bound": None}, "it has no bound"),
        (saved(POOR, 10) | {"seal": None}, "has been changed"),
        (saved(POOR, 10, "model"), "live model"),
        (saved(POOR, None, "model"), "it has no bound"),
        (
            saved(None, float("inf"), "model"),
            "live model, which may have been edited, so nothing of it is used",
        ),
    ],
)
def test_a_reference_that_gives_no_bound_gets_one_note(notes_of, document, words):
    bound, (note,) = notes_of(document)
    assert (bound, note.startswith("a.json"), words in note) == (6, True, True)


@pytest.mark.parametrize(
    ("bounds", "unused"), [((3, 4), "a.json"), ((4, 3), "b.json"), ((4, 4), "b.json")]
)
def test_the_weaker_of_two_references_is_named(notes_of, bounds, unused):
    bound, (note,) = notes_of(*(saved(POOR, each) for each in bounds))
    assert (bound, f"saved in {unused}" in note, "another reference" in note) == (
        4,
        True,
        True,
    )


@pytest.mark.parametrize("options", [{"proof_time_limit": 9}, {"method": "brute"}])
def test_a_bound_that_a_new_run_surpasses_is_named(notes_of, options):
    bound, (note,) = notes_of(saved(POOR, 4), **options)
    assert (bound, "saved in a.json" in note, "a run of" in note) == (6, True, True)


def test_a_reference_that_is_used_gets_no_note(notes_of):
    assert notes_of(saved(BEST, 6), method="brute") == (6, [])


def test_the_verdict_names_the_file_whose_bound_it_has(tmp_path):
    for name, bound in {"weak": 3, "strong": 4}.items():
        (tmp_path / name).write_text(json.dumps(saved(POOR, bound)))
    found = staffopt.gap(DESKS, reference=[tmp_path / "weak", tmp_path / "strong"])
    assert found.reference.details["saved_in"].endswith("strong")


def test_a_resumed_study_says_that_it_keeps_its_own_proof(tmp_path, quick_study):
    staffopt.study(DESKS, "brute", tmp_path, runs=1)
    (note,) = staffopt.study(
        DESKS, "brute", tmp_path, runs=1, reference=saved(BEST, 6)
    ).notes
    assert note.startswith("not using the bound saved in the reference")


def test_another_studys_proof_under_another_rounding_is_named(cli, quick_study):
    calls = CALLS | {"name": "calls"}
    staffopt.study([DESKS, calls], "brute", "first", runs=1)
    done = staffopt.study(
        [DESKS, calls | {"rounding": "round"}],
        "brute",
        "second",
        runs=1,
        reference="first",
    )
    assert "first: ignoring its results for calls" in done.notes[0]
    # The second study borrowed its proof for the desks, and so cannot pass it on.
    third = staffopt.study(
        [DESKS, calls | {"rounding": "round"}],
        "brute",
        "third",
        runs=1,
        reference="second",
    )
    assert "holds no proof of its own" in third.notes[0]


def test_saved_results_in_a_studys_folder_are_read_too(cli, quick_study):
    Path("out").mkdir()
    Path("out/proof.json").write_text(json.dumps(saved(BEST, 6)))
    for _ in range(2):
        staffopt.study(DESKS, "brute", "out", runs=1, reference="out")
    assert [job.role for job in quick_study] == ["run"]


def test_a_result_for_no_instance_of_the_study_is_refused_in_one_line(tmp_path):
    others = [CALLS, CALLS | {"capacity": 9}]
    with pytest.raises(
        staffopt.InputError, match=r"^the reference: it holds no result"
    ):
        staffopt.study(
            others, "brute", tmp_path, reference=saved(BEST, 6) | {"instance": "desks"}
        )
