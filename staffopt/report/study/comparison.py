"""The table that papers print: instances down, methods across, and means by group. Each format only sets it."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from statistics import fmean
from typing import Any, Literal, NamedTuple

from staffopt.core.errors import listed
from staffopt.instances.base import Instance
from staffopt.running.result import Result, sign_of
from staffopt.validation.gaps import GapEntry, best_start
from staffopt.validation.specs import assignments
from staffopt.validation.study.published_values import PublishedValue
from staffopt.validation.study.tables import Study

MARKS = {"proved": "*", "impossible": "‡"}
LONGEST_NAME, LONGEST_HEADING = 28, 7  # characters on one line
NO_VALUE = "–"
Values = dict[str, float | None]  # by instance


class Line(NamedTuple):
    label: str
    instances: Sequence[str]
    is_mean: bool = False


@dataclass
class Cell:
    value: float | None
    text: str
    is_marked: bool = False
    is_bold: bool = False


class Column(NamedTuple):
    heading: str
    cells: list[Cell]  # one for each line
    mark: Literal["proved", "impossible"] | None = None

    @property
    def width(self) -> int:
        heading = max(
            min(len(self.heading), LONGEST_HEADING), *map(len, self.heading.split())
        )
        return max(heading, *(len(cell.text) + bool(self.mark) for cell in self.cells))


class Block(NamedTuple):
    """The columns of one method. Its first holds the objective."""

    title: str
    columns: list[Column]

    def width(self, padding: float) -> float:
        return sum(column.width + padding for column in self.columns)


@dataclass
class Comparison:
    lines: list[Line]
    reference: Block
    methods: list[Block]
    legend: list[str] = field(default_factory=list)

    def parts(self, width: float, padding: float) -> Iterator[list[Block]]:
        """As many methods side by side as fit so many characters. Each further part repeats the best known."""
        room = (
            width
            - padding
            - min(LONGEST_NAME, max(len(line.label) for line in self.lines))
        )
        part = [self.reference]
        for block in self.methods:
            if (
                len(part) > 1
                and sum(each.width(padding) for each in (*part, block)) > room
            ):
                yield part
                part = [Block("", self.reference.columns[:1])]
            part.append(block)
        yield part

    def rows(self) -> list[list[Any]]:
        """For a spreadsheet: numbers in full, and a column for each mark."""
        columns: list[list[Any]] = [["instance", *(line.label for line in self.lines)]]
        for block in (self.reference, *self.methods):
            for column in block.columns:
                columns.append(
                    [
                        f"{block.title} {column.heading}".strip(),
                        *(cell.value for cell in column.cells),
                    ]
                )
                if column.mark:
                    marks = (
                        "yes"
                        if cell.is_marked
                        else None
                        if cell.value is None
                        else "no"
                        for cell in column.cells
                    )
                    columns.append([f"{block.title} {column.mark}".strip(), *marks])
        return [list(row) for row in zip(*columns, strict=True)]


def comparison(study: Study) -> Comparison:
    maker = _Maker(study)
    claimed = dict.fromkeys(claim.method for claim in study.claims)
    methods = [*map(maker.of_runs, study.methods), *map(maker.of_claims, claimed)]
    table = Comparison(
        maker.lines, maker.of_references(), methods, list(_legend(study, len(methods)))
    )
    maker.embolden(methods if len(methods) > 1 else [table.reference, *methods])
    for cell in table.reference.columns[0].cells:
        cell.is_bold = False
    return table


class _Maker:
    def __init__(self, study: Study) -> None:
        self._study, self.lines = study, list(_lines(study))
        self._references = {name: gaps.reference for name, gaps in study.gaps.items()}
        instances = [reference.instance for reference in self._references.values()]
        self._objective = _common(
            {instance.objective_name for instance in instances}, "objective"
        )
        self._secondary = _common(
            {each.secondary_name for each in instances if each.secondary_name},
            "secondary",
        )
        self._is_one_kind = (
            len(
                {
                    (each.problem, each.objective_name, each.maximise)
                    for each in instances
                }
            )
            == 1
        )
        several = len(instances) > 1 or any(
            len(entries) > 1 for entries in study.cells.values()
        )
        self._fewest_decimals = int(several)  # a mean of whole numbers needs one
        claimed = [claim.objective for claim in study.claims]
        found = [
            entry.objective for entries in study.cells.values() for entry in entries
        ]
        best = self._of(self._references, "objective").values()
        self._decimals = max(
            self._fewest_decimals, _decimals([*best, *found, *claimed])
        )

    def of_references(self) -> Block:
        references = self._references
        proved = {
            name
            for name, each in references.items()
            if each.status in ("optimal", "infeasible")
        }
        best = self._objectives(
            "best known", self._of(references, "objective"), "proved", proved
        )
        bound = self._objectives("bound", self._of(references, "bound"))
        for line, known, cell in zip(self.lines, best.cells, bound.cells, strict=True):
            reference = references[line.instances[0]]
            if (
                cell.value is not None and cell.value != known.value
            ):  # rounded to the nearest it might be no bound
                sign, scale = sign_of(reference.instance), 10**self._decimals
                cell.text = _fixed(
                    sign * math.floor(sign * cell.value * scale + 1e-6) / scale,
                    self._decimals,
                )
            if reference.status == "infeasible" and not line.is_mean:
                known.text = "none"
        return Block("", [best, bound, *self._of_solutions(references)])

    def of_runs(self, method: str) -> Block:
        runs = {name: self._study.cells[name, method] for name in self._references}
        best = {
            name: best_start([e.result for e in entries if e.result])
            for name, entries in runs.items()
        }

        def mean(
            measure: Callable[[GapEntry], float | None], scale: float = 1
        ) -> Values:
            return {
                name: _mean([measure(e) for e in entries if e.feasible], scale)
                for name, entries in runs.items()
            }

        if any(len(entries) > 1 for entries in runs.values()):
            columns = [self._objectives("best", self._of(best, "objective"))]
            columns.append(
                self._objectives("mean", mean(lambda entry: entry.objective))
            )
        else:
            columns = [self._objectives(self._objective, self._of(best, "objective"))]
        columns += [
            *self._of_solutions(best),
            self._column("gap %", mean(lambda entry: entry.gap, 100), 2),
        ]
        if _has_any(seconds := mean(lambda entry: entry.seconds)):
            longest = max(value or 0 for value in seconds.values())
            columns.append(
                self._column("time s", seconds, 1 + (longest < 20) + (longest < 0.1))
            )
        if not all(entry.feasible for entry in self._study.entries(method)):
            shares = {
                name: _mean([entry.feasible for entry in entries], 100)
                for name, entries in runs.items()
            }
            columns.append(self._column("valid %", shares, 0))
        return Block(method, columns)

    def of_claims(self, method: str) -> Block:
        claims: dict[str, list[PublishedValue]] = {
            name: [] for name in self._references
        }
        for claim in self._study.claims:
            if claim.method == method:
                claims[claim.instance].append(claim)
        impossible = {
            name
            for name, its in claims.items()
            if any(claim.impossible for claim in its)
        }
        values = {
            name: _mean([claim.objective for claim in its])
            for name, its in claims.items()
        }
        gaps = {
            name: _mean([claim.gap for claim in its], 100)
            for name, its in claims.items()
        }
        columns = [
            self._objectives(self._objective, values, "impossible", impossible),
            self._column("gap %", gaps, 2),
        ]
        return Block(f"{method} (unchecked)", columns)

    def embolden(self, blocks: Sequence[Block]) -> None:
        """The best as printed, by the second objective where the first ties, and never an impossible number."""
        for index, line in enumerate(self.lines):
            sign, scores = sign_of(self._references[line.instances[0]].instance), []
            for block in blocks:
                first = block.columns[0]
                second = next(
                    (
                        c.cells[index]
                        for c in block.columns[1:]
                        if c.heading == self._secondary
                    ),
                    None,
                )
                cell = first.cells[index]
                if cell.value is not None and not (
                    cell.is_marked and first.mark == "impossible"
                ):
                    tie_break = (
                        math.inf
                        if second is None or second.value is None
                        else float(second.text)
                    )
                    scores.append(((sign * float(cell.text), tie_break), cell))
            for score, cell in scores:
                cell.is_bold = score == min(other for other, _ in scores)

    def _of_solutions(self, results: Mapping[str, Result | None]) -> Iterator[Column]:
        if _has_any(secondary := self._of(results, "secondary")):
            yield self._objectives(
                self._secondary, secondary, decimals=_decimals(list(secondary.values()))
            )
        routes: Values = {
            name: None if r is None or r.routes is None else len(r.routes)
            for name, r in results.items()
        }
        if self._objective != "routes" and _has_any(routes):
            yield self._column("routes", routes, int(len(routes) > 1))

    @staticmethod
    def _of(results: Mapping[str, Result | None], attribute: str) -> Values:
        return {
            name: getattr(result, attribute, None) for name, result in results.items()
        }

    def _objectives(
        self,
        heading: str,
        values: Values,
        mark: Any = None,
        marked: set[str] | None = None,
        decimals: int | None = None,
    ) -> Column:
        """A mean of numbers that measure different things would mean nothing."""
        places = (
            self._decimals if decimals is None else max(decimals, self._fewest_decimals)
        )
        cells = self._column(heading, values, places).cells
        # A mean is proved if all its parts are, and impossible if any is.
        inherits = any if mark == "impossible" else all
        for line, cell in zip(self.lines, cells, strict=True):
            if line.is_mean and not self._is_one_kind:
                cell.value, cell.text = None, NO_VALUE
            if cell.value is not None or not line.is_mean:
                cell.is_marked = inherits(
                    name in (marked or ()) for name in line.instances
                )
        return Column(heading, cells, mark)

    def _column(self, heading: str, values: Values, decimals: int) -> Column:
        means = (
            _mean([values[name] for name in line.instances]) for line in self.lines
        )
        return Column(
            heading,
            [
                Cell(mean, NO_VALUE if mean is None else _fixed(mean, decimals))
                for mean in means
            ],
        )


def _lines(study: Study) -> Iterator[Line]:
    groups: dict[str | None, list[str]] = {}
    for name in study.gaps:
        groups.setdefault(study.groups.get(name), []).append(name)
    for group, names in groups.items():
        yield from (Line(name, [name]) for name in names)
        if group is not None:
            yield Line(f"mean {group}", names, is_mean=True)
    if len(study.gaps) > 1 and (len(groups) > 1 or None in groups):
        yield Line("mean of all", list(study.gaps), is_mean=True)


def _legend(study: Study, methods: int) -> Iterator[str]:
    references = [gaps.reference for gaps in study.gaps.values()]
    if len(aims := {_aim(reference.instance) for reference in references}) == 1:
        yield from aims
    yield f"{MARKS['proved']} Proved optimal. A gap is to the best known."
    yield (
        "Bold is the best in its row."
        if methods > 1
        else "Bold reaches the best known."
    )
    if any(len(entries) > 1 for entries in study.cells.values()):
        yield "Gap and time are means over the valid runs."
    if study.claims:
        yield "An unchecked number came without a solution."
    if any(claim.impossible for claim in study.claims):
        yield f"{MARKS['impossible']} Impossible: it beats the bound."
    for key in dict.fromkeys(
        key for each in references for key in each.instance.conventions
    ):
        used = dict.fromkeys(
            each.instance.conventions[key]
            for each in references
            if key in each.instance.conventions
        )
        yield f"{key.capitalize()}: {listed(used)}."
    for label, origin in study.origins.items():
        entry = study.entries(label)[0]
        if entry.unsaid_parameters or not label.startswith(origin):
            yield f"{label} is {origin}{f' with {assignments(entry.parameters)}' * bool(entry.parameters)}."


def _aim(instance: Instance) -> str:
    then = (
        f", and then the lowest {instance.secondary_name}"
        if instance.secondary_name
        else ""
    )
    return f"Objective: {instance.objective_name}, {'maximised' if instance.maximise else 'minimised'}{then}."


def _has_any(values: Values) -> bool:
    return any(value is not None for value in values.values())


def _mean(values: Sequence[float | None], scale: float = 1) -> float | None:
    """None if any part is missing: a mean of the rest could not be compared with its neighbours."""
    present = [value for value in values if value is not None]
    return scale * fmean(present) if present and len(present) == len(values) else None


def _decimals(values: Sequence[float | None]) -> int:
    """As few as show every value in full, but at most two, or what the smallest needs for four digits."""
    sizes = [abs(value) for value in values if value]
    most = min(12, max(2, 3 - math.floor(math.log10(min(sizes, default=1)))))
    return next(
        (
            n
            for n in range(most)
            if all(math.isclose(round(v, n), v, rel_tol=1e-12) for v in sizes)
        ),
        most,
    )


def _fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}"


def _common(names: set[str], otherwise: str) -> str:
    return next(iter(names)) if len(names) == 1 else otherwise
