"""Tell from a text file's content which benchmark format it is in."""

from typing import NamedTuple

from staffopt.core.errors import InputError
from staffopt.formats.benchmarks import (
    cordeau,
    kovacs,
    orlib,
    solomon,
    unsupported_formats,
    vrplib,
)
from staffopt.instances.schema import Document


class TextFile(NamedTuple):
    """A file's content, with what the reading options say about it."""

    content: str
    source: str
    problem: str | None
    decimal: str | None
    has_depot: bool


def read(file: TextFile) -> Document | None:
    """Read a benchmark file, or return None if the file is in no benchmark format."""
    for try_format in _FORMATS:
        if document := try_format(file):
            return document
    return None


def _kovacs(file: TextFile) -> None:
    """Refuse either of a Kovacs instance's two files by itself."""
    if kovacs.recognises(file.content):
        raise InputError(
            f"{file.source}: these are the tasks of a Kovacs instance; "
            "give its crew file with --technicians"
        )
    if kovacs.recognises_crew(file.content):
        raise InputError(
            f"{file.source}: this is the crew of a Kovacs instance; "
            "give it with --technicians, after the tasks"
        )


def _vrplib(file: TextFile) -> Document | None:
    if vrplib.recognises(file.content):
        return vrplib.read(file.content, file.source)
    return None


def _cordeau(file: TextFile) -> Document | None:
    if file.problem in (None, "routing") and cordeau.recognises(file.content):
        return cordeau.read(file.content, file.source)
    return None


def _unsupported(file: TextFile) -> None:
    if file.problem in (None, "routing"):
        unsupported_formats.refuse_layout(file.content, file.source)


def _orlib(file: TextFile) -> Document | None:
    if not orlib.recognises(file.content):
        return None
    if file.problem in (None, "assignment") or orlib.is_tsptw(file.content):
        return orlib.read(file.content, file.source)
    return None


def _solomon(file: TextFile) -> Document | None:
    if file.problem is None:
        is_solomon = solomon.recognises(file.content)
    else:
        is_solomon = file.problem == "routing" and not file.has_depot
    if is_solomon:
        return solomon.read(file.content, file.source, file.decimal)
    return None


# The order matters: the formats with the most distinctive content come first.
_FORMATS = (_kovacs, _vrplib, _cordeau, _unsupported, _orlib, _solomon)
