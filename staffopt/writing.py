"""Instances and solutions to files."""

import os
from pathlib import Path

from staffopt.instances.base import Instance
from staffopt.instances.formats import csv_files, files, json_files
from staffopt.result import Result

SOLUTION_SUFFIXES = (".json", ".csv")


def write(content: Instance | Result, path: str | os.PathLike[str]) -> None:
    """Write an instance or a result's solution, in the format that the name ends in."""
    path = Path(path)
    if isinstance(content, Result) and path.suffix.lower() == ".csv":
        columns = [field.name for field in content.instance.schema.solution.columns]
        files.write_bytes(path, csv_files.to_bytes([columns, *(list(row.values()) for row in content.solution or ())]))
    else:
        files.require_writable(path, (".json",))
        files.write_text(path, json_files.dumps(content.to_dict()))
