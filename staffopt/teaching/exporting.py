"""Write a formulation as an LP or MPS file that CBC, GLPK and SCIP all read alike.

HiGHS writes the text. The steps before and after it avoid what the other solvers would
misread, and a warning covers what the format cannot express.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from staffopt.catalog import problem_of
from staffopt.core.errors import UnsuitableError, notices
from staffopt.core.run import Run
from staffopt.formats.files import csv_files, disk
from staffopt.instances.base import Instance
from staffopt.models.names import members
from staffopt.running.solving import refusals_named
from staffopt.solvers.mip import highs
from staffopt.solvers.mip.matrix import Matrix
from staffopt.teaching.built import Model, build
from staffopt.teaching.portable_names import portable_names

# HiGHS writes the short headings. CBC takes those for variables, and so would solve the
# LP relaxation.
_LP_HEADINGS = {b"bin": b"binary", b"gen": b"general"}

# A solver's default tolerances suit costs and coefficients within this range.
_SMALLEST_SAFE = 1e-3
_LARGEST_SAFE = 1e5


@dataclass(frozen=True)
class ExportedModel:
    """What `export` wrote.

    Attributes
    ----------
    output : str
        The path of the LP or MPS file.
    key : str or None
        The path of the CSV file that gives the names behind the model's indices, if
        one was asked for.
    rows : int
        The number of constraints in the file.
    columns : int
        The number of variables in the file.
    notes : list of str
        The notes from reading the instance, and any warning about how other solvers
        will take the file.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that is not used.

    Examples
    --------
    >>> import staffopt
    >>> exported = staffopt.export("example:workforce", "workforce.lp")
    >>> exported.output, exported.rows, exported.columns
    ('workforce.lp', 187, 112)
    """

    output: str
    key: str | None
    rows: int
    columns: int
    notes: list[str]
    ignored: list[str]

    def to_dict(self) -> dict[str, Any]:
        """Return the JSON document that `export --json` prints."""
        return dict(vars(self))


def export(
    instance: Instance, path: Path, method: str | None = None, key: Path | None = None
) -> ExportedModel:
    """Write a formulation of the instance, by default the tightest, to `path`.

    If `key` is given, also write there which names the model's indices stand for.
    """
    disk.require_writable(path, (".lp", ".mps"))
    disk.require_distinct(path, instance.source)
    if key:
        disk.require_writable(key, (".csv",))
    formulation = problem_of(instance).formulation(method).name
    suffix = path.suffix.lower()

    with refusals_named(instance, formulation):
        model = build(instance, formulation, Run())
        matrix = _without_constants(_with_one_objective(model.matrix))
        row_names = portable_names(matrix.rows, suffix)
        column_names = portable_names(matrix.columns, suffix)
        text = highs.model_text(matrix, suffix, row_names, column_names)
    if suffix == ".lp":
        disk.write_bytes(path, _portable_lp(text, column_names[-1]))
    else:
        disk.write_bytes(path, _portable_mps(text))
    if key:
        table = _key_table(replace(model, matrix=matrix), column_names, row_names)
        disk.write_bytes(key, csv_files.to_bytes(table))

    warnings = _portability_warnings(matrix, path)
    for warning in warnings:
        notices.warning(warning)
    return ExportedModel(
        output=str(path),
        key=str(key) if key else None,
        rows=len(matrix.rows),
        columns=len(matrix.columns),
        notes=[*instance.notes, *warnings],
        ignored=instance.ignored,
    )


def _portability_warnings(matrix: Matrix, path: Path) -> list[str]:
    """Return the ways in which another solver may get this file's optimum wrong."""
    warnings = []
    if path.suffix.lower() == ".mps" and matrix.maximise:
        warnings.append(
            f"{path}: MPS has no standard way to say 'maximise'. "
            "SCIP and HiGHS read the OBJSENSE section; "
            "CBC ignores it and needs -max, and GLPK refuses it. "
            "An .lp file works in all four"
        )
    magnitudes = np.abs(np.append(matrix.cost, matrix.coefficients.data))
    smallest = magnitudes[magnitudes > 0].min()
    largest = magnitudes.max()
    if smallest < _SMALLEST_SAFE or largest > _LARGEST_SAFE:
        warnings.append(
            f"{path}: its numbers run from {smallest:.3g} to {largest:.3g}, "
            "and are not scaled; "
            "a solver's default tolerances may give a wrong optimum"
        )
    return warnings


