"""What `explain` says of an instance, and `gap` and `hunt` of a user's own model."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from staffopt.core.errors import counted, listed
from staffopt.report.cells import number
from staffopt.report.documents import BLANK, Block, Line, show, table
from staffopt.report.terminal import SHOWN_ROWS
from staffopt.validation.user_code.user_models import comparison_rows

if TYPE_CHECKING:
    from staffopt.teaching.judging import Judgement

SHOWN_VIOLATIONS = 15
SHOWN_A_FAMILY = 30
SHOWN_NODES = 31
_UNSOLVED = {
    "infeasible": "has no solution",
    "unbounded": "is unbounded",
    "unknown": "was not solved in time",
}
_COLOURS = {"agrees": "bold green", "undecided": "bold yellow"}


def comparison(rows: list[dict[str, Any]]) -> Iterator[Block]:
    yield from table(
        [{key: value for key, value in row.items() if key != "reason"} for row in rows],
        by_name=True,
    )
    yield from (Line(row["reason"]) for row in rows if "reason" in row)


def judgements(found: "Sequence[Judgement]") -> Iterator[Block]:
    yield BLANK
    yield from table(comparison_rows(found))
    for each in found:
        yield Line(
            f"{each.model}: {each.verdict}: {each.reason}",
            _COLOURS.get(each.verdict, "bold red"),
        )
        if each.verdict == "too loose" and each.variables:
            values = (
                f"{name} = {number(value)}" for name, value in each.variables.items()
            )
            yield Line(f"  its solution: {listed(values, most=20)}")


def show_judgements(found: "Sequence[Judgement]") -> None:
    if found:
        show(judgements(found))


def dropped(found: dict[str, Any]) -> Iterator[Block]:
    reference, claimed, violations = (
        found["reference"],
        found["model_objective"],
        found["violations"],
    )
    it = "it" if len(found["families"]) == 1 else "them"
    yield from (
        Line(f"{found['method']} without {each['name']}: {each['sentence']}")
        for each in found["families"]
    )
    yield Line(
        f"with {it}: {reference['status']} {number(reference['objective'])}".rstrip()
    )
    if found["solution"] is None:
        yield Line(
            f"without {it}: {'still infeasible' if found['is_infeasible'] else 'no solution found in time'}"
        )
        return
    yield Line(f"without {it}: the model claims {number(claimed)}")
    if violations:
        yield Line("the checker rejects that solution:", "bold red")
        yield from (
            Line(f"  {each['rule']}: {each['message']}")
            for each in violations[:SHOWN_VIOLATIONS]
        )
        if len(violations) > SHOWN_VIOLATIONS:
            yield Line(f"  and {len(violations) - SHOWN_VIOLATIONS} more")
    elif number(claimed) != number(found["objective"]):
        yield Line(
            f"the solution is valid, but the checker scores it {number(found['objective'])}",
            "bold red",
        )
    else:
        why = (
            f"other instances need {it}"
            if found["role"] == "essential"
            else f"marked as {found['role']}"
        )
        yield Line(f"the checker accepts that solution: {why}")
    if found["solution"]:
        yield BLANK
        yield from table(
            found["timetable"] or found["solution"],
            SHOWN_ROWS,
            by_name=bool(found["timetable"]),
        )


def relaxation(found: dict[str, Any]) -> Iterator[Block]:
    yield BLANK
    if found["status"] != "optimal":
        yield Line(
            f"{found['method']}: the LP relaxation {_UNSOLVED[found['status']]}",
            "bold red",
        )
        return
    fractional = counted(
        sum(variable["fractional"] for variable in found["variables"]),
        "fractional variable",
    )
    yield Line(
        f"{found['method']}: LP bound {number(found['lp_bound'])}, with {fractional}",
        "bold",
    )
    for members in _by_family(found["variables"]):
        yield BLANK
        rows = [
            {
                "variable": each["name"],
                "value": each["value"],
                "reduced_cost": each["reduced_cost"] or None,
            }
            | {"note": "fractional" if each["fractional"] else None}
            for each in sorted(members, key=lambda each: not each["fractional"])
        ]
        yield from table(rows, SHOWN_A_FAMILY)
    yield BLANK
    if found["prices"]:
        yield Line(
            "Dual prices: how much the LP bound changes for each unit that a row's side rises",
            "bold",
        )
    else:
        yield Line("Every dual price is zero")
    for members in _by_family(found["prices"]):
        yield BLANK
        rows = [
            {
                "constraint": each["name"],
                "side": f"{each['sense']} {number(each['side'])}",
                "price": each["price"],
            }
            for each in sorted(members, key=lambda each: -abs(each["price"]))
        ]
        yield from table(rows, SHOWN_A_FAMILY)


def trees(found: Sequence[dict[str, Any]]) -> Iterator[Block]:
    rows = []
    for tree in found:
        fates = Counter(node["fate"] for node in tree["nodes"])
        rows.append(
            {
                key: tree[key]
                for key in ("method", "lp_bound", "status", "objective", "bound")
            }
            | {"nodes": len(tree["nodes"]), "depth": tree["depth"]}
            | {fate: fates[fate] for fate in ("pruned", "infeasible", "open")}
        )
    yield BLANK
    yield from table(rows)
    for tree in found:
        if 1 < len(tree["nodes"]) <= SHOWN_NODES:
            yield from (BLANK, Line(tree["method"], "bold"))
            yield from table(
                [{"node": index} | node for index, node in enumerate(tree["nodes"])]
            )


def _by_family(entries: list[dict[str, Any]]) -> list[list[dict[str, Any]]]:
    families = defaultdict(list)
    for entry in entries:
        families[entry["family"]].append(entry)
    return list(families.values())
