"""A model as a file that CBC, GLPK and SCIP all read alike, with a warning where the format cannot say it."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from scipy import sparse

from staffopt.catalog import problem_of
from staffopt.core.errors import notices
from staffopt.core.run import Run
from staffopt.formats.files import csv_files, disk
from staffopt.instances.base import Instance
from staffopt.models.names import Key, identifiers, members
from staffopt.running.solving import refusals_named
from staffopt.solvers.mip import highs, milp
from staffopt.solvers.mip.matrix import Matrix
from staffopt.teaching.explaining import key_of

# HiGHS writes the short forms. CBC takes those for variables, and so solves the relaxation.
LP_SECTIONS = {b"bin": b"binary", b"gen": b"general"}
SAFE_SIZES = 1e-3, 1e5  # of costs and coefficients, for a solver's default tolerances


def export(
    instance: Instance, path: Path, method: str | None = None, key: Path | None = None
) -> Matrix:
    disk.require_writable(path, (".lp", ".mps"))
    if key:
        disk.require_writable(key, (".csv",))
    formulation, suffix = problem_of(instance).formulation(method), path.suffix.lower()
    with refusals_named(instance, formulation.name):
        matrix = _without_blanks(
            _one_objective(milp.build(formulation.load(), instance, Run()))
        )
        text = highs.model_text(
            matrix, suffix, identifiers(matrix.rows), identifiers(matrix.columns)
        )
    disk.write_bytes(
        path, _portable_lp(text) if suffix == ".lp" else _portable_mps(text)
    )
    if key:
        disk.write_bytes(
            key,
            csv_files.to_bytes(_key_table(matrix, key_of(instance, formulation.name))),
        )
    if suffix == ".mps" and matrix.maximise:
        notices.warning(
            f"{path}: MPS has no standard way to say 'maximise'. SCIP and HiGHS read the OBJSENSE section; "
            "CBC ignores it and needs -max, and GLPK refuses it. An .lp file works in all four"
        )
    numbers = np.abs(np.append(matrix.cost, matrix.coefficients.data))
    numbers = numbers[numbers > 0]
    if numbers.min() < SAFE_SIZES[0] or numbers.max() > SAFE_SIZES[1]:
        notices.warning(
            f"{path}: its numbers run from {numbers.min():.3g} to {numbers.max():.3g}, and are not scaled; "
            "a solver's default tolerances may give a wrong optimum"
        )
    return matrix


def _key_table(matrix: Matrix, key: Key) -> list[list[str]]:
    """A line for each variable and row of the file, with the names that its indices stand for."""
    lines = [
        [name, kind, label[0], *members(label, key)]
        for kind, labels in (("variable", matrix.columns), ("constraint", matrix.rows))
        for name, label in zip(identifiers(labels), labels, strict=True)
    ]
    width = max(map(len, lines))
    header = [
        "name",
        "kind",
        "family",
        *(f"index {place}" for place in range(1, width - 2)),
    ]
    return [header, *(line + [""] * (width - len(line)) for line in lines)]


def _portable_lp(text: bytes) -> bytes:
    text = re.sub(
        rb"(?m)^(bin|gen|semi)\r?\n(?! )", b"", text
    )  # sections without members
    text = re.sub(rb"(?m)^ obj: *(?=\r?$)", b" obj: 0 one", text)
    return re.sub(rb"(?m)^(bin|gen)(?=\r?$)", lambda word: LP_SECTIONS[word[1]], text)


def _portable_mps(text: bytes) -> bytes:
    """Without the word FREE, CBC guesses from the length of the names whether fields stand in fixed columns."""
    return re.sub(rb"\ANAME *", b"NAME staffopt FREE", text)


def _without_blanks(matrix: Matrix) -> Matrix:
    """An empty sum and a constant cannot be written for every solver, so they get a variable that is fixed at one."""
    is_empty = abs(matrix.coefficients).sum(axis=1) == 0
    if matrix.rows and matrix.cost.any() and not matrix.offset and not is_empty.any():
        return matrix
    padded = replace(
        matrix,
        cost=np.append(matrix.cost, matrix.offset),
        offset=0.0,
        coefficients=sparse.hstack(
            [matrix.coefficients, sparse.csr_array(is_empty[:, None], dtype=float)],
            "csr",
        ),
        row_low=matrix.row_low + is_empty,
        row_high=matrix.row_high + is_empty,
        column_low=np.append(matrix.column_low, 1),
        column_high=np.append(matrix.column_high, 1),
        integer=np.append(matrix.integer, False),
        columns=[*matrix.columns, ("one", None)],
    )
    return padded.with_row(
        "constant", np.eye(1, len(padded.columns), len(matrix.columns))[0], high=1
    )


def _one_objective(matrix: Matrix) -> Matrix:
    """One step of the first objective, a whole number, is made to outweigh all that the second can reach."""
    if matrix.secondary is None:
        return matrix
    weight = np.floor(np.abs(matrix.secondary).sum()) + 1
    return replace(
        matrix,
        cost=weight * matrix.cost + matrix.sign * matrix.secondary,
        secondary=None,
    )
