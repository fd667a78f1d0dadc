"""Zuo et al.'s parameter sweeps (Tables 3 to 7) and comparisons (Tables 10 to 12).

They run on Solomon's instances, which the user supplies.
"""

import math
from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any, NamedTuple

from staffopt.core.errors import InputError, unknown
from staffopt.formats.reading import read
from staffopt.running.result import Result
from staffopt.validation.reproduce import zuo_comparison
from staffopt.validation.reproduce.experiment import (
    Effort,
    Row,
    Section,
    published,
    solve,
)
from staffopt.validation.reproduce.zuo_comparison import METHODS, QUICK_ROUNDS
from staffopt.validation.study.published_values import audit_value


class Sweep(NamedTuple):
    """A published table that varies parameters of HSATS on the instance C104."""

    key: str  # Its name in `published.json`.
    parameters: tuple[str, ...]
    skills: int


SWEEPS = {
    3: Sweep("no_impr", ("no_impr",), skills=0),
    4: Sweep("rand", ("rand",), skills=0),
    5: Sweep("tabu_length", ("tabu_length",), skills=0),
    6: Sweep("annealing", ("t0", "alpha"), skills=0),
    7: Sweep("conversion", ("ph", "pl"), skills=3),
}
QUICK_INSTANCES = ("C101", "R101")
QUICK_SETTINGS = 3  # The most lines of a sweep that a quick run keeps.
DECIMALS = 2  # The paper prints its figures with so many decimals.


def sections(effort: Effort) -> Iterator[Section]:
    """Yield the tables of the part that was asked for, or of all parts."""
    parts = {"sweeps": sweeps, "tables": tables, "comparison": comparison}
    if effort.part is not None and effort.part not in parts:
        raise InputError(unknown("part", effort.part, parts))
    for name, part in parts.items():
        if effort.part in (None, name):
            yield from part(effort)


class _Trials:
    """The runs on some instances, each made once however many tables show it."""

    def __init__(self, effort: Effort, names: Sequence[str]) -> None:
        self.effort = effort
        self.paths = _find_instances(effort.data, names)
        self.runs = effort.run_count(full=30, quick=1)
        self.exact = cache(self._exact)
        self.costs = cache(self._costs)

    def _exact(self, name: str, skills: int) -> Result:
        """Run `exact` on the first draw of skills."""
        instance = read(self.paths[name], skills=skills, skill_seed=0)
        return self.effort.solve_exactly(instance)

    def _costs(
        self, name: str, skills: int, method: str, **parameters: Any
    ) -> list[float]:
        """Return each run's cost. As in section 4, each run draws its own skills."""
        rounds = QUICK_ROUNDS if self.effort.quick else None
        costs = []
        for seed in range(self.runs):
            instance = read(self.paths[name], skills=skills, skill_seed=seed)
            cost = solve(instance, method, seed, rounds, **parameters).objective
            costs.append(math.inf if cost is None else cost)
        return costs

    def first_draw_columns(self, name: str, skills: int, method: str) -> Row:
        """Return the method's cost beside the optimum, on the first draw of skills."""
        proof = self.exact(name, skills)
        return {
            "ours_on_draw_0": self.costs(name, skills, method)[0],
            "exact": proof.objective,
            "bound": proof.bound,
        }


def sweeps(effort: Effort) -> Iterator[Section]:
    """Yield Tables 3 to 7."""
    trials = _Trials(effort, ["C104"])
    for number, sweep in SWEEPS.items():
        lines = published(f"zuo/{sweep.key}")
        if effort.quick:
            stride = len(lines) // QUICK_SETTINGS + 1
            lines = lines[::stride]
        rows = []
        for *values, paper_best, paper_mean in lines:
            setting = {
                name: int(value) if value == int(value) else value
                for name, value in zip(sweep.parameters, values, strict=True)
            }
            costs = trials.costs("C104", sweep.skills, "hsats", **setting)
            rows.append(setting | _cost_columns([paper_best, paper_mean], costs))
        proof = trials.exact("C104", sweep.skills)
        remark = (
            f"C104 with {sweep.skills} skills. `exact` on draw 0: "
            f"{proof.objective:.2f}, bound {proof.bound or 0:.2f}."
        )
        yield Section(f"Table {number}: {' and '.join(sweep.parameters)}", rows, remark)


