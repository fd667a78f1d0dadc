"""The filling of a study's main table, with a mean below each group of instances."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from statistics import fmean

from staffopt.report.study.comparison_table import (
    NO_VALUE,
    Cell,
    Column,
    ColumnGroup,
    Comparison,
    Mark,
    TableLine,
)
from staffopt.report.study.legend import legend_of
from staffopt.running.result import Result, sign_of
from staffopt.validation.gaps import GapEntry, best_start
from staffopt.validation.study.tables import Study

# Each of these has an entry for each instance, under the instance's name.
Values = dict[str, float | None]
Results = Mapping[str, Result | None]
Runs = Mapping[str, Sequence[GapEntry]]

PERCENT = 100
MOST_DECIMALS = 12
SIGNIFICANT_DIGITS = 4
# A bound that falls short of a printed value by this share of a digit counts as equal.
ROUNDING_TOLERANCE = 1e-6


def comparison(study: Study) -> Comparison:
    """Return the table of a study's references, methods and published values."""
    builder = _ColumnBuilder(study)
    reference = builder.reference_columns()
    methods = [builder.method_columns(method) for method in study.methods]
    for source in dict.fromkeys(claim.method for claim in study.claims):
        methods.append(builder.published_columns(source))

    # A single method competes with the reference, which is never bold itself.
    builder.embolden_best(methods if len(methods) > 1 else [reference, *methods])
    for cell in reference.columns[0].cells:
        cell.is_bold = False

    legend = list(legend_of(study, len(methods)))
    return Comparison(builder.lines, reference, methods, legend)


