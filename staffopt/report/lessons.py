"""The findings of `teaching/` in words and tables.

`explain` prints all of these. `gap` and `hunt` print the judgements of users' models.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from staffopt.core.errors import counted, listed
from staffopt.report.cells import Rows, number
from staffopt.report.documents import BLANK, Block, Line, show, table
from staffopt.report.terminal import SHOWN_ROWS
from staffopt.validation.user_code.user_models import comparison_rows

if TYPE_CHECKING:
    from staffopt.teaching.judging import Judgement

Facts = Mapping[str, Any]  # A part of the JSON document of `explain`.

SHOWN_VIOLATIONS = 15
SHOWN_VARIABLES = 20
SHOWN_PER_FAMILY = 30
SHOWN_NODES = 31
MOST_FAMILY_TABLES = 20  # The entries of more families share one table.
_UNSOLVED = {
    "infeasible": "has no solution",
    "unbounded": "is unbounded",
    "unknown": "was not solved in time",
}
_VERDICT_STYLES = {"agrees": "bold green", "undecided": "bold yellow"}
_PRICES_HEADING = (
    "Dual prices: how much the LP bound changes for each unit that a row's side rises"
)


def outline(facts: Facts) -> Iterator[Block]:
    """Yield the objective of a model, and its families of variables and of rows."""
    yield BLANK
    yield Line(f"{facts['method']}: {facts['objective']}", "bold")
    for key, title in (("variables", "variable"), ("constraints", "constraint")):
        rows = []
        for family in facts[key]:
            figures = {column: value or None for column, value in family.items()}
            rows.append({title: figures.pop("name"), **figures})
        yield BLANK
        yield from table(rows, SHOWN_PER_FAMILY)


def comparison(formulations: Rows) -> Iterator[Block]:
    """Yield a table of the formulations, and why any of them refused the instance."""
    rows = [
        {key: value for key, value in formulation.items() if key != "reason"}
        for formulation in formulations
    ]
    yield from table(rows, by_name=True)
    for formulation in formulations:
        if "reason" in formulation:
            yield Line(formulation["reason"])


def judgements(judged: "Sequence[Judgement]") -> Iterator[Block]:
    """Yield a table of the user's models beside ours, and the verdict on each."""
    yield BLANK
    yield from table(comparison_rows(judged))
    for judgement in judged:
        style = _VERDICT_STYLES.get(judgement.verdict, "bold red")
        yield Line(f"{judgement.model}: {judgement.verdict}: {judgement.reason}", style)
        if judgement.verdict == "too loose" and judgement.variables:
            variables = judgement.variables.items()
            values = [f"{name} = {number(value)}" for name, value in variables]
            yield Line(f"  its solution: {listed(values, most=SHOWN_VARIABLES)}")


def show_judgements(judged: "Sequence[Judgement]") -> None:
    """Print the judgements of the user's models, if there are any."""
    if judged:
        show(judgements(judged))


def dropped(facts: Facts, has_roles: bool) -> Iterator[Block]:
    """Yield what a model finds with and without some families of constraints.

    Only our own families have roles, such as essential, that tests have confirmed.
    """
    for family in facts["families"]:
        yield Line(f"{facts['method']} without {family['name']}: {family['sentence']}")

    pronoun = "it" if len(facts["families"]) == 1 else "them"
    reference = facts["reference"]
    optimum = f"{reference['status']} {number(reference['objective'])}".rstrip()
    yield Line(f"with {pronoun}: {optimum}")
    if facts["solution"] is None:
        if facts["is_infeasible"]:
            yield Line(f"without {pronoun}: still infeasible")
        elif facts["is_unbounded"]:
            yield Line(f"without {pronoun}: the objective has no limit")
        else:
            yield Line(f"without {pronoun}: no solution found in time")
        return

    claimed = number(facts["model_objective"])
    yield Line(f"without {pronoun}: the model claims {claimed}")
    yield from _checkers_verdict(facts, pronoun, has_roles)
    if facts["solution"]:
        yield BLANK
        if facts["timetable"]:
            yield from table(facts["timetable"], SHOWN_ROWS, by_name=True)
        else:
            yield from table(_solution_rows(facts["solution"]), SHOWN_ROWS)


