"""A study's files: one self-contained HTML page, CSV tables and LaTeX tables."""

import base64
from collections import Counter
from pathlib import Path
from typing import Any

import jinja2
from matplotlib.figure import Figure

from staffopt.core.errors import notices
from staffopt.formats import csv_files, files
from staffopt.report import latex, plots
from staffopt.report.cells import heading, is_numeric, shown, used_columns
from staffopt.report.plots import canvas, triangle
from staffopt.report.study import figures
from staffopt.validation.study import statistics, store
from staffopt.validation.study.tables import Row, Study

MOST_PICTURES = 6
REPORT = "report.html"
CAPTIONS = {
    "methods": "Each method over all instances",
    "references": "The reference for each instance",
    "instances": "Each method on each instance",
    "ranks": "Places taken, and sums of ranks",
    "tests": "Tests of significance, with Holm's correction",
}


def write_report(study: Study) -> None:
    agreements, across = statistics.agreements(study), statistics.across_instances(study)
    tables = {
        "methods": study.by_method(),
        "references": study.references(),
        "instances": study.by_instance(),
        "ranks": statistics.rank_table(study),
        "tests": across + statistics.within_instances(study),
        "icra": [{"measure": key} | pair for key, found in agreements.items() for pair in found.pairs()],
        "runs": study.by_run(),
    }
    contents = {f"{name}.csv": _csv(rows) for name, rows in tables.items()}
    typeset = [latex.table(tables[name], caption) for name, caption in CAPTIONS.items() if tables[name]]
    contents["tables.tex"] = "\n".join(typeset).encode()

    shortage = _shortage(across)
    solved = [(name, gaps.reference) for name, gaps in study.gaps.items() if gaps.reference.solution is not None]
    page = _template().render(
        study=study,
        tables=tables | {"failures": _failures(tables["runs"])},
        distributions=_embedded(figures.distributions(study)),
        profiles=_embedded(figures.profiles(study)),
        convergence=_embedded(figures.convergence(study, MOST_PICTURES)),
        triangles={key: _embedded(triangle.triangle(found)) for key, found in agreements.items()},
        solutions={name: _embedded(plots.plot(result)) for name, result in solved[:MOST_PICTURES]},
        most_pictures=MOST_PICTURES,
        shortage=shortage,
    )
    contents[REPORT] = page.encode()
    with store.held(study.folder):  # so that two studies that end together leave the files of one, not a mixture
        for name, content in contents.items():
            files.write_bytes(study.folder / name, content)
    if shortage:
        notices.warning(f"{shortage}; see {study.folder / 'tests.csv'}")


def _csv(rows: list[Row]) -> bytes:
    columns = list(dict.fromkeys(key for row in rows for key in row))
    return csv_files.to_bytes([columns, *([row.get(column) for column in columns] for row in rows)])


def _shortage(across: list[Row]) -> str | None:
    count = sum((row["note"] or "").startswith(statistics.TOO_FEW) for row in across)
    if not count:
        return None
    which = "the test" if len(across) == 1 else f"{count} of the {len(across)} tests"
    return f"{statistics.TOO_FEW} tell the methods apart for {which} across instances to reach p = {statistics.LEVEL}"


def _failures(runs: list[Row]) -> list[Row]:
    without = [run for run in runs if not run["feasible"]]
    counts = Counter((run["method"], run["failure"] or "no solution") for run in without)
    first = {(run["method"], run["failure"] or "no solution"): run for run in reversed(without)}
    return [
        {
            "method": key[0],
            "kind": key[1],
            "runs": count,
            "first_on": first[key]["instance"],
            "message": first[key]["error"],
        }
        for key, count in counts.items()
    ]


def _embedded(figure: Figure) -> str:
    return "data:image/png;base64," + base64.b64encode(canvas.rendered(figure, "png")).decode()


def _template() -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).parent)
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    helpers: dict[str, Any] = {
        "heading": heading,
        "shown": shown,
        "used_columns": used_columns,
        "is_numeric": is_numeric,
    }
    return environment.get_template("report.html.jinja", globals=helpers)
