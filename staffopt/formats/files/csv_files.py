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
# A spreadsheet would run such a cell as a formula. An apostrophe in front keeps it text.
_FORMULA = re.compile(r"'*[=+\-@]")
_PLAIN_VALUE = re.compile(
    r"[-+.\deE]+|-?\d+,\d+|x|inf"
)  # spaces part only a bare matrix


def read(text: str, source: str, decimal: str | None = None) -> Sheet:
    declared = re.match(r'"?sep=(.)"?[,;\t]*(?=[\r\n])', text, re.I)
    body = text[declared.end() :] if declared else text
    delimiter = (
        declared[1] if declared and declared[1] in DELIMITERS else _delimiter(body)
    )
    return Sheet.of(
        source,
        _rows(body, delimiter, source),
        unit="line",
        delimiter=delimiter,
        decimal=decimal,
    )


def dumps(
    rows: Iterable[Sequence[Any]], delimiter: str = ",", newline: str = "\n"
) -> str:
    return "".join(delimiter.join(map(_field, row)) + newline for row in rows)


def to_bytes(rows: Iterable[Sequence[Any]]) -> bytes:
    """UTF-8, with the byte-order mark that Excel needs only where there is more than ASCII."""
    text = dumps(rows)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")


def _field(cell: Any) -> str:
    """The csv module quotes only for its own delimiter, and a reader that has to guess needs all of them quoted."""
    if not isinstance(cell, str):
        return "" if cell is None else str(cell)
    text = f"'{cell}" if _FORMULA.match(cell) else cell
    return (
        '"' + text.replace('"', '""') + '"'
        if re.search(f'[{DELIMITERS}"\r\n]', text)
        else text
    )


def _rows(text: str, delimiter: str, source: str) -> Iterator[tuple[int, list[str]]]:
    # The extra line shows whether the last quote was ever closed.
    reader = csv.reader(
        io.StringIO(text + "\n\n", newline=""),
        delimiter=delimiter,
        skipinitialspace=True,
    )
    line, row = 1, [""]
    try:
        for row in reader:
            start, line = line, reader.line_num + 1
            if row and row[-1].endswith("\n\n") and line > text.count("\n") + 2:
                raise InputError(
                    f"{source}, line {start}: a quotation mark opens here and is never closed"
                )
            yield (
                start,
                [
                    cell[1:] if cell[:1] == "'" and _FORMULA.match(cell) else cell
                    for cell in row
                ],
            )
    except csv.Error as error:
        raise InputError(f"{source}, line {line}: not CSV: {error}") from None


def _delimiter(text: str) -> str:
    """The delimiter under which the most rows are equally wide, starting from the earliest row."""

    def merit(delimiter: str) -> tuple[int, int, bool, int]:
        reader = csv.reader(
            io.StringIO(text[:100_000], newline=""),
            delimiter=delimiter,
            skipinitialspace=True,
        )
        try:
            widths = [len(row) for row in islice(filter(None, reader), 200)]
        except csv.Error:
            widths = []
        # Decimal commas split the rows of a semicolon file evenly too, but never its header.
        # Without a header, a comma that only ever stands between digits loses a tie.
        is_plausible = (
            delimiter != "," or re.search(r"\D,|,\D", text[:100_000]) is not None
        )
        merits = (
            (widths.count(width), -widths.index(width), is_plausible, width)
            for width in set(widths) - {1}
        )
        return max(merits, default=(0, 0, False, 0))

    rows = [line.split() for line in text[:100_000].splitlines()[:200] if line.strip()]
    is_matrix = len(set(map(len, rows))) == 1 and all(
        _PLAIN_VALUE.fullmatch(word) for row in rows for word in row
    )
    return (
        " "
        if is_matrix and len(rows[0]) > 1 and "\t" not in text
        else max(DELIMITERS, key=merit)
    )
