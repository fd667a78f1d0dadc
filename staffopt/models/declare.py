"""Functions with which a Pyomo model states its mathematics beside its code.

Each adds a `Note` to the model's `notes`, which `explain` and the manual print. So the
docstring of a rule that `family` or `objective` decorates is text for users. In all of
them, `m` is the model, `latex` is a symbol or a formula, and `sentence` its meaning.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pyomo.environ as pyo

from staffopt.models.limits import checkpoint

Rule = Callable[..., Any]
Role = Literal["essential", "strengthening", "redundant"]


@dataclass(frozen=True)
class Note:
    """One printed entry of a formulation, such as a set or a family of rows."""

    section: Literal["Sets", "Parameters", "Variables", "Objective", "Constraints"]
    latex: str
    sentence: str
    name: str = ""  # of an objective or a family
    equation: str = ""  # its number or section in the paper
    role: Role = "essential"


def new_model(name: str) -> pyo.ConcreteModel:
    """Return an empty Pyomo model that can hold notes."""
    m = pyo.ConcreteModel(name)
    m.notes = []
    return m


def index_set(
    m: pyo.ConcreteModel,
    members: Iterable[Any],
    latex: str,
    sentence: str,
    *names: Sequence[str],
) -> pyo.Set:
    """Return a `named_set`, and add its note to the model."""
    m.notes.append(Note("Sets", latex, sentence))
    return named_set(members, *names, doc=sentence)


def named_set(
    members: Iterable[Any], *names: Sequence[str], doc: str | None = None
) -> pyo.Set:
    """Return a Pyomo set that knows the names behind its members' numbers.

    A member has one number for each list of names. An empty list of names means that
    the number is shown as it is.
    """
    pyomo_set = pyo.Set(initialize=list(members), dimen=len(names), doc=doc)
    pyomo_set.names = names
    return pyomo_set


def given(
    m: pyo.ConcreteModel, data: Any, latex: str, sentence: str, is_set: bool = False
) -> Any:
    """Add a note on some data to the model, and return the data as plain Python.

    Plain numbers and lists build several times faster than Pyomo parameters.
    """
    m.notes.append(Note("Sets" if is_set else "Parameters", latex, sentence))
    return data.tolist() if hasattr(data, "tolist") else data


def variable(
    m: pyo.ConcreteModel, index: pyo.Set, latex: str, sentence: str, **options: Any
) -> pyo.Var:
    """Return a Pyomo variable with these options, and add its note to the model."""
    checkpoint()
    m.notes.append(Note("Variables", latex, sentence))
    return pyo.Var(index, doc=sentence, **options)


def objective(
    m: pyo.ConcreteModel,
    sense: int,
    latex: str,
    equation: int | str = "",
    secondary: bool = False,
) -> Callable[[Rule], None]:
    """Return a decorator that adds a rule to the model as an objective.

    A secondary objective only breaks the ties of the first. It is inactive, and
    `m.secondary` holds its name.
    """

    def declare(rule: Rule) -> None:
        name = rule.__name__
        sentence = _sentence(rule)
        m.notes.append(Note("Objective", latex, sentence, name, str(equation)))
        m.add_component(name, pyo.Objective(expr=rule(m), sense=sense, doc=sentence))
        if secondary:
            m.component(name).deactivate()
            m.secondary = name

    return declare


def family(
    m: pyo.ConcreteModel,
    *indices: pyo.Set,
    latex: str,
    equation: int | str = "",
    role: Role = "essential",
) -> Callable[[Rule], None]:
    """Return a decorator that adds a family of rows, like Pyomo's `@m.Constraint`.

    The rule's name and docstring become the family's name and sentence. Where a row has
    no variables, the rule may return True if the row holds and False if it cannot.
    """

    def declare(rule: Rule) -> None:
        def row(model: pyo.ConcreteModel, *index: int) -> Any:
            checkpoint()
            relation = rule(model, *index) if indices else rule(model)
            if relation is False:
                # This must stay a row: skipping it would hide an infeasibility.
                return _nothing(model) >= 1
            return pyo.Constraint.Skip if relation is True else relation

        name = rule.__name__
        sentence = _sentence(rule)
        m.notes.append(Note("Constraints", latex, sentence, name, str(equation), role))
        m.add_component(name, pyo.Constraint(*indices, rule=row, doc=sentence))

    return declare


def index_names(m: pyo.ConcreteModel) -> dict[str, list[Sequence[str]]]:
    """Return the names behind the index of each family of variables or rows.

    A family has one list of names for each place of its index.
    """
    names_of = {}
    for component in m.component_objects((pyo.Var, pyo.Constraint)):
        if component.is_indexed():
            sets = component.index_set().subsets()
            by_place = [names for subset in sets for names in _names_in(subset)]
            names_of[component.local_name] = by_place
    return names_of


def _names_in(pyomo_set: pyo.Set) -> Sequence[Sequence[str]]:
    """Return a set's lists of names. They are empty for a set that a user made."""
    places = pyomo_set.dimen if isinstance(pyomo_set.dimen, int) else 1
    return getattr(pyomo_set, "names", [()] * places)


def _nothing(m: pyo.ConcreteModel) -> pyo.Var:
    """Return a variable that is fixed at zero, to stand for an empty sum."""
    if m.component("nothing") is None:
        m.nothing = pyo.Var(bounds=(0, 0))
    return m.nothing


def _sentence(rule: Rule) -> str:
    """Return a rule's docstring on one line."""
    return " ".join((rule.__doc__ or "").split())
