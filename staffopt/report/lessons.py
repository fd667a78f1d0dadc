"""The terminal side of `explain` on an instance."""

from typing import Any

from staffopt.report.cells import number
from staffopt.report.terminal import headline, say, show_rows, show_table
from staffopt.running.result import Result

SHOWN_VIOLATIONS = 15


def show_comparison(rows: list[dict[str, Any]]) -> None:
    show_rows([{key: value for key, value in row.items() if key != "reason"} for row in rows])
    for row in rows:
        if "reason" in row:
            say(row["reason"])


def show_drop(found: dict[str, Any]) -> None:
    reference, claimed, violations = found["reference"], found["model_objective"], found["violations"]
    say(f"{found['method']} without {found['dropped']}: {found['sentence']}")
    say(f"with it: {reference['status']} {number(reference['objective'])}")
    if found["solution"] is None:
        say("without it: no solution found")
        return
    say(f"without it: the model claims {number(claimed)}")
    if violations:
        say("the checker rejects that solution:", "bold red")
        for violation in violations[:SHOWN_VIOLATIONS]:
            say(f"  {violation['rule']}: {violation['message']}")
        if len(violations) > SHOWN_VIOLATIONS:
            say(f"  and {len(violations) - SHOWN_VIOLATIONS} more")
    elif number(claimed) != number(found["objective"]):
        say(f"the solution is valid, but the checker scores it {number(found['objective'])}", "bold red")
    else:
        why = "other instances need it" if found["role"] == "essential" else f"the family is marked as {found['role']}"
        say(f"the checker accepts that solution: {why}")


def show_steps(result: Result) -> None:
    """Lines through rows and columns show as > and v. A forbidden pair is x."""
    rows, columns = result.details.get("rows", []), result.details.get("columns", [])
    for count, step in enumerate(result.details.get("steps", []), start=1):
        say(f"\n{count}. {step['action']}", "bold")
        # Distinct keys even for columns of the same name
        headings = [
            (f"v {name}" if j in step["covered_columns"] else name) + "\u200b" * columns[:j].count(name)
            for j, name in enumerate(columns)
        ]
        show_table(
            [
                {" ": f"{'>' if i in step['covered_rows'] else ' '} {name}"}
                | {heading: "x" if cell is None else cell for heading, cell in zip(headings, cells, strict=True)}
                for i, (name, cells) in enumerate(zip(rows, step["matrix"], strict=True))
            ]
        )
    if result.solution is not None:
        say("\nNow each row can have a zero in a column of its own:", "bold")
        show_table(result.solution)
    say(headline(result))
