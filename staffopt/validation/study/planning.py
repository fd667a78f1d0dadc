"""Read and check everything that the user gave a study, before any run begins."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from staffopt.core.errors import InputError, listed, quoted
from staffopt.core.notes import note, noting
from staffopt.core.parameters import whole_number
from staffopt.formats.results.value_tables import Value
from staffopt.formats.tables.tabular import Dialect
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget
from staffopt.validation.compared_methods import ComparedMethod
from staffopt.validation.study import store
from staffopt.validation.study.imported_results import (
    InstanceIndex,
    read_references,
    read_solutions,
    read_values,
)

MOST_RUNS = 1_000_000
OTHERS = "others"  # The group of the instances that the pattern does not match.

Folder = str | os.PathLike[str]
SolutionFolders = Sequence[Folder] | Mapping[str, Folder]


@dataclass(frozen=True)
class Plan:
    """What a study is to do. Every mapping is keyed by the label of an instance.

    Attributes
    ----------
    instances
        The distinct instances.
    keys
        Each instance's key in the database.
    methods
        The methods to run.
    budget
        The limits of each run, and the first seed.
    runs
        The number of seeds for each method and instance.
    references
        The saved results that may take the place of a proof.
    solutions
        The checked solution files, keyed first by the label of their folder.
    values
        The published objective values.
    groups
        The group of each instance, if the user asked for groups.
    notes
        Each guess made, and each thing ignored, while reading the input.
    """

    instances: Mapping[str, Instance]
    keys: Mapping[str, str]
    methods: Sequence[ComparedMethod]
    budget: Budget
    runs: int
    references: Mapping[str, Sequence[Result]]
    solutions: Mapping[str, Mapping[str, Sequence[Result]]]
    values: Sequence[Value]
    groups: Mapping[str, str]
    notes: Sequence[str]


def plan_study(
    instances: Sequence[Instance],
    methods: Sequence[ComparedMethod],
    budget: Budget,
    runs: int,
    references: Sequence[object] = (),
    solutions: SolutionFolders = (),
    values: Sequence[object] = (),
    group: str | None = None,
    dialect: Dialect = Dialect(),  # noqa: B008 (it is frozen)
) -> Plan:
    """Return the plan of a study, or raise InputError if any input is wrong.

    `references`, `solutions`, `values` and `group` are what the options of `study` with
    these names give. `dialect` says how to read text files.
    """
    if not instances or not (methods or solutions or values):
        raise InputError(
            "a study needs an instance, and a --method, a --command, --solutions or "
            "--values"
        )
    most_seeds = MOST_RUNS // len(instances) // max(1, len(methods))
    runs = whole_number(runs, "--runs", 1, max(1, most_seeds))
    folders = _labelled_folders(solutions, taken=[method.name for method in methods])

    with noting() as reading_notes:
        by_key = _distinct_instances(instances)
        labels = _unique_labels(list(by_key.values()))
        index = InstanceIndex(dict(zip(labels, by_key.values(), strict=True)))
        groups = {} if group is None else _groups(labels, group)
        saved_results = read_references(index, references)
        checked_solutions = {
            label: read_solutions(index, label, folder, dialect)
            for label, folder in folders.items()
        }
        published_values = read_values(index, values, dialect)

    notes = [text for instance in instances for text in instance.notes]
    notes += reading_notes
    return Plan(
        instances=index.instances,
        keys=dict(zip(labels, by_key, strict=True)),
        methods=methods,
        budget=budget,
        runs=runs,
        references=saved_results,
        solutions=checked_solutions,
        values=published_values,
        groups=groups,
        notes=list(dict.fromkeys(notes)),
    )


def _labelled_folders(
    solutions: SolutionFolders, taken: Sequence[str]
) -> dict[str, Path]:
    """Return the folders of solutions by label. No label may be among those taken."""
    if isinstance(solutions, Mapping):
        pairs = list(solutions.items())
    else:
        pairs = [_split_label(given) for given in solutions]
    folders: dict[str, Path] = {}
    for label, folder in pairs:
        if not label or not folder:
            raise InputError(f"--solutions {label}={folder}: expected LABEL=FOLDER")
        if label in folders or label in taken:
            raise InputError(
                f"two methods are called {quoted(label)}; give each a label of its own"
            )
        folders[label] = Path(folder)
    return folders


def _split_label(given: Folder) -> tuple[str, str]:
    """Split LABEL=FOLDER. A folder without a label is labelled with its name."""
    label, equals_sign, folder = str(given).partition("=")
    if equals_sign and not os.path.isdir(given):
        # A shell does not expand a ~ that follows the label.
        return label.strip(), os.path.expanduser(folder)
    return Path(os.path.abspath(given)).name, str(given)


def _groups(labels: Sequence[str], pattern: str) -> dict[str, str]:
    """Return the group of each instance.

    The group is the text that the pattern's brackets capture in the instance's label
    or, without brackets, the whole match.
    """
    try:
        expression = re.compile(pattern)
    except re.error as error:
        raise InputError(
            f"--group {quoted(pattern)}: not a regular expression: {error}"
        ) from None
    groups = {}
    unmatched = []
    for label in labels:
        group = ""
        if match := expression.search(label):
            group = " ".join(filter(None, match.groups())) or match[0]
        if not group:
            unmatched.append(label)
        groups[label] = group or OTHERS
    if unmatched:
        note(
            f"--group {quoted(pattern)} does not match {listed(unmatched, 'or', 5)}; "
            f"they are grouped as {OTHERS}"
        )
    return groups


def _distinct_instances(instances: Sequence[Instance]) -> dict[str, Instance]:
    """Return the instances by their key, with a note on each that is a repeat."""
    by_key: dict[str, Instance] = {}
    for instance in instances:
        first = by_key.setdefault(store.instance_key(instance), instance)
        if first is not instance:
            note(
                f"{instance.source} has the same content as {first.source}, and counts "
                "once"
            )
    return by_key


def _unique_labels(instances: Sequence[Instance]) -> list[str]:
    """Return the instances' names, numbered where a name occurs again."""
    labels = []
    taken = set()
    for instance in instances:
        label = instance.name
        number = 1
        while label in taken:
            number += 1
            label = f"{instance.name} ({number})"
        labels.append(label)
        taken.add(label)
    return labels
