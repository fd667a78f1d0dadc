"""`staffopt template` writes the smallest example, and never replaces a file."""

import shlex
import tomllib
from pathlib import Path

import pytest

from staffopt.cli import template
from tests.support import ROOT

COVER = ROOT / "examples" / "cover.py"


def test_the_printed_commands_lead_to_a_table_of_gaps(cli):
    Path("my problem.json").write_text("precious")
    _, *commands = cli("template", "my problem.py").out.splitlines()
    assert Path("my problem.py").read_bytes() == COVER.read_bytes()
    generated, measured = (cli(*shlex.split(line)[1:]) for line in commands)
    assert (generated.code, measured.code) == (0, 0)
    assert "optimal" in measured.out
    assert "greedy" in measured.out
    assert Path("my problem.json").read_text() == "precious"


@pytest.mark.parametrize(
    ("name", "cause"),
    [
        ("mine.py", "exists already"),
        ("mine.txt", "must end in .py"),
        ("nowhere/mine.py", "cannot be written"),
    ],
)
def test_a_name_that_cannot_be_used_is_refused(cli, name, cause):
    Path("mine.py").write_text("precious")
    ran = cli("template", name)
    assert ran.code == 2
    assert cause in ran.err
    assert [path.read_text() for path in Path().iterdir()] == ["precious"]


def test_a_wheel_holds_the_text_where_the_command_looks_for_it():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    copies = project["tool"]["hatch"]["build"]["targets"]["wheel"]["force-include"]
    assert ROOT / copies["examples/cover.py"] == template.IN_A_WHEEL
