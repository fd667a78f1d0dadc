"""The manual's examples run, and its formulations are the code's.

UPDATE_DOCS=1 rewrites the formulations and the output of commands.
"""

import os
import re
import shlex
import shutil
import subprocess
from glob import glob
from itertools import dropwhile
from pathlib import Path

import nbformat
import pytest
from nbclient import NotebookClient

import staffopt
from staffopt.catalog import PROBLEMS
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
BLOCK = re.compile(
    r"<!-- explain (\S+) (\S+) -->\n.*?<!-- end -->|```(\w+)(?: file=(\S+))?\n(.*?)```",
    re.S,
)


def without_timings(text):
    """Times, and the nodes that HiGHS takes, differ from machine to machine."""
    lines, varying = [], 0
    for line in re.sub(r"[\d.]+ s(?=[);])", "s", text).splitlines():
        words = line.split()
        varying = (
            0
            if not words
            else (1 + ("nodes" in words))
            if "seconds" in words
            else varying
        )
        lines.append(
            words[:-varying]
            if varying and re.fullmatch(r"[\d.e-]+", words[-1])
            else words
        )
    return [words for words in lines if not any("─" in word for word in words)]


def transcript(cli, old):
    """Return each command with its output, cut short where the page has '...'."""
    new = ""
    for command, shown in re.findall(
        r"^\$ staffopt (.*)\n((?:(?!\$ ).*\n)*)", old, re.M
    ):
        ran = cli(
            *(
                each
                for word in shlex.split(command)
                for each in sorted(glob(word)) or [word]
            )
        )
        shows_bad_input = re.search("^(error|in the way):", shown, re.M)
        is_negative = re.search(r"infeasible:|^invalid: \d", ran.out, re.M)
        assert ran.code == (2 if shows_bad_input else bool(is_negative)), ran.err
        notes = [
            line
            for line in ran.err.splitlines()
            if line.startswith("note:") and "compiling" not in line
        ]
        notes += dropwhile(
            lambda line: not line.startswith("error:"), ran.err.splitlines()
        )
        lines = [*notes, *(line.rstrip() for line in ran.out.splitlines())]
        if shown.endswith("...\n"):
            lines = [*lines[: shown.count("\n") - 1], "..."]
        new += "\n".join([f"$ staffopt {command}", *lines, ""])
    return old if without_timings(new) == without_timings(old) else new


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_a_page_shows_what_the_code_does(cli, page):
    def current(block):
        problem, method, language, file, body = block.groups()
        if problem:
            formulation = cli(
                "explain", problem, "--method", method, "--format", "markdown"
            ).out
            return f"<!-- explain {problem} {method} -->\n{formulation}<!-- end -->"
        if file:
            Path(file).write_text(body, "utf-8")
        elif language == "python":
            exec(body, {})
        elif body.startswith("pdflatex") and shutil.which("pdflatex"):
            for line in body.splitlines():
                log = subprocess.check_output(
                    shlex.split(line),
                    stdin=subprocess.DEVNULL,
                    errors="replace",
                    timeout=300,
                )
            assert not re.search("undefined|Overfull", log)
        elif language == "console":
            return f"```console\n{transcript(cli, body)}```"
        return block[0]

    text = BLOCK.sub(current, page.read_text("utf-8"))
    if os.environ.get("UPDATE_DOCS"):
        page.write_text(text, "utf-8")
    assert page.read_text("utf-8") == text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(
        r"\]\(([\w./-]+)(?:#([\w-]+))?\)", page.read_text("utf-8")
    ):
        assert (page.parent / target).exists(), target
        if anchor:
            headings = re.findall(
                r"^#+ (.*)", (page.parent / target).read_text("utf-8"), re.M
            )
            assert anchor in [heading.lower().replace(" ", "-") for heading in headings]


@pytest.mark.parametrize("name", PROBLEMS)
def test_a_problems_page_follows_the_plan_and_names_every_column_and_method(name):
    text, schema = (
        (ROOT / f"docs/problems/{name}.md").read_text("utf-8"),
        PROBLEMS[name].instance_type.schema,
    )
    assert re.findall(r"^## (\w+)", text, re.M) == [
        "Tables",
        "Mathematics",
        "Methods",
        "Example",
        "Departures",
    ]
    fields = [
        *schema.settings,
        *(
            field
            for table in (*schema.tables, schema.solution)
            for field in table.columns
        ),
    ]
    for word in [
        *(field.name.rpartition(".")[2] for field in fields),
        *staffopt.methods()[name],
    ]:
        assert f"`{word}`" in text


def test_the_documented_functions_and_attributes_are_the_public_ones():
    text = (ROOT / "docs/api.md").read_text("utf-8")
    assert [
        name
        for name in staffopt.__all__
        if f"`{name}" not in text or not getattr(staffopt, name)
    ] == []
    for problem in PROBLEMS:
        instance, row = (
            staffopt.read(f"example:{problem}"),
            re.search(rf"^\| `{problem}` \| `\w+`:(.*)", text, re.M)[1],
        )
        assert all(
            hasattr(instance, attribute) for attribute in re.findall(r"`(\w+)`", row)
        ), problem


@pytest.mark.parametrize(
    "name", sorted(path.stem for path in ROOT.glob("docs/notebooks/*.ipynb"))
)
def test_a_notebook_is_kept_without_output_and_runs(name, tmp_path):
    notebook = nbformat.read(ROOT / f"docs/notebooks/{name}.ipynb", as_version=4)
    assert not any(cell.get("outputs") for cell in notebook.cells)
    NotebookClient(
        notebook, timeout=300, resources={"metadata": {"path": tmp_path}}
    ).execute()
    shown = {
        kind
        for cell in notebook.cells
        for output in cell.get("outputs", [])
        for kind in output.get("data", {})
    }
    assert shown >= {"text/html", "image/png"}


def test_jupyter_tables_keep_names_as_text():
    gaps = staffopt.gap(
        {"problem": "assignment", "name": "<i>", "costs": [("<script>", "desk", 1)]},
        ["hungarian"],
    )
    for shown in (
        gaps,
        gaps.reference,
        gaps.reference.instance,
        gaps.reference.solution,
    ):
        assert "&lt;" in shown._repr_html_()
        assert not re.search("<script>|<i>", shown._repr_html_())
