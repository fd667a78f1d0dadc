"""Read an instance under the reading options, and validate it."""

import os
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

from staffopt.catalog.problem import Problem
from staffopt.core import advice
from staffopt.core.errors import InputError
from staffopt.core.notes import Note, gathering, note, noting, strictly
from staffopt.formats import problems
from staffopt.formats.reading import crews
from staffopt.formats.reading.documents import read as read_document
from staffopt.formats.tables import (
    choices,
    measures,
    unmatched_columns,
)
from staffopt.formats.tables.tabular import Dialect
from staffopt.instances.base import Instance
from staffopt.instances.schema import Document


def read(
    source: Any,
    *,
    problem: str | Problem[Any] | None = None,
    settings: Mapping[str, Any] | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    rounding: str | None = None,
    first: int | None = None,
    skills: int | None = None,
    skill_seed: int | None = None,
    technicians: Any = None,
    assume: str | Iterable[str] | None = None,
    rename: Mapping[str, str | None] | None = None,
    strict: bool = False,
) -> Instance:
    """Read an instance from a path, 'example:NAME', a dict or a DataFrame.

    A dict is shaped like the JSON file, and its tables may be lists of rows, dicts of
    columns or DataFrames. The keywords are the commands' reading options. An error
    comes with advice on the options under which the source can be read.
    """
    readings = [assume] if isinstance(assume, str) else list(assume or ())
    options = {
        "problem": problem,
        "settings": settings,
        "encoding": encoding,
        "decimal": decimal,
        "rounding": rounding,
        "first": first,
        "skills": skills,
        "skill_seed": skill_seed,
        "technicians": technicians,
        "assume": readings,
        "rename": rename,
        "strict": strict,
    }
    try:
        return read_once(source, options)
    except InputError as error:
        raise advice.advised(error, partial(read_once, source), options) from None


def read_once(
    source: Any, options: advice.Options, documents: list[Document] | None = None
) -> Instance:
    """Read an instance under the keywords of `read`, without looking for advice.

    The document is added to `documents`, where it can be examined even after an error.
    """
    given = options.get("problem") or getattr(source, "definition", None)
    is_strict = options.get("strict", False)
    earlier_notes = source.all_notes if isinstance(source, Instance) else ()
    notes: list[Note] = []
    with problems.reading_for(given) as problem, strictly(is_strict), noting(notes):
        with gathering():
            instance = _instance(source, problem, options, documents)
        if problem is not None:
            _require_problem(instance, problems.instance_type(problem).problem)
        adaptation = [options.get(name) for name in ("first", "skills", "skill_seed")]
        if any(value is not None for value in adaptation):
            instance = problems.adapted(instance, *adaptation)
        if is_strict:
            for earlier in earlier_notes:
                note(earlier)
        if instance is source:
            return instance
        for warning in instance.input_warnings():
            note(warning)
    return instance.with_notes([*earlier_notes, *notes])


def _require_problem(instance: Instance, problem: str) -> None:
    if instance.problem != problem:
        raise InputError(
            f"{instance.source}: its problem is {instance.problem}, "
            f"but --problem says {problem}"
        )


def _stays_as_it_is(source: Any, problem: str | None) -> bool:
    """Tell whether a source is an instance, and not one to be read as a variant."""
    if not isinstance(source, Instance):
        return False
    if source.problem != problem:
        return True
    return problems.instance_type(problem).problem == problem


def _instance(
    source: Any,
    problem: str | None,
    options: advice.Options,
    documents: list[Document] | None,
) -> Instance:
    """Read the source's document and validate it. An unchanged instance is returned."""
    overrides = _overrides(options)
    has_depot = any(key.lower().startswith("depot.") for key in overrides)
    dialect = Dialect(options.get("encoding"), options.get("decimal"))
    crew = options.get("technicians")
    with choices.choosing(options.get("assume"), options.get("rename"), _label(source)):
        if crew is not None:
            document = crews.read(source, crew, problem, dialect, has_depot)
        elif _stays_as_it_is(source, problem) and not overrides:
            return source
        else:
            document = read_document(source, problem, dialect, has_depot)
        if documents is not None:
            documents.append(document)
        document.overrides = overrides
        return _validated(document)


def _overrides(options: advice.Options) -> dict[str, Any]:
    """Return the settings that the options put in place of the file's own."""
    overrides = dict(options.get("settings") or {})
    rounding = options.get("rounding")
    if rounding is not None:
        if "rounding" in overrides:
            note("--setting rounding has no effect beside --rounding")
        overrides["rounding"] = rounding
    return overrides


def _label(source: Any) -> str:
    """Return what messages call a source."""
    if isinstance(source, str | os.PathLike):
        return str(source)
    return str(getattr(source, "source", "instance"))


def _validated(document: Document) -> Instance:
    """Bring a document into its schema's columns and units, and make the instance."""
    instance_type = problems.instance_type(document.problem)
    with gathering():
        instance_type.prepare(document)
    if interpret := problems.own_formats(document).interpret:
        interpret(document)
    for layout in instance_type.schema.tables:
        if layout.name in document.tables:
            unmatched_columns.account_for(document.tables[layout.name], layout)
    measures.harmonise(document, instance_type.schema)
    return instance_type(document)
