"""The choice of a report's pictures, each rendered for the page and as a PDF file."""

import base64
import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from matplotlib.figure import Figure

from staffopt.core.errors import InputError, notices
from staffopt.core.user_files.calling import UserCodeError
from staffopt.instances.base import Instance
from staffopt.report.plots import canvas, plot
from staffopt.report.plots.drawers import solution_drawer
from staffopt.report.plots.triangle import triangle
from staffopt.report.study import convergence, figures
from staffopt.validation.statistics.icra import Agreement
from staffopt.validation.study.tables import Study

MOST_PICTURES = 6  # The most solutions, and the most panels of convergence curves.
FEWEST_SOLUTIONS = 2
# Drawing solutions is most of a report's time, so their rows are limited in total.
MOST_ROWS_DRAWN = 300
FIGURE_FILE = re.compile(
    r"figure-(gaps|profiles|convergence|icra-\w+|solution-\d)\.pdf"
)


class Picture(NamedTuple):
    """A figure as a PDF file, and as a PNG in a data URL for the page."""

    file: str
    pdf: bytes
    embedded: str


class Gallery(NamedTuple):
    """A report's pictures by name, and the instances that were chosen to be shown."""

    pictures: dict[str, Picture]
    convergence_instances: list[str]
    solution_instances: list[str]


def gallery_of(study: Study, agreements: Mapping[str, Agreement]) -> Gallery:
    """Draw the ICrA triangles, some best solutions, and the charts of the runs."""
    references = {name: gaps.reference for name, gaps in study.gaps.items()}
    solved = [name for name in references if references[name].solution is not None]
    convergence_instances = _evenly_spaced(solved, MOST_PICTURES)
    with_a_drawer = [name for name in solved if _has_drawer(references[name].instance)]
    chosen = _evenly_spaced(with_a_drawer, _solutions_to_draw(study))

    drawn = {}
    for measure, agreement in agreements.items():
        drawn[f"icra-{measure}"] = triangle(agreement)
    solution_instances = []
    for name in chosen:
        try:
            figure = plot(references[name])
        except UserCodeError as error:  # A picture must not cost the report.
            notices.warning(f"the report has no picture of {name}: {error}")
        else:
            solution_instances.append(name)
            drawn[f"solution-{len(solution_instances)}"] = figure
    drawn |= _charts_of_runs(study, convergence_instances)

    pictures = {name: _rendered(name, figure) for name, figure in drawn.items()}
    return Gallery(pictures, convergence_instances, solution_instances)


def _has_drawer(instance: Instance) -> bool:
    try:
        solution_drawer(instance)
    except InputError:
        return False
    return True


def _charts_of_runs(study: Study, instances: Sequence[str]) -> dict[str, Figure]:
    """Draw the charts for which the runs have data."""
    entries = (entry for method in study.methods for entry in study.entries(method))
    if not any(entry.feasible for entry in entries):
        return {}

    charts = {"gaps": figures.distributions(study), "profiles": figures.profiles(study)}
    has_timed_runs = any(
        study.values(instance, method, "seconds_to_best")
        for instance in instances
        for method in study.methods
    )
    if has_timed_runs:
        charts["convergence"] = convergence.convergence(study, instances)
    return charts


def _solutions_to_draw(study: Study) -> int:
    longest = max(len(gaps.reference.solution or ()) for gaps in study.gaps.values())
    affordable = MOST_ROWS_DRAWN // max(longest, 1)
    return min(MOST_PICTURES, max(FEWEST_SOLUTIONS, affordable))


def _evenly_spaced(names: list[str], most: int) -> list[str]:
    """Choose instances from the whole list, since neighbours tend to be alike."""
    if len(names) <= most:
        return names
    return [names[index * len(names) // most] for index in range(most)]


def _rendered(name: str, figure: Figure) -> Picture:
    png = base64.b64encode(canvas.rendered(figure, "png")).decode()
    pdf = canvas.rendered(figure, "pdf")
    return Picture(f"figure-{name}.pdf", pdf, f"data:image/png;base64,{png}")
