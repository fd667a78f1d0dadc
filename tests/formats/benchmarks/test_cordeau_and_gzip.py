"""Cordeau's files, VRPLIB's unit costs and gzip, with optima worked out by hand."""

import gzip
from pathlib import Path

import pytest

import staffopt
from staffopt.formats.files import disk

# Customers at 3 and 18 on a line, with depots at 0 and 20.
DEPOTS = (
    "2 1 2 2\n"
    "0 9\n"
    "0 9\n"
    "1 3 0 0 4 1 2 1 2\n"
    "2 18 0 0 4 1 2 1 2\n"
    "3 0 0 0 0 0 0\n"
    "4 20 0 0 0 0 0\n"
)
# Only the first fleet (code 2) may visit customer 1, and it has no room for both.
SITES = "3 1 2 2\n0 5\n0 9\n0 0 0 0 0 0 0\n1 3 0 0 4 1 1 2\n2 5 0 0 4 1 2 1 2\n"
WINDOWS = "4 2 2 1\n0 9\n0 0 0 0 0 0 0 0 99\n1 3 0 9 4 1 1 1 0 6\n2 5 0 9 4 1 1 1 0 6\n"
UNIT_COSTS = (
    "DIMENSION: 2\n"
    "VEHICLES: 1\n"
    "VEHICLES_UNIT_DURATION_COST: 0\n"
    "NODE_COORD_SECTION\n"
    "1 0 0\n"
    "2 0 6\n"
    "VEHICLES_UNIT_DISTANCE_COST_SECTION\n1 1.0\nDEPOT_SECTION\n1\n"
)


@pytest.fixture
def read(tmp_path):
    def saved_and_read(content, **options):
        path = tmp_path / "file"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return staffopt.read(path, **options)

    return saved_and_read


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        (DEPOTS, 10),
        (DEPOTS.replace("\n", " \r\n").replace(" ", "\t"), 10),
        (DEPOTS.replace("0 9\n1", "3 9\n1"), 36),  # the second depot's day is too short
        (SITES, 16),
        (SITES.replace("1 1 2\n", "1 1 1\n"), 10),
        (WINDOWS, 16),
        (WINDOWS.replace("0 6\n", "0 60\n"), 10),
        ("0 1 1 1\n0 9\n0 0 0 0 0 0 0\n1 3 4 0 4 1 1 1\n", 10),
        (UNIT_COSTS, 12),
    ],
)
def test_a_file_has_the_optimum_worked_out_by_hand(read, text, optimum):
    assert staffopt.solve(read(text, strict=True), "brute").objective == optimum


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1" + SITES[1:], "type 1 of Cordeau's files is periodic routing"),
        (SITES.replace("4 1 1 2", "4 2 1 2"), "line 5: a customer needs 1 visit"),
        (SITES.replace("4 1 1 2", "4 1 1 3"), "line 5: each entry of the list"),
        (SITES.replace("4 1 1 2", "4 1 2 2"), "line 5: expected node 1"),
        (DEPOTS.removesuffix("4 20 0 0 0 0 0\n"), "cut short"),
        (
            UNIT_COSTS.replace("1 1.0", "1 2.5"),
            "line 8: a VEHICLES_UNIT_DISTANCE_COST of 2.5 is not supported",
        ),
        (UNIT_COSTS.replace("COST: 0", "COST: 3"), "VEHICLES_UNIT_DURATION_COST of 3"),
    ],
)
def test_what_cannot_be_represented_is_refused_for_its_cause(read, text, message):
    with pytest.raises(staffopt.InputError, match=message):
        read(text)


@pytest.mark.parametrize("name", ["plan.json", "plan.xlsx", "plan.csv"])
def test_an_instance_and_a_solution_may_be_compressed(cli, name):
    value = cli("solve", "example:ordered", "-o", f"best-{name}", "--json").json[
        "objective"
    ]
    cli("convert", "example:ordered", "-o", name)
    for plain in (name, f"best-{name}"):
        Path(f"{plain}.gz").write_bytes(gzip.compress(Path(plain).read_bytes()))
    verdict = cli(
        "check", f"{name}.gz", f"best-{name}.gz", "--problem", "ordered", "--json"
    ).json
    assert verdict["objective"] == value


def test_an_archive_that_is_cut_short_or_altered_is_refused(read):
    whole = gzip.compress(DEPOTS.encode())
    for damaged in (
        whole[:2],
        whole[:25],
        whole[:-3],
        whole[:15] + b"\xff\xff" + whole[17:],
        whole + b"more",
    ):
        with pytest.raises(staffopt.InputError, match="the gzip archive is damaged"):
            read(damaged)


def test_the_size_limit_holds_for_the_unpacked_content(read, monkeypatch):
    monkeypatch.setattr(disk, "LARGEST_FILE", 2**20)
    with pytest.raises(staffopt.InputError, match="unpacks to more than 1 MB"):
        read(gzip.compress(b" " * 2**21))


def test_rotate_leaves_an_archive_as_it_is(cli):
    cli("convert", "example:roster", "-o", "roster.json")
    packed = gzip.compress(Path("roster.json").read_bytes())
    Path("roster.json.gz").write_bytes(packed)
    assert "unpack it" in cli("rotate", "roster.json.gz").err
    assert Path("roster.json.gz").read_bytes() == packed


def test_a_folder_may_hold_compressed_tables(cli):
    cli("convert", "example:crew", "-o", "day")
    plain = Path("day/technicians.csv")
    Path("day/technicians.csv.gz").write_bytes(gzip.compress(plain.read_bytes()))
    assert "two files stand for the table 'technicians'" in cli("solve", "day").err
    plain.unlink()
    assert staffopt.read("day").to_dict() == staffopt.read("example:crew").to_dict()
    assert "moved aside" in cli("convert", "example:ordered", "-o", "day").err
    assert Path("day.backup-1/technicians.csv.gz").exists()
