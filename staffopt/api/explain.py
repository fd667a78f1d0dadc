"""`staffopt.explain`: a formulation's mathematics, and a look inside a solve."""

from collections.abc import Iterable

from staffopt.api.arguments import FilePath, Functions, InstanceSource, ProblemSource
from staffopt.formats.reading import read
from staffopt.report import explanation
from staffopt.report.explanation import DEFAULT_NODES, Explanation
from staffopt.running.solving import TIME_LIMIT, Budget


def explain(
    subject: ProblemSource | InstanceSource,
    method: str | None = None,
    *,
    models: Functions = (),
    drop: str | Iterable[str] = (),
    relaxation: bool = False,
    plot: FilePath | None = None,
    tree: FilePath | None = None,
    nodes: int = DEFAULT_NODES,
    time_limit: float = TIME_LIMIT,
) -> Explanation:
    """Show a problem's formulation, or examine formulations on an instance.

    Parameters
    ----------
    subject
        A problem gives its formulation: one of ours by name, or your own as a `Problem`
        or as ``"file.py:name"``. An instance, as `read` takes it, gives a comparison of
        all formulations. With a problem, the options that need an instance use its
        example, or else its generator.
    method
        One formulation, or an algorithm that can show its steps: ``"hungarian"`` or
        routing's ``"exact"``.
    models
        Formulations of your own to judge, as for `gap`.
    drop
        The families of constraints to solve without.
    relaxation
        Whether to show the solution and the dual values of the LP relaxation.
    plot
        Where to save a picture of that relaxation.
    tree
        Where to save a picture of the branch-and-bound trees.
    nodes
        The most nodes of a tree.
    time_limit
        The most seconds for each solve.

    Returns
    -------
    Explanation
        The findings, as attributes and as text, Markdown or LaTeX.

    Raises
    ------
    InputError
        If an argument is bad, or no formulation can take the instance.

    Examples
    --------
    >>> import staffopt
    >>> "Nobody works more hours than they have." in str(staffopt.explain("workforce"))
    True
    >>> explained = staffopt.explain("example:assignment", relaxation=True)
    >>> explained.relaxations[0]["lp_bound"]
    54.0
    """
    return explanation.explain(
        explanation.problem_in(subject) or read(subject),
        method=method,
        models=models,
        drop=drop,
        relaxation=relaxation,
        plot=plot,
        tree=tree,
        nodes=nodes,
        budget=Budget(time_limit),
    )