def _solution_rows(solution: Rows | Mapping[str, Facts]) -> Rows:
    """Return a solution's rows. JSON may hold it as {variable: {index: value}}."""
    if not isinstance(solution, Mapping):
        return solution
    return [
        {"variable": variable, "index": index or None, "value": value}
        for variable, entries in solution.items()
        for index, value in entries.items()
    ]


def _checkers_verdict(facts: Facts, pronoun: str, has_roles: bool) -> Iterator[Block]:
    """Yield what the checker says of the solution of a model that lacks constraints."""
    violations = facts["violations"]
    score = number(facts["objective"])
    if violations:
        yield Line("the checker rejects that solution:", "bold red")
        for violation in violations[:SHOWN_VIOLATIONS]:
            yield Line(f"  {violation['rule']}: {violation['message']}")
        if len(violations) > SHOWN_VIOLATIONS:
            yield Line(f"  and {len(violations) - SHOWN_VIOLATIONS} more")
    elif score != number(facts["model_objective"]):
        text = f"the solution is valid, but the checker scores it {score}"
        yield Line(text, "bold red")
    elif not has_roles:
        yield Line(
            f"the checker accepts that solution: other instances may need {pronoun}"
        )
    elif facts["role"] == "essential":
        yield Line(f"the checker accepts that solution: other instances need {pronoun}")
    else:
        yield Line(f"the checker accepts that solution: marked as {facts['role']}")


def relaxation(facts: Facts) -> Iterator[Block]:
    """Yield an LP relaxation's bound, and its values and dual prices by family."""
    method = facts["method"]
    yield BLANK
    if facts["status"] != "optimal":
        outcome = _UNSOLVED[facts["status"]]
        yield Line(f"{method}: the LP relaxation {outcome}", "bold red")
        return

    fractional = [variable for variable in facts["variables"] if variable["fractional"]]
    count = counted(len(fractional), "fractional variable")
    yield Line(f"{method}: LP bound {number(facts['lp_bound'])}, with {count}", "bold")
    for variables in _by_family(facts["variables"]):
        variables.sort(key=lambda variable: not variable["fractional"])
        yield BLANK
        yield from table(list(map(_variable_row, variables)), SHOWN_PER_FAMILY)

    yield BLANK
    if facts["prices"]:
        yield Line(_PRICES_HEADING, "bold")
    else:
        yield Line("Every dual price is zero")
    for constraints in _by_family(facts["prices"]):
        constraints.sort(key=lambda constraint: -abs(constraint["price"]))
        yield BLANK
        yield from table(list(map(_price_row, constraints)), SHOWN_PER_FAMILY)


def _variable_row(variable: Facts) -> Facts:
    return {
        "variable": variable["name"],
        "value": variable["value"],
        "reduced_cost": variable["reduced_cost"] or None,
        "note": "fractional" if variable["fractional"] else None,
    }


def _price_row(constraint: Facts) -> Facts:
    return {
        "constraint": constraint["name"],
        "side": f"{constraint['sense']} {number(constraint['side'])}",
        "price": constraint["price"],
    }


def _by_family(entries: Rows) -> list[list[Facts]]:
    families = defaultdict(list)
    for entry in entries:
        families[entry["family"]].append(entry)
    if len(families) > MOST_FAMILY_TABLES:
        return [list(entries)]
    return list(families.values())


def trees(searches: Sequence[Facts]) -> Iterator[Block]:
    """Yield a summary of the branch-and-bound trees, and the nodes of small trees."""
    yield BLANK
    yield from table([_tree_row(tree) for tree in searches])
    for tree in searches:
        nodes = tree["nodes"]
        if 1 < len(nodes) <= SHOWN_NODES:
            numbered = [{"node": index} | node for index, node in enumerate(nodes)]
            yield BLANK
            yield Line(tree["method"], "bold")
            yield from table(numbered)


def _tree_row(tree: Facts) -> Facts:
    fates = Counter(node["fate"] for node in tree["nodes"])
    return {
        "method": tree["method"],
        "lp_bound": tree["lp_bound"],
        "status": tree["status"],
        "objective": tree["objective"],
        "bound": tree["bound"],
        "nodes": len(tree["nodes"]),
        "depth": tree["depth"],
        "pruned": fates["pruned"],
        "infeasible": fates["infeasible"],
        "open": fates["open"],
    }
