"""The writing of a study's report into its folder."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import jinja2

from staffopt.core.errors import notices
from staffopt.core.run import progress
from staffopt.formats.files import csv_files, disk
from staffopt.report import cells, latex
from staffopt.report.study import findings, legend, pictures, typesetting
from staffopt.report.study.comparison import comparison
from staffopt.report.study.comparison_table import MARKS, Comparison
from staffopt.validation.statistics.icra import Agreement
from staffopt.validation.study import analysis, store
from staffopt.validation.study.tables import Row, Study

Tables = dict[str, list[Row]]

REPORT = "report.html"
PAGE_WIDTH = 146  # The width of a table on the HTML page, in characters.
COLUMN_PADDING = 2
# The tables that go into tables.tex.
CAPTIONS = {
    "methods": "Each method over all instances",
    "references": "The reference for each instance",
    "instances": "Each method on each instance",
    "claims": "Unchecked values against the reference",
    "ranks": "Places taken, and sums of ranks",
    "tests": "Tests of significance, with Holm's correction",
}


def write_report(study: Study) -> None:
    """Write the page, the tables and the figures of a finished study."""
    show_progress = progress.get()
    if show_progress:
        show_progress("writing the report", None)

    agreements = analysis.agreements(study)
    tests_across_instances = analysis.across_instances(study)
    shortage = findings.shortage_of_instances(tests_across_instances)
    tables = _tables(study, tests_across_instances, agreements)
    compared = comparison(study)
    gallery = pictures.gallery_of(study, agreements)

    page = _template().render(
        study=study,
        findings=findings.findings(study, tests_across_instances),
        compared=compared,
        parts=list(compared.parts(PAGE_WIDTH, COLUMN_PADDING)),
        marks=MARKS,
        tables=tables | {"failures": study.failures()},
        pictures=gallery.pictures,
        agreements=agreements,
        curves=gallery.convergence_instances,
        plans=gallery.solution_instances,
        shortage=shortage,
    )
    files = _table_files(study, tables, compared)
    files |= {picture.file: picture.pdf for picture in gallery.pictures.values()}
    files[REPORT] = page.encode()
    _write(study.folder, files)
    if shortage:
        notices.warning(f"{shortage}; see {study.folder / 'tests.csv'}")


def claim_rows(study: Study) -> list[Row]:
    """Return a row for each published value, beside the bound that may refute it."""
    return [
        {
            "instance": claim.instance,
            "method": claim.method,
            "objective": claim.objective,
            "gap": claim.gap,
            "gap_at_most": claim.gap_at_most,
            "bound": study.gaps[claim.instance].reference.bound,
            "verdict": "impossible" if claim.impossible else "unchecked",
        }
        for claim in study.claims
    ]


def _tables(
    study: Study, tests_across_instances: list[Row], agreements: Mapping[str, Agreement]
) -> Tables:
    """Return each table of the report, under the name of its CSV file."""
    pairs = [
        {"measure": measure} | pair
        for measure, agreement in agreements.items()
        for pair in agreement.pairs()
    ]
    return {
        "methods": study.by_method(),
        "references": study.references(),
        "instances": study.by_instance(),
        "claims": claim_rows(study),
        "ranks": analysis.rank_table(study),
        "tests": tests_across_instances + analysis.within_instances(study),
        "icra": pairs,
        "runs": study.by_run(),
    }


def _table_files(
    study: Study, tables: Tables, compared: Comparison
) -> dict[str, bytes]:
    """Return the content of each CSV and LaTeX file, by its name."""
    label = latex.label_of(study.folder.resolve().name)
    caveats = legend.caveat_sentences(study)
    ending = " ".join([".", *caveats]) if caveats else ""
    latex_tables = [
        latex.table(tables[name], caption + ending, f"{label}-{name}")
        for name, caption in CAPTIONS.items()
        if tables[name]
    ]
    files = {f"{name}.csv": _csv(rows) for name, rows in tables.items()}
    files["comparison.csv"] = csv_files.to_bytes(compared.rows())
    files["comparison.tex"] = typesetting.typeset(compared, label).encode()
    files["tables.tex"] = "\n".join(latex_tables).encode()
    return files


def _csv(rows: Sequence[Row]) -> bytes:
    columns = cells.all_columns(rows)
    body = [[_csv_cell(column, row.get(column)) for column in columns] for row in rows]
    return csv_files.to_bytes([columns, *body])


def _csv_cell(column: str, value: object) -> object:
    """Return a value in full. Only a method's parameters are turned into text."""
    if not isinstance(value, Mapping):
        return value
    return cells.shown(column, value) if value else None


def _write(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write the files, and delete the figures that only an earlier report had.

    The folder is locked, so that two studies that end together do not mix their files.
    """
    with store.locked(folder):
        for name, content in files.items():
            disk.write_bytes(folder / name, content)
        for path in folder.iterdir():
            if pictures.FIGURE_FILE.fullmatch(path.name) and path.name not in files:
                path.unlink()


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
    )
    functions: dict[str, Any] = {
        "heading": cells.heading,
        "shown": cells.shown,
        "used_columns": cells.used_columns,
        "is_numeric": cells.is_numeric,
    }
    return environment.get_template("report.html.jinja", globals=functions)
