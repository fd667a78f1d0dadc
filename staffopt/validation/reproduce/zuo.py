"""Zuo et al.'s parameter sweeps (Tables 3 to 7) and comparisons (Tables 10 to 12), on Solomon's instances."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import Any

from staffopt.core.errors import InputError
from staffopt.formats.reading import read
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.validation.reproduce.experiment import Effort, Section, attempt, published

METHODS = ("ls", "ls-sa", "hsats")
# Each table's key, its parameters, and the skills that it draws on C104
SWEEPS = {
    3: ("no_impr", ("no_impr",), 0),
    4: ("rand", ("rand",), 0),
    5: ("tabu_length", ("tabu_length",), 0),
    6: ("annealing", ("t0", "alpha"), 0),
    7: ("conversion", ("ph", "pl"), 3),
}
QUICK_INSTANCES = ("C101", "R101")


def sections(effort: Effort) -> Iterator[Section]:
    paths = _paths(effort.data, [*(QUICK_INSTANCES if effort.quick else published("zuo/table_10")), "C104"])
    runs = effort.repeats(30, 1)

    @cache
    def drawn(name: str, skills: int, draw: int) -> Instance:
        return read(paths[name], skills=skills, skill_seed=draw)

    @cache
    def exact(name: str, skills: int) -> Result:
        return effort.exact(drawn(name, skills, 0))

    @cache
    def costs(name: str, skills: int, method: str, **given: Any) -> list[float]:
        """As in the paper, each run has its own draw of skills."""
        rounds = 100 if effort.quick else None
        results = (
            attempt(drawn(name, skills, seed if skills else 0), method, seed, rounds, **given) for seed in range(runs)
        )
        return [float("inf") if result.objective is None else result.objective for result in results]

    def compared(figures: list[float], ours: list[float]) -> dict[str, float]:
        return {"paper_best": figures[0], "our_best": min(ours), "paper_mean": figures[1], "our_mean": fmean(ours)}

    def on_first_draw(name: str, skills: int, method: str) -> dict[str, float | None]:
        proof = exact(name, skills)
        return {"ours_on_draw_0": costs(name, skills, method)[0], "exact": proof.objective, "bound": proof.bound}

    for number, (key, parameters, skills) in SWEEPS.items():
        rows, settings = [], published(f"zuo/{key}")
        for *values, best, mean in settings[:: len(settings) // 3 + 1] if effort.quick else settings:
            given = {
                name: int(value) if value == int(value) else value
                for name, value in zip(parameters, values, strict=True)
            }
            rows.append(given | compared([best, mean], costs("C104", skills, "hsats", **given)))
        proof = exact("C104", skills)
        remark = f"C104 with {skills} skills. `exact` on draw 0: {proof.objective:.2f}, bound {proof.bound or 0:.2f}."
        yield Section(f"Table {number}: {' and '.join(parameters)}", rows, remark)

    names = [name for name in paths if name != "C104"]
    rows = []
    for name in names:
        bound = exact(name, 0).bound or 0
        for method, figures in zip(METHODS, published("zuo/table_10")[name], strict=True):
            flag = "below the bound" if figures[0] < bound - 0.01 else ""
            row = {"instance": name, "method": method} | compared(figures, costs(name, 0, method))
            rows.append(row | {"exact": exact(name, 0).objective, "bound": bound, "paper_is": flag})
    yield Section("Table 10: path length without skills", rows, "No solution can be shorter than the bound.")

    rows = [
        {"instance": name, "method": method}
        | compared(figures, costs(name, 3, method))
        | on_first_draw(name, 3, method)
        for name in names
        for method, figures in zip(METHODS, published("zuo/table_11")[name], strict=True)
    ]
    yield Section(
        "Table 11: total cost with three skills", rows, "The paper's draws are unknown: compare only the means."
    )

    rows = [
        {"instance": name, "skills": skills}
        | compared(figures, costs(name, skills, "hsats"))
        | on_first_draw(name, skills, "hsats")
        for name in names
        for skills, figures in zip((3, 4, 5), published("zuo/table_12")[name], strict=True)
    ]
    remark = f"We pay 100 a skill; the paper states no salaries beyond three. Runs for each of our figures: {runs}."
    yield Section("Table 12: HSATS with three, four and five skills", rows, remark)


def _paths(folder: Path | None, names: list[str]) -> dict[str, Path]:
    if folder is None:
        raise InputError("zuo needs Solomon's instances: pass the folder that holds C101.txt and the rest as --data")
    found = {
        path.stem.upper(): path for path in sorted(folder.glob("*")) if path.suffix.lower() in (".txt", ".vrp", ".csv")
    }
    for name in names:
        if name not in found:
            raise InputError(f"{folder}: it has no {name}.txt")
    return {name: found[name] for name in names}
