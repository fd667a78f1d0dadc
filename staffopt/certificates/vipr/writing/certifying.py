"""Prove an instance's optimum, and write the proof as a VIPR 1.0 certificate."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

from staffopt.catalog import problem_of
from staffopt.certificates.vipr.statement import HEADING, Claim, Statement, Vector
from staffopt.certificates.vipr.verification.rules import MOST_HELD, ROW_SIZE
from staffopt.certificates.vipr.writing.derivations import LETTERS, Derivations, pairs
from staffopt.certificates.vipr.writing.solutions import ExactIncumbent
from staffopt.core.errors import UnsuitableError, format_number, notices
from staffopt.core.run import OutOfTime, Run, catching_interrupts, progress
from staffopt.formats.files import disk
from staffopt.instances.base import Instance
from staffopt.running.solving import Budget, run_method
from staffopt.solvers.mip.branch_and_bound import Tree

# Shares of the time that is left. The rest is for writing, which takes about half as long as the search.
START_SHARE, SEARCH_SHARE = 0.3, 0.65
MOST_NODES = 500_000
MODEL_SHARE = 0.75  # of what verify holds in memory; the rest is for the derivations


@dataclass(frozen=True, kw_only=True)
class Certification(Claim):
    method: str
    output: str
    nodes: int
    bytes: int
    seconds: float
    notes: list[str]
    ignored: list[str]


def certify(
    instance: Instance, path: Path, budget: Budget, method: str | None = None
) -> Certification:
    disk.require_writable(path, (".vipr",))
    formulation = problem_of(instance).formulation(method)
    try:
        with catching_interrupts():
            formulation.load()  # importing is not on the clock
            return _certified(
                instance,
                path,
                Run(budget.time_limit, seed=budget.seed),
                formulation.name,
            )
    except (OutOfTime, UnsuitableError) as error:
        disk.still_there(path)
        cause = (
            str(error)
            or f"the model was not built within {format_number(budget.time_limit)} s"
        )
        raise UnsuitableError(
            f"{instance.source}: no certificate for {formulation.name}: {cause}"
        ) from None


def _certified(instance: Instance, path: Path, run: Run, method: str) -> Certification:
    statement = Statement(
        instance, method, run.uninterrupted()
    )  # every certificate states the model
    if (
        sum(ROW_SIZE + len(row.terms) for row in statement.constraints)
        > MODEL_SHARE * MOST_HELD
    ):
        raise UnsuitableError(
            f"its {len(statement.variables):,} variables make a larger model than verify takes"
        )
    derivations, best = Derivations(statement), ExactIncumbent(statement)
    with suppress(UnsuitableError):
        start = run_method(
            instance, "exact", Budget(START_SHARE * run.remaining, seed=run.seed)
        ).solution
        if start is not None:
            best.consider(start)
    if show := progress.get():
        show("certify", None)
    most_nodes = _most_nodes(statement, derivations.denominator)
    tree = Tree(derivations.bounded_matrix(), best).grow(
        run.part(SEARCH_SHARE), most_nodes, _first(statement, best)
    )
    least = derivations.prove(tree.root, best.target, best.step)
    bound = None if least is None else statement.sign * least

    text = "\n".join(
        [
            *_program(statement),
            *_claim(statement, bound, best.x),
            *derivations.lines(),
            "",
        ]
    )
    if len(text) > disk.LARGEST_FILE:
        raise UnsuitableError(
            f"it would be larger than {disk.LARGEST_FILE >> 20} MB; set a shorter time limit"
        )
    disk.write_text(path, text)

    claim, caveats = statement.claim(bound is None, bound, best.x), []
    if best.target is not None and (
        best.x is None or statement.sign * statement.value_at(best.x) > best.target
    ):
        caveats.append(
            "the best solution passes the checker, but not in exact arithmetic, so it is not in the file"
        )
    if len(tree.nodes) + 2 > most_nodes and claim.status not in (
        "optimal",
        "infeasible",
    ):
        caveats.append(
            f"stopped at {len(tree.nodes):,} nodes, to keep the file within the size that verify takes"
        )
    for caveat in caveats:
        notices.warning(caveat)
    facts: dict[str, Any] = {
        "method": method,
        "output": str(path),
        "nodes": len(tree.nodes),
        "bytes": len(text),
    }
    return Certification(
        **vars(claim),
        **facts,
        seconds=run.elapsed,
        notes=[*instance.notes, *caveats],
        ignored=instance.ignored,
    )


def _most_nodes(statement: Statement, denominator: int) -> int:
    """Half the nodes are leaves, and a leaf has about one multiplier for each variable."""
    leaf = 200 + len(statement.variables) * (30 + 2 * len(str(denominator)))
    return min(MOST_NODES, int(1.5 * disk.LARGEST_FILE / leaf))


def _first(statement: Statement, best: ExactIncumbent) -> tuple[int, int] | None:
    """With two objectives, the root parts the solutions whose first one is better from the rest."""
    if not statement.weight or best.level is None:
        return None
    column, most = len(statement.variables) - 1, best.level - (statement.sign > 0)
    matrix = statement.matrix
    return (
        (column, most)
        if matrix.column_low[column] <= most < matrix.column_high[column]
        else None
    )


def _program(statement: Statement) -> Iterator[str]:
    yield f"{HEADING} {statement.method}"
    yield "VER 1.0"
    yield f"VAR {len(statement.variables)}"
    yield from statement.variables
    yield f"INT {len(statement.integers)}"
    yield " ".join(map(str, sorted(statement.integers)))
    yield f"OBJ {'max' if statement.sign < 0 else 'min'}"
    yield pairs(statement.objective)
    yield f"CON {len(statement.constraints)} {sum(row.row is None for row in statement.constraints)}"
    for row in statement.constraints:
        yield f"{row.name} {LETTERS[row.sense]} {row.side} {pairs(row.terms)}"


def _claim(
    statement: Statement, bound: Fraction | None, x: Vector | None
) -> Iterator[str]:
    reached = (
        ("inf" if statement.sign > 0 else "-inf")
        if x is None
        else statement.value_at(x)
    )
    low, high = (bound, reached)[:: statement.sign]
    yield "RTP infeas" if bound is None else f"RTP range {low} {high}"
    yield "SOL 0" if x is None else f"SOL 1\nbest {pairs(x)}"
