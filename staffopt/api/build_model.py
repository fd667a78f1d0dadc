"""`staffopt.build_model`: a formulation as a live model."""

from typing import Literal, overload

from pulp import LpProblem
from pyomo.environ import ConcreteModel

from staffopt.api.arguments import InstanceSource
from staffopt.formats.reading import read
from staffopt.running.live import built_model


@overload
def build_model(
    instance: InstanceSource, method: Literal["pulp:paper"]
) -> LpProblem: ...
@overload
def build_model(
    instance: InstanceSource, method: str | None = None
) -> ConcreteModel: ...
def build_model(
    instance: InstanceSource, method: str | None = None
) -> ConcreteModel | LpProblem:
    """Build an instance's model, to look at or to extend and then pass to `solve`.

    Parameters
    ----------
    instance
        Anything that `read` takes.
    method
        The formulation, such as ``"milp:paper"`` or ``"pulp:paper"``. By default it is
        the tightest, or the first model of a problem of your own.

    Returns
    -------
    pyomo.environ.ConcreteModel or pulp.LpProblem
        The model, in the library that the formulation uses. An .lp or .mps file gives a
        Pyomo model with the variables ``x[name]`` and the constraints ``rows[name]``.

    Raises
    ------
    InputError
        If the formulation is unknown, or cannot take the instance.

    Examples
    --------
    >>> import staffopt
    >>> instance = staffopt.read("example:assignment")
    >>> model = staffopt.build_model(instance)
    >>> model.x[0, 0].fix(0)
    >>> staffopt.solve(instance, model=model).objective > 54
    True
    """
    return built_model(read(instance), method)