def _key_table(
    model: Model, column_names: list[str], row_names: list[str]
) -> list[list[str]]:
    """Return a line for each variable and constraint, with its indices spelt out."""
    lines = []
    for role, names, labels in (
        ("variable", column_names, model.matrix.columns),
        ("constraint", row_names, model.matrix.rows),
    ):
        for name, label in zip(names, labels, strict=True):
            lines.append([name, role, label[0], *members(label, model.key)])

    header = ["name", "kind", "family"]
    width = max(len(line) for line in lines)
    most_indices = width - len(header)
    header += [f"index {place}" for place in range(1, most_indices + 1)]
    for line in lines:
        line.extend([""] * (width - len(line)))
    return [header, *lines]


def _portable_lp(text: bytes, any_variable: str) -> bytes:
    """Drop empty sections, fill an empty objective, and write headings in full."""
    text = re.sub(rb"(?m)^(bin|gen|semi)\r?\n(?! )", b"", text)
    text = re.sub(rb"(?m)^ obj: *(?=\r?$)", f" obj: 0 {any_variable}".encode(), text)
    return re.sub(rb"(?m)^(bin|gen)(?=\r?$)", lambda word: _LP_HEADINGS[word[1]], text)


def _portable_mps(text: bytes) -> bytes:
    """Mark the file as free format, which CBC would otherwise guess from the names."""
    return re.sub(rb"\ANAME *", b"NAME staffopt FREE", text)


def _without_constants(matrix: Matrix) -> Matrix:
    """Express constants and empty sums through a variable `one`, which is fixed at 1.

    Not every solver reads an objective with a constant, an objective or a row without
    terms, or a model without rows.
    """
    is_empty_row = abs(matrix.coefficients).sum(axis=1) == 0
    has_plain_objective = matrix.cost.any() and not matrix.offset
    if has_plain_objective and matrix.rows and not is_empty_row.any():
        return matrix

    # Adding 1 to both sides of an empty row leaves its meaning as it was.
    new_column = is_empty_row.astype(float)
    blocks = [matrix.coefficients, sparse.csr_array(new_column[:, None])]
    widened = replace(
        matrix,
        cost=np.append(matrix.cost, matrix.offset),
        offset=0.0,
        coefficients=sparse.hstack(blocks, "csr"),
        row_low=matrix.row_low + new_column,
        row_high=matrix.row_high + new_column,
        column_low=np.append(matrix.column_low, 1),
        column_high=np.append(matrix.column_high, 1),
        integer=np.append(matrix.integer, False),
        columns=[*matrix.columns, ("one", None)],
    )
    only_new_variable = np.zeros(len(widened.columns))
    only_new_variable[-1] = 1
    return widened.with_row("constant", only_new_variable, high=1)


def _with_one_objective(matrix: Matrix) -> Matrix:
    """Merge two lexicographic objectives into one weighted sum.

    The first objective's weight makes one step of it outweigh all that the second
    objective can reach.
    """
    if matrix.secondary is None:
        return matrix
    counts = matrix.secondary != 0
    ranges = np.maximum(matrix.column_high - matrix.column_low, 1)
    reach = np.abs(matrix.secondary[counts] * ranges[counts]).sum()
    step = matrix.step if matrix.cost.any() else 1.0
    if not step or np.isinf(reach):
        raise UnsuitableError(
            "a file holds one objective, and two can be merged only if the first moves "
            "in steps and the second has bounded variables"
        )
    weight = np.floor(reach / min(step, 1)) + 1
    cost = weight * matrix.cost + matrix.sign * matrix.secondary
    return replace(matrix, cost=cost, secondary=None)
