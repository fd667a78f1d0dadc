"""CSV in its many dialects."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats.tables.sheets import Sheet

DELIMITERS = ",;\t|"
# A spreadsheet would run such a cell as a formula. A leading apostrophe keeps it text.
_FORMULA = re.compile(r"'*[=+\-@]")
# Spaces are a delimiter only in a matrix of such values.
_MATRIX_VALUE = re.compile(r"[-+.\deE]+|-?\d+,\d+|x|inf")
# The delimiter is guessed from this much of a file.
_SAMPLE_CHARACTERS = 100_000
_SAMPLE_ROWS = 200


def read(text: str, source: str, decimal: str | None = None) -> Sheet:
    """Parse CSV text. The delimiter is guessed, unless a line 'sep=;' declares it."""
    declaration = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.I)
    if declaration:
        text = text[declaration.end() :]
    if declaration and declaration[1] in DELIMITERS:
        delimiter = declaration[1]
    else:
        delimiter = _guess_delimiter(text)
    rows = _numbered_rows(text, delimiter, source)
    return Sheet.of(source, rows, unit="line", delimiter=delimiter, decimal=decimal)


def dumps(
    rows: Iterable[Sequence[Any]], delimiter: str = ",", newline: str = "\n"
) -> str:
    """Return rows as CSV text in which no cell can run as a formula."""
    return "".join(delimiter.join(map(_escaped, row)) + newline for row in rows)


def to_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """Return rows as UTF-8, with the byte-order mark that Excel needs beyond ASCII."""
    text = dumps(rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _escaped(cell: Any) -> str:
    """Return a cell as it is written.

    The csv module quotes only its own delimiter. A reader that has to guess the
    delimiter needs every possible one quoted.
    """
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return str(cell)
    if _FORMULA.match(cell):
        cell = f"'{cell}"
    if re.search(f'[{DELIMITERS}"\r\n]', cell):
        return '"' + cell.replace('"', '""') + '"'
    return cell


def _unescaped(cell: str) -> str:
    """Remove the apostrophe that keeps a cell from being a formula."""
    if cell[:1] == "'" and _FORMULA.match(cell):
        return cell[1:]
    return cell


def _numbered_rows(
    text: str, delimiter: str, source: str
) -> Iterator[tuple[int, list[str]]]:
    """Yield each row with the number of the line on which it starts."""
    # A quotation that is never closed swallows these extra lines, and so shows itself.
    stream = io.StringIO(text + "\n\n", newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for row in reader:
            next_line = reader.line_num + 1
            if row and row[-1].endswith("\n\n") and next_line > text.count("\n") + 2:
                raise InputError(
                    f"{source}, line {line}: a quotation mark opens here and "
                    "is never closed"
                )
            yield line, [_unescaped(cell) for cell in row]
            line = next_line
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: not CSV: {error}") from None


def _guess_delimiter(text: str) -> str:
    sample = text[:_SAMPLE_CHARACTERS]
    if "\t" not in text and _is_spaced_matrix(sample):
        return " "
    return max(DELIMITERS, key=lambda delimiter: _merit(sample, delimiter))


def _is_spaced_matrix(sample: str) -> bool:
    """Tell whether the text is a matrix of bare values with spaces between them."""
    lines = sample.splitlines()[:_SAMPLE_ROWS]
    rows = [line.split() for line in lines if line.strip()]
    widths = set(map(len, rows))
    if len(widths) != 1 or widths == {1}:
        return False
    return all(_MATRIX_VALUE.fullmatch(word) for row in rows for word in row)


def _merit(sample: str, delimiter: str) -> tuple[int, int, bool, int]:
    """Score a delimiter by how many rows it makes equally wide, and from how early.

    Decimal commas split the rows of a semicolon file evenly too, but never its header.
    Without a header, a comma that only ever stands between digits loses a tie.
    """
    stream = io.StringIO(sample, newline="")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    try:
        widths = [len(row) for row in islice(filter(None, reader), _SAMPLE_ROWS)]
    except csv.Error:
        widths = []
    is_plausible = delimiter != "," or re.search(r"\D,|,\D", sample) is not None
    merits = (
        (widths.count(width), -widths.index(width), is_plausible, width)
        for width in set(widths) - {1}
    )
    return max(merits, default=(0, 0, False, 0))
