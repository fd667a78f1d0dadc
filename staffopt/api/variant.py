"""`staffopt.variant`: one of our problems with your own data, rules and costs."""

from collections.abc import Callable, Mapping

from staffopt.catalog import problem_named
from staffopt.catalog.problem import Problem
from staffopt.catalog.variants.assembly import parts_of
from staffopt.catalog.variants.definition import VariantDefinition
from staffopt.instances.base import Instance
from staffopt.instances.custom.columns import Columns


def variant(
    base: str,
    name: str,
    *,
    tables: Mapping[str, Columns] | None = None,
    settings: Columns | None = None,
    model: Callable[..., object],
    check: Callable[..., object] | None = None,
    objective: Callable[..., object] | None = None,
    methods: Mapping[str, Callable[..., object]] | None = None,
    draw: Callable[..., object] | None = None,
    generate: Callable[..., object] | None = None,
    only_restricts: bool = False,
) -> Problem[Instance]:
    """Define a problem that adds tables, columns, rules and costs to one of ours.

    The variant reads all that its base reads. Its solutions are the base's, and must
    pass the base's checker first. Its instances have the attributes of the base's, and
    ``instance.base`` is the same instance without what the variant adds.

    Parameters
    ----------
    base
        The name of one of our problems.
    name
        The name of the variant.
    tables
        The columns of each added table, and the columns added to a table of the base.
        They are declared as for `Problem`. An added table that a file lacks is empty.
    settings
        The type of each added setting.
    model
        A function of an instance and the base's Pyomo model, which edits that model.
    check
        A function from an instance and a solution's rows to a message for each broken
        rule of the variant's own. Without it the model checks these rules.
    objective
        A function from an instance and a valid solution's rows to its whole value.
        Without it the model gives the value.
    methods
        Heuristics by name, each a function as `solve` takes it.
    draw
        A function that draws a solution, from an instance, the solution and Matplotlib
        axes. Without it the base's picture is drawn.
    generate
        A function from a NumPy generator and a size to a dict of tables and settings.
        Without it the base's generator serves, if all added data may be left out.
    only_restricts
        Your statement that no plan became valid or cheaper. The base's exact method
        then bounds the variant at any size.

    Returns
    -------
    Problem
        The variant, which stands wherever the name of a problem does.

    Raises
    ------
    InputError
        If an argument has the wrong shape, or declares what the base has already.

    Examples
    --------
    >>> import staffopt
    >>> def add_fees(instance, m):
    ...     m.total_cost.expr += instance["fee"] * sum(m.y.values())
    >>> problem = staffopt.variant(
    ...     "workforce", "fees", settings={"fee": float}, model=add_fees
    ... )
    >>> instance = staffopt.read(
    ...     "example:workforce", problem=problem, settings={"fee": 10}
    ... )
    >>> staffopt.solve(instance).objective
    601.0
    """
    definition = VariantDefinition(
        base=problem_named(base),
        name=name,
        tables=tables or {},
        settings=settings or {},
        model=model,
        check=check,
        objective=objective,
        methods=methods or {},
        draw=draw,
        generate=generate,
        only_restricts=only_restricts,
    )
    return Problem.assembled(parts_of, definition)
