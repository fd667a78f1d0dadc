"""Run benchmarks, print their tables, and with --write put them into the manual."""

import argparse
import importlib
import os
import re
from pathlib import Path

from benchmarks.reporting import Figures

PAGE = Path(__file__).parents[1] / "docs" / "benchmarks.md"
# Each benchmark is "module:function", and is imported only when it runs.
BENCHMARKS = {
    "hsats": "routing:hsats",
    "skilled": "routing:skilled",
    "solomon-25": "bounds:solomon_25",
    "solomon": "bounds:solomon",
    "tasks-200": "bounds:two_hundred",
    "tasks-1000": "bounds:thousand",
    "plain": "routing:plain",
    "homberger": "routing:homberger",
    "site-dependent": "crews:site_dependent",
    "kovacs": "crews:kovacs",
    "workforce-20": "workforce:small",
    "workforce-200": "workforce:large",
    "workforce-800": "workforce:very_large",
    "teams": "teams:teams",
    "uniform": "rotation:uniform",
    "shifts": "rotation:shifts",
    "ordered": "schedules:ordered",
    "slots": "schedules:slots",
    "examples": "own_problems:examples",
    "certificates": "certificates:certificates",
    "saved": "saved:solomon",
    "first-run": "overheads:first_run",
    "study": "overheads:study",
    "reading": "overheads:reading",
}


def main() -> None:
    arguments = _parse_arguments()
    # Every solver gets one core. This has to be set before NumPy loads.
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
    for name in arguments.names or BENCHMARKS:
        module_name, function_name = BENCHMARKS[name].split(":")
        module = importlib.import_module(f"benchmarks.{module_name}")
        benchmark = getattr(module, function_name)
        parts = list(benchmark(arguments.data))
        print(name, *parts, sep="\n\n", end="\n\n", flush=True)
        if arguments.write:
            _write_into_manual(name, parts)


def _parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"of {', '.join(BENCHMARKS)}; default: all",
    )
    parser.add_argument(
        "--data",
        type=Path,
        default=Path("../shared/data"),
        help="see docs/benchmarks.md",
    )
    parser.add_argument(
        "--write",
        action="store_true",
        help="replace their tables in docs/benchmarks.md",
    )
    arguments = parser.parse_args()
    for name in arguments.names:
        if name not in BENCHMARKS:
            parser.error(f"unknown benchmark {name}")
    return arguments


def _write_into_manual(name: str, parts: list[str | Figures]) -> None:
    """Replace the text between a benchmark's two markers in the manual."""
    texts = [
        part.for_the_manual() if isinstance(part, Figures) else part for part in parts
    ]
    block = f"<!-- {name} -->\n" + "\n\n".join(texts) + "\n<!-- end -->"
    page = PAGE.read_text("utf-8")
    old = re.search(f"<!-- {name} -->.*?<!-- end -->", page, re.DOTALL)
    assert old, f"{PAGE} has no place for {name}"
    PAGE.write_text(page.replace(old[0], block), "utf-8")


if __name__ == "__main__":
    main()
