"""Results as terminal text. Users' names are never read as markup."""

import re
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from staffopt.checkers.breakdown import Breakdown
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import counted
from staffopt.core.notes import ignored_among
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.report import progress
from staffopt.report.cells import Rows, heading, number, percent, shown, used_columns
from staffopt.running.result import Result

if TYPE_CHECKING:
    from staffopt.validation.gaps import GapEntry, Gaps

SHOWN_ROWS = 60
_COLOURS = {
    "optimal": "bold green",
    "feasible": "bold yellow",
    "infeasible": "bold red",
    "unknown": "bold red",
}


def say(text: str, style: str = "") -> None:
    _console().print(Text(text, style), soft_wrap=True)


def show_table(rows: Rows, most: int | None = None) -> None:
    """Columns in which every cell is empty are left out."""
    columns = used_columns(visible := rows[:most])
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for key in columns:
        numeric = all(is_number(row.get(key)) for row in visible)
        table.add_column(
            Text(key), justify="right" if numeric else "left", overflow="fold"
        )
    for row in visible:
        table.add_row(*(Text(number(row.get(key))) for key in columns))
    _console().print(table)
    if len(rows) > len(visible):
        say(
            f"and {counted(len(rows) - len(visible), 'more row')}; -o FILE saves them all",
            "dim",
        )


def show_rows(rows: Rows) -> None:
    """A table whose columns' names say how their values read."""
    columns = used_columns(rows)
    show_table(
        [{heading(key): shown(key, row.get(key)) for key in columns} for row in rows]
    )


def title_of(instance: Instance) -> str:
    conventions = "".join(
        f", {key} {value}" for key, value in instance.conventions.items()
    )
    return f"{instance.name}: {instance.problem}, {instance.size}{conventions}"


def show_heading(instance: Instance) -> None:
    say(title_of(instance), "bold")


def show_status(status: str, style: str, remarks: Sequence[str] = ()) -> None:
    """Print a verdict, and directly below it what qualifies it."""
    say(status, style)
    show_qualifications(remarks)


def show_qualifications(remarks: Sequence[str] = ()) -> None:
    for line in qualifications(remarks):
        say(line, "yellow")


def qualifications(remarks: Sequence[str] = ()) -> list[str]:
    """Word all that the running command has ignored, and the remarks on a solution."""
    return display.qualifications(ignored_among(progress.notes_so_far()), remarks)


def show_result(result: Result, most: int | None = SHOWN_ROWS) -> None:
    show_heading(result.instance)
    show_status(headline(result), _COLOURS[result.status], result.remarks)
    if result.breakdown is not None:
        show_breakdown(result.breakdown, most)
    elif result.solution:
        say("")
        show_table(result.solution, most)


def show_breakdown(breakdown: Breakdown, most: int | None = SHOWN_ROWS) -> None:
    for rows in breakdown.tables().values():
        if rows:
            say("")
            show_table(
                [
                    {key: _to_hundredths(value) for key, value in row.items()}
                    for row in rows
                ],
                most,
            )
    if line := breakdown.closing_line(most):
        say(f"\n{line}", "bold")


def _to_hundredths(value: Any) -> Any:
    return f"{value:.2f}" if isinstance(value, float) and abs(value) >= 0.1 else value


def show_verdict(instance: Instance, verdict: Verdict) -> None:
    show_heading(instance)
    if verdict.feasible:
        show_status(
            f"valid: {score(instance, verdict.objective, verdict.secondary)}",
            _COLOURS["optimal"],
            verdict.remarks,
        )
        if verdict.breakdown is not None:
            show_breakdown(verdict.breakdown)
        return
    say(
        f"invalid: {counted(len(verdict.violations), 'violation')}",
        _COLOURS["infeasible"],
    )
    for violation in verdict.violations:
        say(f"  {violation.rule}: {violation.message}")
    show_qualifications()


def show_gaps(gaps: "Gaps") -> None:
    reference = gaps.reference
    show_heading(reference.instance)
    show_status(headline(reference), _COLOURS[reference.status], reference.remarks)
    if gaps.entries:
        say("")
        show_table([_entry_row(entry, reference) for entry in gaps.entries])
    for entry in gaps.entries:
        if entry.error:
            say(f"{entry.method}: {entry.error}")
    if gaps.cross_check:
        proofs = [r for r in gaps.cross_check if r.status in ("optimal", "infeasible")]
        decided = [r.method for r in proofs if r.status == gaps.reference.status]
        say(
            f"\ncross-check: no contradiction; confirmed by {', '.join(decided) or 'none'}",
            "bold",
        )
        for result in gaps.cross_check:
            say(f"  {headline(result)}")


def headline(result: Result) -> str:
    """The status in one line."""
    how = f"{result.method}, {result.seconds:.2f} s" + (
        ", interrupted" if "interrupted" in result.details else ""
    )
    if origin := result.details.get("solution_from"):
        how += f"; solution from {origin}"
    if saved := result.details.get("saved_in"):
        how += f"; saved in {saved}"
    if result.details.get("draw") == "approximate":
        how += "; the draw is only approximately uniform"
    bound = "" if result.bound is None else f"bound {number(result.bound)}"
    if result.objective is None:
        return f"{result.status}: {'; '.join(filter(None, [result.reason, bound]))} ({how})"
    found = score(result.instance, result.objective, result.secondary)
    if result.status == "optimal":
        return f"optimal: {found}, proved ({how})"
    if result.bound is None:
        return f"feasible: {found}, no bound ({how})"
    return f"feasible: {found}, {bound}, gap at most {_gap(result.gap, result.objective, result.bound)} ({how})"


def _entry_row(entry: "GapEntry", reference: Result) -> dict[str, Any]:
    instance = reference.instance
    distance = "-"
    if entry.objective is not None and reference.objective is not None:
        distance = _gap(entry.gap, entry.objective, reference.objective)
        if reference.bound is None:
            distance = f"at least {distance}"
        elif reference.bound != reference.objective:
            distance += (
                f" to {_gap(entry.gap_at_most, entry.objective, reference.bound)}"
            )
    return {
        "method": entry.method,
        "parameters": entry.unsaid_parameters,
        instance.objective_name: "none" if entry.objective is None else entry.objective,
        "gap": distance,
        instance.secondary_name or "secondary": entry.secondary,
        f"excess {instance.secondary_name}": entry.secondary_gap,
        "seconds": None if entry.seconds is None else f"{entry.seconds:.2f}",
    }


def score(instance: Instance, objective: float | None, secondary: float | None) -> str:
    second = (
        "" if secondary is None else f", {instance.secondary_name} {number(secondary)}"
    )
    return f"{instance.objective_name} {number(objective)}{second}"


def _gap(fraction: float | None, objective: float, reference: float) -> str:
    return (
        f"{number(abs(objective - reference))} (absolute)"
        if fraction is None
        else percent(fraction)
    )


def is_number(cell: Any) -> bool:
    return (
        not isinstance(cell, str)
        or re.fullmatch(r"|none|x|[-+.\de%]+( to .*%)?", cell) is not None
    )


def _console() -> Console:
    progress.clear()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(
            errors="backslashreplace"
        )  # a legacy console may lack a name's letters
    return Console(highlight=False, width=None if sys.stdout.isatty() else 160)
