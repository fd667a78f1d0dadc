"""Prove an instance's optimum, and write the proof as a VIPR 1.0 certificate."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

from staffopt.catalog import problem_of
from staffopt.certificates.vipr.claims import Claim
from staffopt.certificates.vipr.statement import HEADING, Statement, Vector
from staffopt.certificates.vipr.verification.rules import MOST_HELD, ROW_SIZE
from staffopt.certificates.vipr.writing.derivations import Derivations
from staffopt.certificates.vipr.writing.derived_rows import format_row, format_vector
from staffopt.certificates.vipr.writing.solutions import ExactIncumbent
from staffopt.core.errors import UnsuitableError, format_number, notices
from staffopt.core.run import OutOfTime, Run, catching_interrupts, progress
from staffopt.formats.files import disk
from staffopt.instances.base import Instance
from staffopt.running.solving import Budget, run_method
from staffopt.solvers.mip.branch_and_bound import Branching, Tree
from staffopt.solvers.mip.single_objective import solve_single_objective

# Each stage gets this share of the time that is left. The rest is for writing the
# derivations, which takes about half as long as the search.
START_SHARE = 0.3
SEARCH_SHARE = 0.65

MOST_NODES = 500_000
MODEL_SHARE = 0.75  # of what `verify` holds in memory; the rest is for the derivations

# Estimates of the size of a leaf's derivation, apart from the digits of its multipliers
_BYTES_PER_LEAF = 200
_BYTES_PER_MULTIPLIER = 30


@dataclass(frozen=True, kw_only=True)
class Certification(Claim):
    """The certificate that `certify` wrote, and what it claims.

    Each number is the float nearest to the exact one. Use `verify` to check the claim.

    Attributes
    ----------
    status : {"optimal", "feasible", "infeasible", "unknown"}
        What the certificate claims, with the meanings that `Result.status` has.
    reason : str
        The claim in words.
    objective : float or None
        The objective value of the certificate's solution.
    bound : float or None
        A value that no solution's objective beats.
    secondary : float or None
        The solution's second objective, if the problem has one.
    secondary_bound : float or None
        A lower bound on the second objective, among solutions whose first is optimal.
    method : str
        The formulation that the certificate states.
    output : str
        The path of the file.
    nodes : int
        The number of nodes in the branch-and-bound tree.
    bytes : int
        The size of the file.
    seconds : float
        The time that finding and writing the proof took.
    notes : list of str
        The notes from reading the instance, and any reason why the claim is weaker
        than you may expect.
    ignored : list of str
        Each column, sheet, row, file or setting of the input that is not used.
    remarks : list of str
        What the claim rests on, if the problem is your own or a variant.

    Examples
    --------
    >>> import staffopt
    >>> certification = staffopt.certify("example:workforce", "proof.vipr")
    >>> certification.status, certification.bound, certification.method
    ('optimal', 541.0, 'milp:tight')
    """

    method: str
    output: str
    nodes: int
    bytes: int
    seconds: float
    notes: list[str]
    ignored: list[str]
    remarks: list[str]


def certify(
    instance: Instance, path: Path, budget: Budget, method: str | None = None
) -> Certification:
    """Write a certificate for one formulation, by default the tightest, to `path`.

    If time runs out, the certificate proves the bound that the search has reached.
    """
    disk.require_writable(path, (".vipr",))
    formulation = problem_of(instance).formulation(method)
    try:
        with catching_interrupts():
            formulation.load()  # Importing is not on the clock.
            run = Run(budget.time_limit, seed=budget.seed)
            return _prove_and_write(instance, path, run, formulation.name)
    except (OutOfTime, UnsuitableError) as error:
        disk.still_there(path)
        seconds = format_number(budget.time_limit)
        cause = str(error) or f"the model was not built within {seconds} s"
        raise UnsuitableError(
            f"{instance.source}: no certificate for {formulation.name}: {cause}"
        ) from None


def _prove_and_write(
    instance: Instance, path: Path, run: Run, method: str
) -> Certification:
    # Even a certificate that Ctrl-C cuts short must state the whole model.
    statement = Statement(instance, method, run.uninterrupted())
    _require_verifiable_size(statement)
    derivations = Derivations(statement)
    incumbent = _starting_incumbent(statement, run)

    show_progress = progress.get()
    if show_progress:
        show_progress("certify", None)
    most_nodes = _most_nodes(statement, derivations.denominator)
    tree = Tree(derivations.bounded_matrix(), incumbent)
    tree.grow(run.part(SEARCH_SHARE), most_nodes, _root_branching(statement, incumbent))
    lower_bound = derivations.prove(tree.root, incumbent.target, incumbent.step)
    bound = None if lower_bound is None else statement.sign * lower_bound

    lines = [
        *_program_lines(statement),
        *_claim_lines(statement, bound, incumbent.x),
        *derivations.lines(),
    ]
    text = "\n".join(lines) + "\n"
    if len(text) > disk.LARGEST_FILE:
        megabytes = disk.LARGEST_FILE >> 20
        raise UnsuitableError(
            f"it would be larger than {megabytes} MB; set a shorter time limit"
        )
    claim = statement.claim(bound is None, bound, incumbent.x)
    if incumbent.x is not None:
        incumbent.audit(incumbent.x, claim.bound)
    disk.write_text(path, text)

    caveats = _caveats(claim, incumbent, len(tree.nodes), most_nodes)
    for caveat in caveats:
        notices.warning(caveat)
    return Certification(
        **vars(claim),
        method=method,
        output=str(path),
        nodes=len(tree.nodes),
        bytes=len(text),
        seconds=run.elapsed,
        notes=[*instance.notes, *caveats],
        ignored=instance.ignored,
        remarks=statement.remarks,
    )


def _require_verifiable_size(statement: Statement) -> None:
    size = sum(ROW_SIZE + len(row.terms) for row in statement.constraints)
    if size > MODEL_SHARE * MOST_HELD:
        raise UnsuitableError(
            f"its {len(statement.variables):,} variables "
            "make a larger model than verify takes"
        )


def _starting_incumbent(statement: Statement, run: Run) -> ExactIncumbent:
    """Return an incumbent with a first solution, if one is found in time.

    The solution comes from the method `exact`, and for a user's model from HiGHS.
    """
    incumbent = ExactIncumbent(statement)
    with suppress(UnsuitableError):
        if statement.is_users:
            x = solve_single_objective(statement.matrix, run.part(START_SHARE)).x
            if x is not None:
                incumbent.offer(x)
            return incumbent
        budget = Budget(START_SHARE * run.remaining, seed=run.seed)
        solution = run_method(statement.instance, "exact", budget).solution
        if solution is not None:
            incumbent.consider(solution)
    return incumbent


def _most_nodes(statement: Statement, denominator: int) -> int:
    """Return how many nodes a tree may have, so that `verify` takes its file."""
    # A leaf has about one multiplier for each variable.
    multiplier_bytes = _BYTES_PER_MULTIPLIER + 2 * len(str(denominator))
    leaf_bytes = _BYTES_PER_LEAF + len(statement.variables) * multiplier_bytes
    # There are two nodes for each leaf, and 1.5 leaves a margin.
    return min(MOST_NODES, int(1.5 * disk.LARGEST_FILE / leaf_bytes))


def _root_branching(
    statement: Statement, incumbent: ExactIncumbent
) -> Branching | None:
    """With two objectives, branch first on whether the first beats the incumbent's."""
    if not statement.weight or incumbent.level is None:
        return None
    column = statement.level_column
    matrix = statement.matrix
    floor = incumbent.level if matrix.maximise else incumbent.level - 1
    if matrix.column_low[column] <= floor < matrix.column_high[column]:
        return Branching(column, floor)
    return None


