"""A study's files: one self-contained HTML page, its tables in CSV and LaTeX, and its figures as PDF."""

import base64
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import jinja2
from matplotlib.figure import Figure

from staffopt.core.errors import notices
from staffopt.core.run import progress
from staffopt.formats.files import csv_files, disk
from staffopt.report import latex, plots
from staffopt.report.cells import heading, is_numeric, shown, used_columns
from staffopt.report.plots import canvas, triangle
from staffopt.report.study import (
    comparison,
    convergence,
    figures,
    findings,
    typesetting,
)
from staffopt.validation.study import analysis, store
from staffopt.validation.study.tables import Row, Study

MOST_PICTURES = 6
MOST_ROWS_DRAWN = (
    300  # of all solutions together: they are most of the time that a report takes
)
REPORT = "report.html"
WIDTH, PADDING = 146, 2  # of a table on the page, in characters
CAPTIONS = {
    "methods": "Each method over all instances",
    "references": "The reference for each instance",
    "instances": "Each method on each instance",
    "claims": "Unchecked values against the reference",
    "ranks": "Places taken, and sums of ranks",
    "tests": "Tests of significance, with Holm's correction",
}
_OUR_FIGURES = re.compile(
    r"figure-(gaps|profiles|convergence|icra-\w+|solution-\d)\.pdf"
)


class Picture(NamedTuple):
    file: str
    pdf: bytes
    embedded: str


def write_report(study: Study) -> None:
    if show := progress.get():
        show("writing the report", None)
    agreements, across = analysis.agreements(study), analysis.across_instances(study)
    tables = {
        "methods": study.by_method(),
        "references": study.references(),
        "instances": study.by_instance(),
        "claims": claim_rows(study),
        "ranks": analysis.rank_table(study),
        "tests": across + analysis.within_instances(study),
        "icra": [
            {"measure": key} | pair
            for key, found in agreements.items()
            for pair in found.pairs()
        ],
        "runs": study.by_run(),
    }
    compared, label = (
        comparison.comparison(study),
        latex.label_of(study.folder.resolve().name),
    )
    contents = {f"{name}.csv": _csv(rows) for name, rows in tables.items()}
    contents["comparison.csv"] = csv_files.to_bytes(compared.rows())
    contents["comparison.tex"] = typesetting.typeset(compared, label).encode()
    typeset = [
        latex.table(tables[name], caption, f"{label}-{name}")
        for name, caption in CAPTIONS.items()
        if tables[name]
    ]
    contents["tables.tex"] = "\n".join(typeset).encode()

    solved = [
        name for name, gaps in study.gaps.items() if gaps.reference.solution is not None
    ]
    curves, plans = (
        _spread(solved, MOST_PICTURES),
        _spread(solved, _plans_to_draw(study)),
    )
    drawn = {
        f"icra-{key}": triangle.triangle(found) for key, found in agreements.items()
    }
    drawn |= {
        f"solution-{n}": plots.plot(study.gaps[name].reference)
        for n, name in enumerate(plans, 1)
    }
    drawn |= _figures_of_runs(study, curves)
    pictures = {name: _picture(name, figure) for name, figure in drawn.items()}
    contents |= {picture.file: picture.pdf for picture in pictures.values()}

    shortage = _shortage(across)
    page = _template().render(
        study=study,
        findings=findings.findings(study, across),
        compared=compared,
        parts=list(compared.parts(WIDTH, PADDING)),
        marks=comparison.MARKS,
        tables=tables | {"failures": study.failures()},
        pictures=pictures,
        agreements=agreements,
        curves=curves,
        plans=plans,
        shortage=shortage,
    )
    contents[REPORT] = page.encode()
    _write(study.folder, contents)
    if shortage:
        notices.warning(f"{shortage}; see {study.folder / 'tests.csv'}")


def claim_rows(study: Study) -> list[Row]:
    keys = ("instance", "method", "objective", "gap", "gap_at_most")
    return [
        {key: getattr(claim, key) for key in keys}
        | {"bound": study.gaps[claim.instance].reference.bound}
        | {"verdict": "impossible" if claim.impossible else "unchecked"}
        for claim in study.claims
    ]


def _figures_of_runs(study: Study, curves: list[str]) -> dict[str, Figure]:
    if not any(
        entry.feasible for method in study.methods for entry in study.entries(method)
    ):
        return {}
    drawn = {"gaps": figures.distributions(study), "profiles": figures.profiles(study)}
    if any(
        study.values(name, method, "seconds_to_best")
        for name in curves
        for method in study.methods
    ):
        drawn["convergence"] = convergence.convergence(study, curves)
    return drawn


def _plans_to_draw(study: Study) -> int:
    longest = max(len(gaps.reference.solution or ()) for gaps in study.gaps.values())
    return min(MOST_PICTURES, max(2, MOST_ROWS_DRAWN // max(longest, 1)))


def _spread(names: list[str], most: int) -> list[str]:
    """Evenly, as neighbours tend to be alike."""
    return (
        names
        if len(names) <= most
        else [names[index * len(names) // most] for index in range(most)]
    )


def _write(folder: Path, contents: Mapping[str, bytes]) -> None:
    """Two studies that end together leave the files of one, and no figure of an earlier report stays among them."""
    with store.held(folder):
        for name, content in contents.items():
            disk.write_bytes(folder / name, content)
        for file in folder.iterdir():
            if _OUR_FIGURES.fullmatch(file.name) and file.name not in contents:
                file.unlink()


def _csv(rows: list[Row]) -> bytes:
    def cell(column: str, value: Any) -> Any:
        return (
            (shown(column, value) if value else None)
            if isinstance(value, Mapping)
            else value
        )

    columns = list(dict.fromkeys(key for row in rows for key in row))
    return csv_files.to_bytes(
        [
            columns,
            *([cell(column, row.get(column)) for column in columns] for row in rows),
        ]
    )


def _shortage(across: list[Row]) -> str | None:
    count = sum((row["note"] or "").startswith(analysis.TOO_FEW) for row in across)
    if not count:
        return None
    which = "the test" if len(across) == 1 else f"{count} of the {len(across)} tests"
    return f"{analysis.TOO_FEW} tell the methods apart for {which} across instances to reach p = {analysis.LEVEL}"


def _picture(name: str, figure: Figure) -> Picture:
    embedded = (
        "data:image/png;base64,"
        + base64.b64encode(canvas.rendered(figure, "png")).decode()
    )
    return Picture(f"figure-{name}.pdf", canvas.rendered(figure, "pdf"), embedded)


def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    helpers: dict[str, Any] = {
        "heading": heading,
        "shown": shown,
        "used_columns": used_columns,
        "is_numeric": is_numeric,
    }
    return environment.get_template("report.html.jinja", globals=helpers)
