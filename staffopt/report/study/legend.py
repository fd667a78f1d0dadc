"""The sentences that tell how to read a study's main table."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from staffopt.core.errors import listed
from staffopt.instances.base import Instance
from staffopt.report.study.comparison_table import MARKS
from staffopt.validation.specs import assignments
from staffopt.validation.study.tables import Study, caveats_of


def legend_of(study: Study, method_count: int) -> Iterator[str]:
    """Yield the legend. `method_count` includes the sources of published values."""
    instances = [gaps.reference.instance for gaps in study.gaps.values()]
    objectives = {_objective(instance) for instance in instances}
    if len(objectives) == 1:
        yield objectives.pop()

    yield f"{MARKS['proved']} Proved optimal. A gap is to the best known."
    if method_count > 1:
        yield "Bold is the best in its row."
    else:
        yield "Bold reaches the best known."
    if any(len(entries) > 1 for entries in study.cells.values()):
        yield "Gap and time are means over the valid runs."
    if study.claims:
        yield "An unchecked number came without a solution."
    if any(claim.impossible for claim in study.claims):
        yield f"{MARKS['impossible']} Impossible: it beats the bound."
    yield from _conventions(instances)
    yield from _meanings_of_labels(study)
    yield from caveat_sentences(study)


def caveat_sentences(study: Study) -> list[str]:
    """Return what the verdicts rest on, as sentences for a table's caption."""
    return [f"Note: {caveat}." for caveat in caveats_of(study)]


def _objective(instance: Instance) -> str:
    sense = "maximised" if instance.maximise else "minimised"
    sentence = f"Objective: {instance.objective_name}, {sense}"
    if instance.objective_name == "objective":
        sentence = f"The objective is {sense}"
    if instance.secondary_name:
        sentence += f", and then the lowest {instance.secondary_name}"
    return f"{sentence}."


def _conventions(instances: Sequence[Instance]) -> Iterator[str]:
    """Yield the values in use of each setting on which scores depend, as rounding."""
    values_by_setting = defaultdict(list)
    for instance in instances:
        for setting, value in instance.conventions.items():
            values_by_setting[setting].append(value)
    for setting, values in values_by_setting.items():
        yield f"{setting.capitalize()}: {listed(dict.fromkeys(values))}."


def _meanings_of_labels(study: Study) -> Iterator[str]:
    """Yield the method and the parameters behind each label that does not show them."""
    for label, origin in study.origins.items():
        entry = study.entries(label)[0]
        if label.startswith(origin) and not entry.parameters_not_in_label:
            continue
        if entry.parameters:
            yield f"{label} is {origin} with {assignments(entry.parameters)}."
        else:
            yield f"{label} is {origin}."
