"""Results as terminal text. Users' names are never read as Rich markup."""

import io
import re
import sys
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from staffopt.checkers.breakdown import Breakdown
from staffopt.checkers.verdict import Verdict
from staffopt.core.errors import counted
from staffopt.core.notes import assumptions_among, ignored_among
from staffopt.instances import display
from staffopt.instances.base import Instance
from staffopt.instances.solution import Solution
from staffopt.report import progress
from staffopt.report.cells import Rows, heading, number, percent, shown, used_columns
from staffopt.running.result import Result

if TYPE_CHECKING:
    from staffopt.validation.gaps import GapEntry, Gaps

Printable = Text | Table

SHOWN_ROWS = 60
PIPED_WIDTH = 160  # The width of the output where no terminal sets one.
_STATUS_STYLES = {
    "optimal": "bold green",
    "feasible": "bold yellow",
    "infeasible": "bold red",
    "unknown": "bold red",
}
# A number, a percentage, a range of percentages, or a mark in place of a number.
_NUMERIC_TEXT = re.compile(r"|none|x|[-+.\de%]+( to .*%)?")


def styled(text: str, style: str = "") -> Text:
    """Return text in a Rich style, without reading the text as markup."""
    return Text(text, style)


def table_of(rows: Rows) -> Table:
    """Return a table of the rows, without the columns in which every cell is empty."""
    columns = used_columns(rows)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for column in columns:
        is_numeric = all(is_number(row.get(column)) for row in rows)
        table.add_column(
            Text(column), justify="right" if is_numeric else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(number(row.get(column))) for column in columns))
    return table


def is_number(cell: object) -> bool:
    """Return whether a cell may stand in a right-aligned column of numbers."""
    return not isinstance(cell, str) or _NUMERIC_TEXT.fullmatch(cell) is not None


def show(printable: Printable) -> None:
    """Print text or a table on standard output."""
    _print(_console(), printable)


def plain_text(printables: Iterable[Printable]) -> str:
    """Return text and tables as they would be printed into a file."""
    buffer = io.StringIO()
    console = Console(
        file=buffer,
        width=PIPED_WIDTH,
        color_system=None,
        force_jupyter=False,
        highlight=False,
    )
    for printable in printables:
        _print(console, printable)
    return buffer.getvalue().removesuffix("\n")


def say(text: str, style: str = "") -> None:
    """Print a line, which is not wrapped."""
    show(styled(text, style))


def show_table(rows: Rows, most: int | None = None) -> None:
    """Print the first `most` rows, and count any that are left out."""
    visible = rows[:most]
    show(table_of(visible))
    hidden = len(rows) - len(visible)
    if hidden:
        say(f"and {counted(hidden, 'more row')}; -o FILE saves them all", "dim")


def show_rows(rows: Rows) -> None:
    """Print a table in which a column's name decides how its values are formatted."""
    columns = used_columns(rows)
    show_table(
        [{heading(key): shown(key, row.get(key)) for key in columns} for row in rows]
    )


def title_of(instance: Instance) -> str:
    """Return an instance's name, problem, size and conventions in one line."""
    conventions = conventions_of(instance)
    return f"{instance.name}: {instance.problem}, {instance.size}{conventions}"


def conventions_of(instance: Instance) -> str:
    """Return the settings on which a score depends, each after a comma."""
    return "".join(f", {key} {value}" for key, value in instance.conventions.items())


def show_heading(instance: Instance) -> None:
    say(title_of(instance), "bold")


def show_status(status: str, style: str, remarks: Sequence[str] = ()) -> None:
    """Print a verdict, and directly below it what qualifies the verdict."""
    say(status, style)
    show_qualifications(remarks)


def show_qualifications(remarks: Sequence[str] = ()) -> None:
    """Print what the command has ignored or assumed, and the remarks on a solution."""
    notes = progress.notes_so_far()
    assumptions = assumptions_among(notes)
    for line in display.caveats(ignored_among(notes), remarks, assumptions):
        say(line, "yellow")


def show_result(result: Result, most: int | None = SHOWN_ROWS) -> None:
    """Print a result's status, and the first `most` rows of its solution."""
    show_heading(result.instance)
    show_status(headline(result), _STATUS_STYLES[result.status], result.remarks)
    if result.breakdown is not None:
        show_breakdown(result.breakdown, most)
    elif result.solution:
        say("")
        show_table(_rows_of(result.solution), most)


def _rows_of(solution: Solution) -> Sequence[dict[str, Any]]:
    """Return rows to show. A sequence of them may be huge, and is not copied."""
    return solution.rows() if isinstance(solution, Mapping) else solution


def show_breakdown(breakdown: Breakdown, most: int | None = SHOWN_ROWS) -> None:
    """Print the tables that a checker derives from a solution, such as a timetable."""
    for rows in breakdown.tables().values():
        if rows:
            say("")
            show_table([_with_two_decimals(row) for row in rows], most)
    closing_line = breakdown.closing_line(most)
    if closing_line:
        say(f"\n{closing_line}", "bold")