class _ColumnBuilder:
    """Makes the columns of one study, with the same headings and decimals in all."""

    def __init__(self, study: Study) -> None:
        self.lines = list(_lines(study))
        self._study = study
        self._references = {name: gaps.reference for name, gaps in study.gaps.items()}

        instances = [reference.instance for reference in self._references.values()]
        objectives = [instance.objective_name for instance in instances]
        secondaries = [instance.secondary_name for instance in instances]
        self._objective_heading = _shared_name(objectives, "objective")
        self._secondary_heading = _shared_name(secondaries, "secondary")
        goals = {(i.problem, i.objective_name, i.maximise) for i in instances}
        self._has_one_goal = len(goals) == 1

        # A mean of integers needs a decimal.
        has_means = len(instances) > 1 or _has_repeats(study.cells.values())
        self._fewest_decimals = 1 if has_means else 0
        needed_decimals = _decimals_for(_all_objectives(study))
        self._decimals = max(self._fewest_decimals, needed_decimals)

    def reference_columns(self) -> ColumnGroup:
        """Return the best known values, the bounds, and facts on the best solutions."""
        references = self._references
        proved = [
            name
            for name, reference in references.items()
            if reference.status in ("optimal", "infeasible")
        ]
        best = self._objective_column("best known", _values(references, "objective"))
        best = self._marked(best, "proved", proved)
        bounds = self._objective_column("bound", _values(references, "bound"))

        for line, known, bound in zip(
            self.lines, best.cells, bounds.cells, strict=True
        ):
            reference = references[line.instances[0]]
            if bound.value is not None and bound.value != known.value:
                sign = sign_of(reference.instance)
                bound.text = _bound_text(bound.value, sign, self._decimals)
            if reference.status == "infeasible" and not line.is_mean:
                known.text = "none"
        return ColumnGroup("", [best, bounds, *self._solution_columns(references)])

    def method_columns(self, method: str) -> ColumnGroup:
        """Return a method's objectives, gap and time, and its share of valid runs."""
        runs = {name: self._study.cells[name, method] for name in self._references}
        best_runs = {name: _best_result(entries) for name, entries in runs.items()}
        best = _values(best_runs, "objective")
        if _has_repeats(runs.values()):
            columns = [
                self._objective_column("best", best),
                self._objective_column("mean", _means_of_valid_runs(runs, "objective")),
            ]
        else:
            columns = [self._objective_column(self._objective_heading, best)]

        columns += self._solution_columns(best_runs)
        gaps = _means_of_valid_runs(runs, "gap", PERCENT)
        columns.append(self._column("gap %", gaps, 2))
        seconds = _means_of_valid_runs(runs, "seconds")
        if _has_any(seconds):
            columns.append(self._column("time s", seconds, _time_decimals(seconds)))
        if not all(entry.feasible for entry in self._study.entries(method)):
            columns.append(self._column("valid %", _valid_percentages(runs), 0))
        return ColumnGroup(method, columns)

    def published_columns(self, source: str) -> ColumnGroup:
        """Return the values and gaps of a source that came without solutions."""
        claims = [claim for claim in self._study.claims if claim.method == source]
        objectives: Values = {}
        gaps: Values = {}
        for name in self._references:
            on_instance = [claim for claim in claims if claim.instance == name]
            objectives[name] = _mean([claim.objective for claim in on_instance])
            gaps[name] = _mean([claim.gap for claim in on_instance], PERCENT)

        impossible = [claim.instance for claim in claims if claim.impossible]
        values = self._objective_column(self._objective_heading, objectives)
        values = self._marked(values, "impossible", impossible)
        columns = [values, self._column("gap %", gaps, 2)]
        return ColumnGroup(f"{source} (unchecked)", columns)

    def embolden_best(self, groups: Sequence[ColumnGroup]) -> None:
        """Make the best objective of each line bold, unless the value is impossible.

        Values are compared as they are printed. The secondary objective breaks ties.
        """
        for index, line in enumerate(self.lines):
            sign = sign_of(self._references[line.instances[0]].instance)
            ranked = []
            for group in groups:
                objectives = group.columns[0]
                cell = objectives.cells[index]
                is_impossible = cell.is_marked and objectives.mark == "impossible"
                if cell.value is not None and not is_impossible:
                    score = (sign * float(cell.text), self._tie_break(group, index))
                    ranked.append((score, cell))

            best = min((score for score, _ in ranked), default=None)
            for score, cell in ranked:
                cell.is_bold = score == best

    def _tie_break(self, group: ColumnGroup, index: int) -> float:
        """Return a line's secondary objective as printed, or infinity for none."""
        for column in group.columns[1:]:
            if column.heading == self._secondary_heading:
                cell = column.cells[index]
                return math.inf if cell.value is None else float(cell.text)
        return math.inf

    def _solution_columns(self, results: Results) -> Iterator[Column]:
        """Yield the secondary objective and the number of routes, where they exist."""
        secondary = _values(results, "secondary")
        if _has_any(secondary):
            decimals = max(_decimals_for(secondary.values()), self._fewest_decimals)
            yield self._objective_column(self._secondary_heading, secondary, decimals)

        routes: Values = {name: _route_count(each) for name, each in results.items()}
        if self._objective_heading != "routes" and _has_any(routes):
            yield self._column("routes", routes, 1 if len(routes) > 1 else 0)

    def _objective_column(
        self, heading: str, values: Values, decimals: int | None = None
    ) -> Column:
        """Return a column of scores. It has means only if the scores are comparable."""
        if decimals is None:
            decimals = self._decimals
        column = self._column(heading, values, decimals)
        if not self._has_one_goal:
            for index, line in enumerate(self.lines):
                if line.is_mean:
                    column.cells[index] = Cell(None, NO_VALUE)
        return column

    def _marked(self, column: Column, mark: Mark, instances: Collection[str]) -> Column:
        """Return the column with a mark on the cells of these instances.

        A mean is proved if all of its parts are, and impossible if any part is.
        """
        combine = any if mark == "impossible" else all
        for line, cell in zip(self.lines, column.cells, strict=True):
            if cell.value is not None or not line.is_mean:
                cell.is_marked = combine(name in instances for name in line.instances)
        return column._replace(mark=mark)

    def _column(self, heading: str, values: Values, decimals: int) -> Column:
        """Return a column that has the mean over each line's instances."""
        cells = []
        for line in self.lines:
            mean = _mean([values[name] for name in line.instances])
            text = NO_VALUE if mean is None else _fixed_point(mean, decimals)
            cells.append(Cell(mean, text))
        return Column(heading, cells)


