"""Read an .lp or .mps file as a document of the problem `mip`."""

import re
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from staffopt.catalog.mip.instance import Program
from staffopt.core.errors import InputError, format_number, quoted
from staffopt.formats.files import text
from staffopt.formats.model_files import lp, mps
from staffopt.instances.schema import LATEST, Document, Floats, Origin, RawTable

# By a convention of both formats, a limit of this size means that there is none.
INFINITE_LIMIT = 1e30
# HiGHS drops any smaller coefficient, and this is the least threshold that it allows.
SMALLEST_COEFFICIENT = 1e-12

_COMPLAINT = re.compile(r"(?:WARNING|ERROR):\s*(.*)")
# The terms of such a variable are added up, as anyone would expect.
_HARMLESS = re.compile(r"variable .* appears more than once")
_UNNAMED_ROW = re.compile(r"HiGHS_R\d+")
_PLAIN_TYPES = (highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger)

Columns = dict[str, list[Any]]


def read(content: str, source: str, suffix: str) -> Document:
    """Return the tables and settings of a model in the format of `suffix`."""
    lines = text.lines(content)
    if suffix == ".lp":
        prepared = lp.prepared(lines)
        model = _parsed(prepared.text, source, suffix)
        model.col_names_ = list(map(lp.unmasked, model.col_names_))
        lp.restore_ranges(model, prepared)
        model.row_names_ = list(map(lp.unmasked, model.row_names_))
        lp.require_binary_bounds(model, prepared, source)
    else:
        model = _parsed(mps.prepared(lines, source), source, suffix)

    variables = _variables(model, source)
    rows = _rows(model, source)
    coefficients = _coefficients(model, variables["name"], rows["name"], source)
    tables = {"variables": variables, "rows": rows, "coefficients": coefficients}
    is_maximum = model.sense_ == highspy.ObjSense.kMaximize
    return Document(
        source,
        Program.problem,
        settings={"sense": "max" if is_maximum else "min", "constant": model.offset_},
        tables={
            name: RawTable(columns, Origin(f"{source}, {name}", "entry"))
            for name, columns in tables.items()
        },
    )


def _parsed(content: str, source: str, suffix: str) -> highspy.HighsLp:
    """Have HiGHS parse a model. A warning is an error, as it means a loss."""
    log: list[str] = []
    solver = highspy.Highs()
    solver.setOptionValue("log_to_console", False)
    solver.setOptionValue("infinite_bound", INFINITE_LIMIT)
    solver.setOptionValue("infinite_cost", np.inf)
    solver.setOptionValue("large_matrix_value", np.inf)
    solver.setOptionValue("small_matrix_value", SMALLEST_COEFFICIENT)
    solver.cbLogging.subscribe(lambda event: log.append(event.message))
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        path.write_bytes(content.encode())
        status = solver.readModel(str(path))

    for message in log:
        if _COMPLAINT.match(message) and not _HARMLESS.search(message):
            raise _error_from(message.replace(str(path), "the file"), source)
    if status == highspy.HighsStatus.kError:
        raise InputError(f"{source}: HiGHS cannot read it as an {suffix} file")
    if solver.getHessianNumNz():
        raise InputError(f"{source}: the objective is quadratic, and must be linear")
    model = solver.getLp()
    if not model.num_col_:
        raise InputError(f"{source}: the model has no variables")
    return model


def _error_from(message: str, source: str) -> InputError:
    """Turn a complaint of HiGHS into one line, with any place and advice."""
    complaint = _COMPLAINT.match(message)
    assert complaint is not None
    cause = lp.unmasked(" ".join(complaint[1].split()))
    if "at/below tolerance" in cause:
        cause = (
            f"it has a coefficient of {SMALLEST_COEFFICIENT:g} or less in size, which "
            "HiGHS would drop; remove the term or scale its row"
        )
    cause = cause.replace(": ignored", "").replace("is ignored", "cannot be read")
    place = source
    if line := re.search(r"--> the file:(\d+)", message):
        place += f", line {line[1]}"
    if advice := re.search(r"= help: (.*)", message):
        cause += f"; {lp.unmasked(advice[1])}"
    return InputError(f"{place}: {cause}")


def _variables(model: highspy.HighsLp, source: str) -> Columns:
    names = model.col_names_
    types = model.integrality_ or [highspy.HighsVarType.kContinuous] * len(names)
    for name, variable_type in zip(names, types, strict=True):
        if variable_type not in _PLAIN_TYPES:
            raise InputError(
                f"{source}: the variable {quoted(name)} is semi-continuous or "
                "semi-integer; write it with a binary variable and two rows"
            )
    costs = np.array(model.col_cost_)
    _require_in_range(costs, names, f"{source}: the cost of")
    return {
        "name": names,
        "cost": costs.tolist(),
        "lower": _limits(model.col_lower_, -np.inf, names, source),
        "upper": _limits(model.col_upper_, np.inf, names, source),
        "integer": [each == highspy.HighsVarType.kInteger for each in types],
    }


def _rows(model: highspy.HighsLp, source: str) -> Columns:
    names = _row_names(model.row_names_, source)
    return {
        "name": names,
        "lower": _limits(model.row_lower_, -np.inf, names, source),
        "upper": _limits(model.row_upper_, np.inf, names, source),
    }


def _row_names(given: list[str], source: str) -> list[str]:
    """Return distinct names. A row without one is called R1, R2... by its position."""
    counts = Counter(given)
    names = []
    for position, name in enumerate(given, start=1):
        if counts[name] > 1:
            raise InputError(f"{source}: two rows are called {quoted(name)}")
        if _UNNAMED_ROW.fullmatch(name) or name.startswith(lp.UNNAMED_RANGE):
            name = f"R{position}"
            while name in counts:
                name += "_"
        names.append(name)
    return names


def _coefficients(
    model: highspy.HighsLp, variables: list[str], rows: list[str], source: str
) -> Columns:
    matrix = model.a_matrix_
    arrays = (matrix.value_, matrix.index_, matrix.start_)
    by_column = sparse.csc_array(arrays, (len(rows), len(variables)), dtype=float)
    entries = by_column.tocsr().tocoo()
    row_names = [rows[row] for row in entries.row]
    _require_in_range(entries.data, row_names, f"{source}: a coefficient in")
    return {
        "row": row_names,
        "variable": [variables[column] for column in entries.col],
        "value": entries.data.tolist(),
    }


def _limits(
    given: list[float], absent: float, names: list[str], source: str
) -> list[float | None]:
    """Return lower or upper limits, with a blank for each that is `absent`."""
    limits = np.array(given, dtype=float)
    finite = np.where(limits == absent, 0.0, limits)
    _require_in_range(finite, names, f"{source}: a limit of")
    return [None if limit == absent else limit for limit in limits.tolist()]


def _require_in_range(values: Floats, names: list[str], subject: str) -> None:
    is_in_range = np.abs(values) <= LATEST  # This is False for NaN.
    if not is_in_range.all():
        first = is_in_range.argmin()
        raise InputError(
            f"{subject} {quoted(names[first])} is {format_number(values[first])}; "
            f"a number must be within {LATEST:.0e}, and only a limit of "
            f"{INFINITE_LIMIT:g} or more counts as none"
        )