def _caveats(
    claim: Claim, incumbent: ExactIncumbent, nodes: int, most_nodes: int
) -> list[str]:
    """Return the reasons, other than time, why a claim falls short of the optimum."""
    caveats = []
    if incumbent.is_best_inexact:
        caveats.append(
            "the best solution passes the checker, but not in exact arithmetic, "
            "so it is not in the file"
        )
    is_tree_full = nodes + 2 > most_nodes
    if is_tree_full and claim.status not in ("optimal", "infeasible"):
        caveats.append(
            f"stopped at {nodes:,} nodes, "
            "to keep the file within the size that verify takes"
        )
    return caveats


def _program_lines(statement: Statement) -> Iterator[str]:
    """Yield the sections that state the mixed-integer program."""
    for key, value in statement.heading.items():
        yield f"{HEADING} {key} {value}"
    yield "VER 1.0"
    yield f"VAR {len(statement.variables)}"
    yield from statement.variables
    yield f"INT {len(statement.integers)}"
    yield " ".join(map(str, sorted(statement.integers)))
    yield "OBJ max" if statement.matrix.maximise else "OBJ min"
    yield format_vector(statement.objective)

    constraints = statement.constraints
    bounds = [row for row in constraints if row.matrix_row is None]
    yield f"CON {len(constraints)} {len(bounds)}"
    for row in constraints:
        yield f"{row.name} {format_row(row.terms, row.sense, row.rhs)}"


def _claim_lines(
    statement: Statement, bound: Fraction | None, x: Vector | None
) -> Iterator[str]:
    """Yield the sections that state the claim and the solution."""
    reached = None if x is None else str(statement.value_at(x))
    if bound is None:
        yield "RTP infeas"
    elif statement.matrix.maximise:
        yield f"RTP range {reached or '-inf'} {bound}"
    else:
        yield f"RTP range {bound} {reached or 'inf'}"

    if x is None:
        yield "SOL 0"
    else:
        yield "SOL 1"
        yield f"best {format_vector(x)}"
