"""Read a file in a user's own format, with the function `read` of their problem.

Such a problem still has our formats, as we write counterexamples and generated
instances in them. One rule tells the two apart: a file of ours states its problem.
"""

from collections.abc import Callable, Mapping
from pathlib import Path

from staffopt.core import notes
from staffopt.core.errors import InputError, quoted
from staffopt.core.user_files.calling import UserCodeError, definition_place, user_code
from staffopt.formats import problems
from staffopt.formats.files import disk, json_files, text
from staffopt.formats.tables import frames, tabular
from staffopt.formats.tables.tabular import Dialect
from staffopt.formats.workbooks import workbook
from staffopt.instances import mappings
from staffopt.instances.schema import Document


def read(path: Path, problem: str, dialect: Dialect) -> Document | None:
    """Return what the problem's own reader finds, or None if the file is not for it."""
    function = problems.user_reader(problem)
    if function is None:
        return None
    data = None if path.is_dir() else disk.read_bytes(path)
    keys = _keys_in_our_format(path, data, dialect)
    if keys is not None and "problem" in keys:
        return None
    try:
        content = _call(function, path, problem)
    except UserCodeError as error:
        if keys is None:
            raise
        raise UserCodeError(
            f"{error}. If the file is in staffopt's own format, let it state the "
            f"problem {problem!r}"
        ) from None
    return mappings.document(
        content, str(path), problems.schemas(), problem, frames.table
    )


def _call(function: Callable[[Path], object], path: Path, problem: str) -> object:
    role = f"read of {problem}, on {path}"
    with user_code(role):
        content = function(path)
    if not isinstance(content, Mapping):
        raise UserCodeError(
            f"{definition_place(function)}: expected a dict of tables and settings, "
            f"found {quoted(content)} (in {role})"
        )
    return content


def _keys_in_our_format(
    path: Path, data: bytes | None, dialect: Dialect
) -> set[str] | None:
    """Return the keys that a file sets, or None if it is in no format of ours."""
    try:
        with notes.muted():
            if data is None or workbook.recognises(data):
                return _keys_in_sheets(path, data, dialect)
            content = text.decode(data, str(path), dialect.encoding).text
            if not json_files.recognises(content, str(path)):
                return None
            parsed = json_files.parse(content, str(path))
    except InputError:  # The user's reader may well make sense of it.
        return None
    return set(parsed) if isinstance(parsed, Mapping) else None


def _keys_in_sheets(path: Path, data: bytes | None, dialect: Dialect) -> set[str]:
    sheets = tabular.sheets_in(path, dialect, data)
    title = tabular.named(sheets, tabular.SETTINGS)
    if title is None:
        return set()
    return {str(cell).strip().lower() for row in sheets[title].rows for cell in row}
