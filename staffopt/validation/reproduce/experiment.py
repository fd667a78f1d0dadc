"""What the reproductions share."""

import json
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from staffopt.core.run import interrupted
from staffopt.instances.base import Instance
from staffopt.running.result import Result
from staffopt.running.solving import Budget, run_method


@dataclass(frozen=True)
class Effort:
    quick: bool = False
    runs: int | None = None  # None: as many as the paper made, if it made any
    time_limit: float | None = None  # of each exact run
    data: Path | None = None
    part: str | None = None  # None: all of them

    def repeats(self, in_the_paper: int, when_quick: int) -> int:
        return self.runs or (when_quick if self.quick else in_the_paper)

    def exact(self, instance: Instance) -> Result:
        return attempt(
            instance, "exact", time_limit=self.time_limit or (3 if self.quick else 60)
        )


class Section(NamedTuple):
    title: str
    rows: list[dict[str, Any]]
    remark: str = ""


def attempt(
    instance: Instance,
    method: str,
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float = 600,
    **given: Any,
) -> Result:
    result = run_method(instance, method, Budget(time_limit, iterations, seed), given)
    if (
        "interrupted" in result.details or interrupted.is_set()
    ):  # half a run would be no reproduction
        raise KeyboardInterrupt
    return result


@cache
def published(table: str) -> Any:
    """Figures from the papers' tables: the workforce paper's 3 and 4, and Zuo et al.'s 3 to 7 and 10 to 12."""
    return json.loads(Path(__file__).with_name("published.json").read_text())[table]
