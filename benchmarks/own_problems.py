"""The problems in examples/ on their public instances, against the published optima."""

import csv
from pathlib import Path

import staffopt
from benchmarks.reporting import Figures, Report, on_all, table
from examples import home_care, nurses

HEADER = ["Instance", "Published", "Status", "Objective", "Seconds"]
HALF_A_DIGIT = 5e-4  # The published values have three decimals at most.


def examples(data: Path) -> Report:
    """Prove the nurse rosters, and the home-care days with 10 patients."""
    cases = []
    for name, value in _published(data / "nurses/optima.csv"):
        cases.append((data / f"nurses/{name}.txt", nurses.problem, value))
    for name, value in _published(data / "home-care/best.csv"):
        if "_10_" in name:
            cases.append((data / f"home-care/{name}.json", home_care.problem, value))

    rows = []
    proved = 0
    for path, problem, value in cases:
        result = staffopt.solve(staffopt.read(path, problem=problem))
        is_valid = result.bound <= float(value) + HALF_A_DIGIT
        assert is_valid, f"{path.stem}: the bound is above a known solution"
        if result.status == "optimal" and result.bound >= float(value) - HALF_A_DIGIT:
            proved += 1
        objective = f"{result.objective:.3f}".removesuffix(".000")
        rows.append((path.stem, value, result.status, objective, result.seconds))
    yield table(HEADER, rows)
    yield Figures(on_all("The published value is proved optimal", proved, len(rows)))


def _published(path: Path) -> list[list[str]]:
    """Return the name and the value in each row of a table, below its heading."""
    with path.open(newline="") as file:
        return list(csv.reader(file))[1:]
