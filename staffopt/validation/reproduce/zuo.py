"""Zuo et al.'s parameter sweeps (Tables 3 to 7) and comparisons (Tables 10 to 12), on Solomon's instances."""

from collections.abc import Iterator, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

from staffopt.core.errors import InputError, unknown
from staffopt.formats.reading import read
from staffopt.running.result import Result
from staffopt.validation.reproduce import zuo_comparison
from staffopt.validation.reproduce.experiment import Effort, Section, attempt, published
from staffopt.validation.reproduce.zuo_comparison import METHODS, QUICK_ROUNDS
from staffopt.validation.study.published_values import audited

# Each table's key, its parameters, and the skills that it draws on C104
SWEEPS = {
    3: ("no_impr", ("no_impr",), 0),
    4: ("rand", ("rand",), 0),
    5: ("tabu_length", ("tabu_length",), 0),
    6: ("annealing", ("t0", "alpha"), 0),
    7: ("conversion", ("ph", "pl"), 3),
}
QUICK_INSTANCES = ("C101", "R101")
DECIMALS = 2  # of the figures in the paper


def sections(effort: Effort) -> Iterator[Section]:
    parts = {"sweeps": sweeps, "tables": tables, "comparison": comparison}
    if effort.part is not None and effort.part not in parts:
        raise InputError(unknown("part", effort.part, parts))
    for name, part in parts.items():
        if effort.part in (None, name):
            yield from part(effort)


class Trials:
    """The runs on some instances, each made once however many tables show it."""

    def __init__(self, effort: Effort, names: Sequence[str]) -> None:
        self.effort, self.paths, self.runs = (
            effort,
            _paths(effort.data, names),
            effort.repeats(30, 1),
        )
        self.exact, self.costs = cache(self._exact), cache(self._costs)

    def _exact(self, name: str, skills: int) -> Result:
        return self.effort.exact(read(self.paths[name], skills=skills, skill_seed=0))

    def _costs(self, name: str, skills: int, method: str, **given: Any) -> list[float]:
        """As in the paper (section 4), each run has its own draw of skills."""
        rounds = QUICK_ROUNDS if self.effort.quick else None
        results = (
            attempt(
                read(self.paths[name], skills=skills, skill_seed=seed),
                method,
                seed,
                rounds,
                **given,
            )
            for seed in range(self.runs)
        )
        return [
            float("inf") if result.objective is None else result.objective
            for result in results
        ]

    def on_first_draw(
        self, name: str, skills: int, method: str
    ) -> dict[str, float | None]:
        proof = self.exact(name, skills)
        return {
            "ours_on_draw_0": self.costs(name, skills, method)[0],
            "exact": proof.objective,
            "bound": proof.bound,
        }


def sweeps(effort: Effort) -> Iterator[Section]:
    trials = Trials(effort, ["C104"])
    for number, (key, parameters, skills) in SWEEPS.items():
        rows, settings = [], published(f"zuo/{key}")
        for *values, best, mean in (
            settings[:: len(settings) // 3 + 1] if effort.quick else settings
        ):
            given = {
                name: int(value) if value == int(value) else value
                for name, value in zip(parameters, values, strict=True)
            }
            rows.append(
                given
                | _compared(
                    [best, mean], trials.costs("C104", skills, "hsats", **given)
                )
            )
        proof = trials.exact("C104", skills)
        remark = f"C104 with {skills} skills. `exact` on draw 0: {proof.objective:.2f}, bound {proof.bound or 0:.2f}."
        yield Section(f"Table {number}: {' and '.join(parameters)}", rows, remark)


def tables(effort: Effort) -> Iterator[Section]:
    names = QUICK_INSTANCES if effort.quick else list(published("zuo/table_10"))
    trials, rows = Trials(effort, names), []
    for name in names:
        proof = trials.exact(name, 0)
        for method, figures in zip(
            METHODS, published("zuo/table_10")[name], strict=True
        ):
            flag = (
                "below the bound"
                if audited(name, method, figures[0], DECIMALS, proof).impossible
                else ""
            )
            row = {"instance": name, "method": method} | _compared(
                figures, trials.costs(name, 0, method)
            )
            rows.append(
                row
                | {
                    "exact": proof.objective,
                    "bound": proof.bound or 0,
                    "paper_is": flag,
                }
            )
    remark = "With unrounded distances, no solution of the instance so named can be shorter than the bound."
    yield Section("Table 10: path length without skills", rows, remark)

    rows = [
        {"instance": name, "method": method}
        | _compared(figures, trials.costs(name, 3, method))
        | trials.on_first_draw(name, 3, method)
        for name in names
        for method, figures in zip(
            METHODS, published("zuo/table_11")[name], strict=True
        )
    ]
    yield Section(
        "Table 11: total cost with three skills",
        rows,
        "The paper's draws are unknown: compare only the means.",
    )

    rows = [
        {"instance": name, "skills": skills}
        | _compared(figures, trials.costs(name, skills, "hsats"))
        | trials.on_first_draw(name, skills, "hsats")
        for name in names
        for skills, figures in zip(
            (3, 4, 5), published("zuo/table_12")[name], strict=True
        )
    ]
    remark = f"Salaries are 100 a skill, by the rule in section 4. Runs for each of our figures: {trials.runs}."
    yield Section("Table 12: HSATS with three, four and five skills", rows, remark)


def comparison(effort: Effort) -> Iterator[Section]:
    names = list(published("zuo/comparison"))
    return zuo_comparison.sections(
        effort, _paths(effort.data, names[:2] if effort.quick else names)
    )


def _compared(figures: list[float], ours: list[float]) -> dict[str, float]:
    return {
        "paper_best": figures[0],
        "our_best": min(ours),
        "paper_mean": figures[1],
        "our_mean": fmean(ours),
    }


def _paths(folder: Path | None, names: Sequence[str]) -> dict[str, Path]:
    if folder is None:
        raise InputError(
            "zuo needs Solomon's instances: pass the folder that holds C101.txt and the rest as --data"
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