def show_verdict(instance: Instance, verdict: Verdict) -> None:
    """Print the score of a valid solution, or the violations of an invalid one."""
    show_heading(instance)
    if verdict.feasible:
        status = f"valid: {score(instance, verdict.objective, verdict.secondary)}"
        show_status(status, _STATUS_STYLES["optimal"], verdict.remarks)
        if verdict.breakdown is not None:
            show_breakdown(verdict.breakdown)
        return

    violations = counted(len(verdict.violations), "violation")
    say(f"invalid: {violations}", _STATUS_STYLES["infeasible"])
    for violation in verdict.violations:
        say(f"  {violation.rule}: {violation.message}")
    show_qualifications(instance.caveats)


def show_gaps(gaps: "Gaps") -> None:
    """Print the reference, each method's gap to it, and any cross-check."""
    reference = gaps.reference
    show_heading(reference.instance)
    style = _STATUS_STYLES[reference.status]
    show_status(headline(reference), style, reference.remarks)
    if gaps.entries:
        say("")
        show_table([_entry_row(entry, reference) for entry in gaps.entries])
    for entry in gaps.entries:
        if entry.error:
            say(f"{entry.method}: {entry.error}")
    if gaps.cross_check:
        _show_cross_check(gaps.cross_check, reference)


def headline(result: Result) -> str:
    """Return a result's status, score, bound and origin in one line."""
    return f"{result.status}: {_finding(result)} ({_origin(result)})"


def score(instance: Instance, objective: float | None, secondary: float | None) -> str:
    """Return the objective and any secondary objective, each after its name."""
    text = f"{instance.objective_name} {number(objective)}"
    if secondary is not None:
        text += f", {instance.secondary_name} {number(secondary)}"
    return text


def _finding(result: Result) -> str:
    """Return the score and how far it is proved, or why there is no solution."""
    bound = "" if result.bound is None else f"bound {number(result.bound)}"
    if result.objective is None:
        return "; ".join(filter(None, [result.reason, bound]))

    scored = score(result.instance, result.objective, result.secondary)
    if result.status == "optimal":
        return f"{scored}, proved"
    if result.bound is None:
        return f"{scored}, no bound"
    gap = _gap(result.gap, result.objective, result.bound)
    return f"{scored}, {bound}, gap at most {gap}"


def _origin(result: Result) -> str:
    """Return the method, its time, and any circumstances of the run."""
    details = result.details
    text = f"{result.method}, {result.seconds:.2f} s"
    if "interrupted" in details:
        text += ", interrupted"
    if details.get("solution_from"):
        text += f"; solution from {details['solution_from']}"
    if details.get("saved_in"):
        text += f"; saved in {details['saved_in']}"
    if details.get("draw") == "approximate":
        text += "; the draw is only approximately uniform"
    return text


def _show_cross_check(results: Sequence[Result], reference: Result) -> None:
    confirming = []
    if reference.status in ("optimal", "infeasible"):
        confirming = [r.method for r in results if r.status == reference.status]
    methods = ", ".join(confirming) or "none"
    say(f"\ncross-check: no contradiction; confirmed by {methods}", "bold")
    for result in results:
        say(f"  {headline(result)}")


def _entry_row(entry: "GapEntry", reference: Result) -> dict[str, object]:
    instance = reference.instance
    return {
        "method": entry.method,
        "parameters": entry.parameters_not_in_label,
        instance.objective_name: "none" if entry.objective is None else entry.objective,
        "gap": _gap_range(entry, reference),
        instance.secondary_name or "secondary": entry.secondary,
        f"excess {instance.secondary_name}": entry.secondary_gap,
        "seconds": None if entry.seconds is None else f"{entry.seconds:.2f}",
    }


def _gap_range(entry: "GapEntry", reference: Result) -> str:
    """Return a method's gap, which is a range where the optimum is not proved."""
    if entry.objective is None or reference.objective is None:
        return "-"
    to_best = _gap(entry.gap, entry.objective, reference.objective)
    if reference.bound is None:
        return f"at least {to_best}"
    if reference.bound == reference.objective:
        return to_best
    to_bound = _gap(entry.gap_at_most, entry.objective, reference.bound)
    return f"{to_best} to {to_bound}"


def _gap(fraction: float | None, objective: float, reference: float) -> str:
    """Return a gap as a percentage, or as a difference where no ratio exists."""
    if fraction is None:
        return f"{number(abs(objective - reference))} (absolute)"
    return percent(fraction)


def _with_two_decimals(row: Mapping[str, object]) -> dict[str, object]:
    """Round a row's numbers, but for those so small that rounding would hide them."""
    rounded = dict(row)
    for column, value in row.items():
        if isinstance(value, float) and abs(value) >= 0.1:
            rounded[column] = f"{value:.2f}"
    return rounded


def _print(console: Console, printable: Printable) -> None:
    # Lines are left to the terminal to wrap, so that a command can be copied whole.
    console.print(printable, soft_wrap=isinstance(printable, Text))


def _console() -> Console:
    progress.clear()
    if hasattr(sys.stdout, "reconfigure"):
        # A legacy console may lack some letters of a name.
        sys.stdout.reconfigure(errors="backslashreplace")
    width = None if sys.stdout.isatty() else PIPED_WIDTH
    return Console(highlight=False, width=width)