def _lines(study: Study) -> Iterator[TableLine]:
    """Yield the instances group by group, with each group's mean and an overall one."""
    groups: dict[str | None, list[str]] = {}
    for name in study.gaps:
        groups.setdefault(study.groups.get(name), []).append(name)

    for group, names in groups.items():
        for name in names:
            yield TableLine(name, [name])
        if group is not None:
            yield TableLine(f"mean {group}", names, is_mean=True)

    is_one_named_group = len(groups) == 1 and None not in groups
    if len(study.gaps) > 1 and not is_one_named_group:
        yield TableLine("mean of all", list(study.gaps), is_mean=True)


def _shared_name(names: Iterable[str | None], otherwise: str) -> str:
    """Return the one name that the instances use, or a general word."""
    distinct = {name for name in names if name}
    return distinct.pop() if len(distinct) == 1 else otherwise


def _all_objectives(study: Study) -> Iterator[float | None]:
    for gaps in study.gaps.values():
        yield gaps.reference.objective
    for entries in study.cells.values():
        yield from (entry.objective for entry in entries)
    yield from (claim.objective for claim in study.claims)


def _has_repeats(runs: Iterable[Sequence[GapEntry]]) -> bool:
    """Return whether a method ran more than once on some instance."""
    return any(len(entries) > 1 for entries in runs)


def _has_any(values: Values) -> bool:
    return any(value is not None for value in values.values())


def _values(results: Results, attribute: str) -> Values:
    return {name: getattr(result, attribute, None) for name, result in results.items()}


def _best_result(entries: Sequence[GapEntry]) -> Result | None:
    return best_start([entry.result for entry in entries if entry.result])


def _route_count(result: Result | None) -> int | None:
    if result is None or result.routes is None:
        return None
    return len(result.routes)


def _means_of_valid_runs(runs: Runs, attribute: str, scale: float = 1) -> Values:
    means = {}
    for name, entries in runs.items():
        values = [getattr(entry, attribute) for entry in entries if entry.feasible]
        means[name] = _mean(values, scale)
    return means


def _valid_percentages(runs: Runs) -> Values:
    return {
        name: _mean([entry.feasible for entry in entries], PERCENT)
        for name, entries in runs.items()
    }


def _mean(values: Sequence[float | None], scale: float = 1) -> float | None:
    """Return the scaled mean, or None if any value is missing.

    A mean of the other values could not be compared with its neighbours in the table.
    """
    present = [value for value in values if value is not None]
    if not present or len(present) < len(values):
        return None
    return scale * fmean(present)


def _decimals_for(values: Iterable[float | None]) -> int:
    """Return the fewest decimals that show every value in full, up to a limit.

    The limit is two, or more if the smallest value needs them for four digits.
    """
    sizes = [abs(value) for value in values if value]
    smallest_exponent = math.floor(math.log10(min(sizes, default=1)))
    needed_by_smallest = SIGNIFICANT_DIGITS - 1 - smallest_exponent
    limit = min(MOST_DECIMALS, max(2, needed_by_smallest))
    for decimals in range(limit):
        if all(math.isclose(round(v, decimals), v, rel_tol=1e-12) for v in sizes):
            return decimals
    return limit


def _time_decimals(seconds: Values) -> int:
    longest = max(value or 0 for value in seconds.values())
    if longest < 0.1:
        return 3
    return 2 if longest < 20 else 1


def _bound_text(bound: float, sign: float, decimals: int) -> str:
    """Return a bound rounded away from the optimum, so that it remains a bound."""
    scale = 10**decimals
    digits = math.floor(sign * bound * scale + ROUNDING_TOLERANCE)
    return _fixed_point(sign * digits / scale, decimals)


def _fixed_point(value: float, decimals: int) -> str:
    rounded = round(value, decimals) + 0.0  # Adding zero turns -0.0 into 0.0.
    return f"{rounded:.{decimals}f}"
