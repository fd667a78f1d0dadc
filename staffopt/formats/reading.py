"""Instances and solutions from whatever the user has: files, folders, examples or Python objects."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from functools import partial
from pathlib import Path
from typing import Any

from staffopt.catalog import SCHEMAS, problem_named
from staffopt.core import advice
from staffopt.core.errors import InputError, unknown
from staffopt.core.notes import Note, gathering, ignore, note, noting, strictly
from staffopt.formats.benchmarks import (
    cordeau,
    kovacs,
    orlib,
    routing_options,
    solomon,
    unsupported_formats,
    vrplib,
)
from staffopt.formats.files import csv_files, disk, json_files, text
from staffopt.formats.solutions import route_lists, sol_files
from staffopt.formats.tables import (
    choices,
    frames,
    measures,
    routing_sheets,
    sheets,
    tabular,
    unmatched_columns,
)
from staffopt.formats.tables.tabular import Dialect
from staffopt.formats.workbooks import workbook
from staffopt.instances import mappings
from staffopt.instances.base import Instance
from staffopt.instances.routing import Routing
from staffopt.instances.routing.tables import TECHNICIANS
from staffopt.instances.schema import Document, RawTable
from staffopt.instances.solution import Solution

EXAMPLES = Path(__file__).parents[1] / "instances" / "examples"
_BESIDE_A_SOLUTION = (
    "timetable",
    "routes",
    "unserved",
    "result",
)  # the sheets that we write


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.json"))


def read(
    source: Any,
    *,
    problem: str | None = None,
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
    """Read an instance from a path, 'example:NAME', a dict shaped like the JSON file, or a DataFrame.

    A dict's tables may be lists of rows, dicts of columns or DataFrames. Keywords are the commands' reading options.
    """
    readings = [assume] if isinstance(assume, str) else list(assume or ())
    options = {
        "problem": problem, "settings": settings, "encoding": encoding, "decimal": decimal,
        "rounding": rounding, "first": first, "skills": skills, "skill_seed": skill_seed,
        "technicians": technicians, "assume": readings, "rename": rename, "strict": strict,
    }  # fmt: skip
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
    problem = (
        options.get("problem")
        and problem_named(options["problem"].strip().lower()).name
    )
    is_strict = options.get("strict", False)
    notes: list[Note] = []
    with strictly(is_strict), noting(notes):
        with gathering():
            instance = _instance(
                source, problem, options, [] if documents is None else documents
            )
        if problem not in (None, instance.problem):
            raise InputError(
                f"{instance.source}: its problem is {instance.problem}, but --problem says {problem}"
            )
        adaptation = [options.get(name) for name in ("first", "skills", "skill_seed")]
        if any(value is not None for value in adaptation):
            instance = routing_options.adapted(
                _with_routes(instance, "--first and --skills are"), *adaptation
            )
        earlier = source.all_notes if isinstance(source, Instance) else ()
        for doubt in (
            *(earlier if is_strict else ()),
            *(() if instance is source else instance.input_warnings()),
        ):
            note(doubt)
    return instance if instance is source else instance.with_notes([*earlier, *notes])


def read_solution(
    instance: Instance,
    source: Any,
    encoding: str | None = None,
    decimal: str | None = None,
) -> Solution:
    """A solution from a path, from rows, from a DataFrame, or from anything with a `solution`."""
    return read_solution_and_cost(instance, source, encoding, decimal)[0]


def read_solution_and_cost(
    instance: Instance, source: Any, encoding: str | None, decimal: str | None
) -> tuple[Solution, Decimal | None]:
    """Read a solution, and the cost that its file states, if it states one."""
    with noting() as notes:
        solution, stated = _solution(instance, source, encoding, decimal)
    solution.notes = tuple(notes)
    return solution, stated


def solution_from_text(
    instance: Instance, content: str, source: str, decimal: str | None = None
) -> Solution:
    return _from_solution_text(instance, content, source, decimal)[0]


def _instance(
    source: Any, problem: str | None, options: advice.Options, documents: list[Document]
) -> Instance:
    overrides = dict(options.get("settings") or {})
    if (rounding := options.get("rounding")) is not None:
        if "rounding" in overrides:
            note("--setting rounding has no effect beside --rounding")
        overrides["rounding"] = rounding
    label = (
        source
        if isinstance(source, str | os.PathLike)
        else getattr(source, "source", "instance")
    )
    dialect = Dialect(options.get("encoding"), options.get("decimal"))
    has_depot = any(key.lower().startswith("depot.") for key in overrides)
    with choices.choosing(options.get("assume"), options.get("rename"), str(label)):
        if (crew := options.get("technicians")) is not None:
            document = _with_crew(source, crew, problem, dialect, has_depot)
        elif isinstance(source, Instance) and not overrides:
            return source
        else:
            document = _document(source, problem, dialect, has_depot)
        documents.append(document)
        document.overrides = overrides
        kind = problem_named(document.problem).instance_type
        with gathering():
            kind.prepare(document)
        if kind is Routing:
            routing_sheets.interpret(document)
        for layout in kind.schema.tables:
            if layout.name in document.tables:
                unmatched_columns.account_for(document.tables[layout.name], layout)
        measures.harmonise(document, kind.schema)
        return kind(document)


def _solution(
    instance: Instance, source: Any, encoding: str | None, decimal: str | None
) -> tuple[Solution, Decimal | None]:
    source = getattr(source, "solution", source)
    if source is None:
        raise InputError("there is no solution to judge: the method found none")
    if not isinstance(source, str | os.PathLike):
        return _from_rows(instance, source, "solution"), None
    path, label, layout = Path(source), str(source), instance.schema.solution
    if workbook.recognises(data := disk.read_bytes(path)):
        sheet = tabular.only_sheet(
            path, Dialect(encoding, decimal), layout.name, data, _BESIDE_A_SOLUTION
        )
        return _from_table(instance, sheets.read_table(sheet, layout)), None
    content = text.decode(data, label, encoding).text
    return _from_solution_text(instance, content, label, decimal)


def _from_solution_text(
    instance: Instance, content: str, source: str, decimal: str | None
) -> tuple[Solution, Decimal | None]:
    """With the cost that it states."""
    if _is_json(content, source):
        parsed = json_files.parse(content, source)
        key = "secondary" if instance.secondary_name == "cost" else "objective"
        stated = parsed.get(key) if isinstance(parsed, dict) else None
        is_number = type(stated) in (int, float) and abs(stated or 0) < 1e300
        return _from_rows(instance, parsed, source), Decimal(
            repr(stated)
        ) if is_number else None
    if sol_files.recognises(content):
        return sol_files.read(
            _with_routes(instance, "a .sol file is"), content, source
        ), sol_files.stated_cost(content)
    table = sheets.read_table(
        csv_files.read(content, source, decimal), instance.schema.solution
    )
    return _from_table(instance, table), None


def _from_rows(instance: Instance, content: Any, source: str) -> Solution:
    layout = instance.schema.solution
    if isinstance(content, Mapping) and not any(
        field.name in content for field in layout.columns
    ):
        if content.get("solution") is None:
            raise InputError(f"{source}: expected a 'solution' key that holds the rows")
        content = content["solution"]
    if isinstance(instance, Routing) and route_lists.recognises(instance, content):
        return route_lists.read(instance, content, source)
    return _from_table(instance, frames.table(content, layout, source))


def _from_table(instance: Instance, table: RawTable) -> Solution:
    layout = instance.schema.solution
    return Solution.from_table(
        instance, measures.harmonised(unmatched_columns.settled(table, layout), layout)
    )


def _document(
    source: Any, problem: str | None, dialect: Dialect, has_depot: bool
) -> Document:
    if isinstance(source, Instance):
        return mappings.document(source.as_written(), source.source, SCHEMAS)
    if frames.is_frame(source):
        if problem is None:
            raise InputError(
                "a bare table needs problem=...; several tables go into a dict"
            )
        source = {SCHEMAS[problem].tables[0].name: source}
    if not isinstance(source, str | os.PathLike):
        return mappings.document(source, "instance", SCHEMAS, problem, frames.table)
    label, path = str(source), Path(source)
    if label.startswith("example:"):
        if (name := label.removeprefix("example:")) not in example_names():
            raise InputError(unknown("example", name, example_names()))
        path = EXAMPLES / f"{name}.json"
    data = None if os.path.isdir(path) else disk.read_bytes(path)
    if data is None or workbook.recognises(data):
        return tabular.document(
            tabular.sheets_in(path, dialect, data), label, SCHEMAS, problem
        )
    return _from_text(
        text.decode(data, label, dialect.encoding).text,
        label,
        problem,
        dialect,
        has_depot,
    )


def _with_crew(
    source: Any, crew: Any, problem: str | None, dialect: Dialect, has_depot: bool
) -> Document:
    """Tasks from one source, and technicians from another: a Kovacs crew file, or a table."""
    tasks_text, crew_text = _text_in(source, dialect), _text_in(crew, dialect)
    if kovacs.recognises(tasks_text) != kovacs.recognises_crew(crew_text):
        raise InputError(
            f"{source}, {crew}: only one of them is a Kovacs file; --technicians needs both or neither"
        )
    if kovacs.recognises(tasks_text):
        return kovacs.read(tasks_text, str(source), crew_text, str(crew))
    has_depot = has_depot or solomon.lacks_depot(
        tasks_text
    )  # the crew's homes may take its place
    document = _document(
        source, problem or ("routing" if has_depot else None), dialect, has_depot
    )
    if document.problem != "routing":
        raise InputError(
            f"{document.source}: --technicians is for routing, and this instance is {document.problem}"
        )
    if "technicians" in document.tables:
        ignore(
            document.source, "its own technicians", "--technicians takes their place"
        )
    if not isinstance(crew, str | os.PathLike):
        document.tables["technicians"] = frames.table(crew, TECHNICIANS, "technicians")
    elif _is_json(crew_text, str(crew)):
        document.tables["technicians"] = frames.table(
            json_files.parse(crew_text, str(crew)), TECHNICIANS, str(crew)
        )
    else:
        document.tables["technicians"] = sheets.read_table(
            tabular.only_sheet(Path(crew), dialect, "technicians"), TECHNICIANS
        )
    return document


def _text_in(source: Any, dialect: Dialect) -> str:
    """Empty for anything but a text file."""
    if (
        not isinstance(source, str | os.PathLike)
        or os.path.isdir(source)
        or str(source).startswith("example:")
    ):
        return ""
    data = disk.read_bytes(Path(source))
    return (
        ""
        if workbook.recognises(data)
        else text.decode(data, str(source), dialect.encoding).text
    )


def _from_text(
    content: str, label: str, problem: str | None, dialect: Dialect, has_depot: bool
) -> Document:
    """The content decides the format, whatever the file is called."""
    if not content.strip():
        raise InputError(f"{label}: the file is empty")
    if _is_json(content, label):
        return mappings.document(
            json_files.parse(content, label), label, SCHEMAS, problem
        )
    if kovacs.recognises(content):
        raise InputError(
            f"{label}: these are the tasks of a Kovacs instance; give its crew file with --technicians"
        )
    if kovacs.recognises_crew(content):
        raise InputError(
            f"{label}: this is the crew of a Kovacs instance; give it with --technicians, after the tasks"
        )
    if vrplib.recognises(content):
        return vrplib.read(content, label)
    if problem in (None, "routing"):
        if cordeau.recognises(content):
            return cordeau.read(content, label)
        unsupported_formats.refuse_layout(content, label)
    if orlib.recognises(content) and (
        problem in (None, "assignment") or orlib.is_tsptw(content)
    ):
        return orlib.read(content, label)
    if (problem == "routing" and not has_depot) or (
        problem is None and solomon.recognises(content)
    ):
        return solomon.read(content, label, dialect.decimal)
    return tabular.document(
        {"table": csv_files.read(content, label, dialect.decimal)},
        label,
        SCHEMAS,
        problem,
    )


def _is_json(content: str, source: str) -> bool:
    return source.lower().endswith(".json") or content.lstrip().startswith(
        ("{", "[{", "[[", "[]", "[\n", "[\r", "[ ")
    )


def _with_routes(instance: Instance, what: str) -> Routing:
    if not isinstance(instance, Routing):
        raise InputError(
            f"{instance.source}: {what} for routing, and this instance is {instance.problem}"
        )
    return instance
