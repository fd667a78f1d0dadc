"""How a model states its mathematics beside its code. `explain` and the manual print these notes."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Literal, TypeVar

import pyomo.environ as pyo

from staffopt.models.limits import checkpoint

Data = TypeVar("Data")
Rule = Callable[..., Any]
Role = Literal["essential", "strengthening", "redundant"]


@dataclass(frozen=True)
class Note:
    section: Literal["Sets", "Parameters", "Variables", "Objective", "Constraints"]
    latex: str
    sentence: str
    name: str = ""
    equation: str = ""
    role: Role = "essential"


def new_model(name: str) -> pyo.ConcreteModel:
    m = pyo.ConcreteModel(name)
    m.notes = []
    return m


def index_set(
    m: pyo.ConcreteModel, members: Any, latex: str, sentence: str, *names: Sequence[str]
) -> pyo.Set:
    m.notes.append(Note("Sets", latex, sentence))
    return named_set(members, *names, doc=sentence)


def named_set(members: Any, *names: Sequence[str], doc: str | None = None) -> pyo.Set:
    """A member has one number for each list of names. An empty list leaves its number as it is."""
    made = pyo.Set(initialize=list(members), dimen=len(names), doc=doc)
    made.names = names
    return made


def given(
    m: pyo.ConcreteModel, data: Data, latex: str, sentence: str, is_set: bool = False
) -> Any:
    """Data as plain Python numbers, which build several times faster than Pyomo parameters."""
    m.notes.append(Note("Sets" if is_set else "Parameters", latex, sentence))
    return data.tolist() if hasattr(data, "tolist") else data


def variable(
    m: pyo.ConcreteModel, index: pyo.Set, latex: str, sentence: str, **options: Any
) -> pyo.Var:
    checkpoint()
    m.notes.append(Note("Variables", latex, sentence))
    return pyo.Var(index, doc=sentence, **options)


def objective(
    m: pyo.ConcreteModel,
    sense: Any,
    latex: str,
    equation: object = "",
    secondary: bool = False,
) -> Callable[[Rule], None]:
    """A secondary objective only breaks the ties of the first; it is inactive, and named in `m.secondary`."""

    def declare(rule: Rule) -> None:
        m.notes.append(
            Note("Objective", latex, _sentence(rule), rule.__name__, str(equation))
        )
        m.add_component(
            rule.__name__, pyo.Objective(expr=rule(m), sense=sense, doc=_sentence(rule))
        )
        if secondary:
            m.component(rule.__name__).deactivate()
            m.secondary = rule.__name__

    return declare


def family(
    m: pyo.ConcreteModel,
    *indices: Any,
    latex: str,
    equation: object = "",
    role: Role = "essential",
) -> Callable[[Rule], None]:
    """Like `@m.Constraint(...)`. The rule's name and docstring are the family's name and sentence."""

    def declare(rule: Rule) -> None:
        def row(model: pyo.ConcreteModel, *index: Any) -> Any:
            checkpoint()
            relation = rule(model, *index) if indices else rule(model)
            if relation is False:
                # An empty sum that cannot hold must stay a row: skipping it would hide an infeasibility.
                return _nothing(model) >= 1
            return pyo.Constraint.Skip if relation is True else relation

        m.notes.append(
            Note(
                "Constraints",
                latex,
                _sentence(rule),
                rule.__name__,
                str(equation),
                role,
            )
        )
        m.add_component(
            rule.__name__, pyo.Constraint(*indices, rule=row, doc=_sentence(rule))
        )

    return declare


def index_names(m: pyo.ConcreteModel) -> dict[str, list[Sequence[str]]]:
    """For each family of variables or rows, and each place of its index, the names that the numbers stand for."""
    return {
        family.local_name: [
            names for part in family.index_set().subsets() for names in part.names
        ]
        for family in m.component_objects((pyo.Var, pyo.Constraint))
        if family.is_indexed()
    }


def _nothing(m: pyo.ConcreteModel) -> pyo.Var:
    if m.component("nothing") is None:
        m.nothing = pyo.Var(bounds=(0, 0))
    return m.nothing


def _sentence(rule: Rule) -> str:
    return " ".join((rule.__doc__ or "").split())
