"""What the reproductions share: the effort, the tables and the published figures."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from staffopt.core.run import interrupted
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method

EXACT_SECONDS = 60
QUICK_EXACT_SECONDS = 3

Row = dict[str, Any]


@dataclass(frozen=True)
class Effort:
    """How much of a paper's experiments to rerun.

    Attributes
    ----------
    quick
        Whether to use fewer runs, fewer instances and shorter time limits.
    runs
        The number of runs. By default it is the paper's, if the paper made any.
    time_limit
        The time limit of each run of `exact`.
    data
        The folder with the benchmark instances that the paper uses.
    part
        The one part of the experiments to run, or None for all of them.
    """

    quick: bool = False
    runs: int | None = None
    time_limit: float | None = None
    data: Path | None = None
    part: str | None = None

    def run_count(self, full: int, quick: int) -> int:
        """Return the number of runs that the user asked for, or else the default."""
        if self.runs:
            return self.runs
        return quick if self.quick else full

    def solve_exactly(self, instance: Instance) -> Result:
        """Run `exact` within the time limit."""
        default = QUICK_EXACT_SECONDS if self.quick else EXACT_SECONDS
        return solve(instance, "exact", time_limit=self.time_limit or default)


class Section(NamedTuple):
    """One table of a reproduction, with the remark that is printed below it."""

    title: str
    rows: list[Row]
    remark: str = ""


def solve(
    instance: Instance,
    method: str,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float = 600,
    **parameters: Any,
) -> Result:
    """Run a method. Ctrl-C ends the reproduction, since half a run would distort it."""
    budget = Budget(time_limit, iterations, seed)
    result = run_method(instance, method, budget, parameters)
    if "interrupted" in result.details or interrupted.is_set():
        raise KeyboardInterrupt
    return result


@cache
def published(table: str) -> Any:
    """Return the figures of a published table, such as "zuo/table_10".

    The file holds the workforce paper's Tables 3 and 4, and Zuo et al.'s Tables 3 to 7
    and 10 to 12.
    """
    path = Path(__file__).with_name("published.json")
    return json.loads(path.read_text())[table]