def tables(effort: Effort) -> Iterator[Section]:
    """Yield Tables 10 to 12."""
    names = QUICK_INSTANCES if effort.quick else list(published("zuo/table_10"))
    trials = _Trials(effort, names)
    yield _table_10(trials)
    yield _table_11(trials)
    yield _table_12(trials)


def _table_10(trials: _Trials) -> Section:
    rows = []
    for name in trials.paths:
        proof = trials.exact(name, 0)
        paper_line = published("zuo/table_10")[name]
        for method, figures in zip(METHODS, paper_line, strict=True):
            paper_best = audit_value(name, method, figures[0], DECIMALS, proof)
            row = {
                "instance": name,
                "method": method,
                **_cost_columns(figures, trials.costs(name, 0, method)),
                "exact": proof.objective,
                "bound": proof.bound or 0,
                "paper_is": "below the bound" if paper_best.impossible else "",
            }
            rows.append(row)
    remark = (
        "With unrounded distances, no solution of the instance so named can be shorter "
        "than the bound."
    )
    return Section("Table 10: path length without skills", rows, remark)


def _table_11(trials: _Trials) -> Section:
    skills = 3
    rows = []
    for name in trials.paths:
        paper_line = published("zuo/table_11")[name]
        for method, figures in zip(METHODS, paper_line, strict=True):
            row = {
                "instance": name,
                "method": method,
                **_cost_columns(figures, trials.costs(name, skills, method)),
                **trials.first_draw_columns(name, skills, method),
            }
            rows.append(row)
    remark = "The paper's draws are unknown: compare only the means."
    return Section("Table 11: total cost with three skills", rows, remark)


def _table_12(trials: _Trials) -> Section:
    rows = []
    for name in trials.paths:
        paper_line = published("zuo/table_12")[name]
        for skills, figures in zip((3, 4, 5), paper_line, strict=True):
            row = {
                "instance": name,
                "skills": skills,
                **_cost_columns(figures, trials.costs(name, skills, "hsats")),
                **trials.first_draw_columns(name, skills, "hsats"),
            }
            rows.append(row)
    remark = (
        "Salaries are 100 a skill, by the rule in section 4. Runs for each of our "
        f"figures: {trials.runs}."
    )
    return Section("Table 12: HSATS with three, four and five skills", rows, remark)


def comparison(effort: Effort) -> Iterator[Section]:
    """Yield the statistical comparison of HSATS with its baselines."""
    names = list(published("zuo/comparison"))
    if effort.quick:
        names = names[:2]
    return zuo_comparison.sections(effort, _find_instances(effort.data, names))


def _cost_columns(figures: list[float], our_costs: list[float]) -> dict[str, float]:
    """Return the paper's best and mean cost, its two figures, beside ours."""
    return {
        "paper_best": figures[0],
        "our_best": min(our_costs),
        "paper_mean": figures[1],
        "our_mean": fmean(our_costs),
    }


def _find_instances(folder: Path | None, names: Sequence[str]) -> dict[str, Path]:
    """Return the file of each of Solomon's instances with these names."""
    if folder is None:
        raise InputError(
            "zuo needs Solomon's instances: pass the folder that holds C101.txt and "
            "the rest as --data"
        )
    found = {
        path.stem.upper(): path
        for path in sorted(folder.glob("*"))
        if path.suffix.lower() in (".txt", ".vrp", ".csv")
    }
    for name in names:
        if name not in found:
            raise InputError(f"{folder}: it has no {name}.txt")
    return {name: found[name] for name in names}
