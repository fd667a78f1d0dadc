"""`Problem`: the one class of our seven problems, of users' own, and of variants."""

import uuid
import weakref
from collections.abc import Callable, Mapping
from typing import Any, ClassVar, Self

from staffopt.catalog.custom import assembly, pickling
from staffopt.catalog.custom.definition import Definition
from staffopt.catalog.parts import InstanceT, Parts
from staffopt.core.errors import InputError
from staffopt.instances.base import Instance
from staffopt.instances.custom.columns import Columns

Function = Callable[..., object]
Assemble = Callable[[Any], Parts[Any]]

# A result that comes back from another process finds its problem here again.
_BY_TOKEN: "weakref.WeakValueDictionary[str, Problem[Any]]" = (
    weakref.WeakValueDictionary()
)


class Problem(Parts[InstanceT]):
    """A planning problem: its data, its model, and how a solution is judged.

    Pass it as `problem` to `read`, or to `generate`, `hunt` or `explain`. Everything
    else then works on its instances. On the command line it is ``FILE.py:NAME``.
    Of its attributes only ``name`` is public; the others are the catalog's.

    Parameters
    ----------
    name : str
        The name that its files state under the key ``problem``.
    tables : dict
        For each table's name, the type of each column. A type is `str`, `int`, `float`
        or `bool`, the name of a table whose column ``name`` it refers to, or a `Column`
        with a default.
    settings : dict
        The type of each setting, likewise.
    model : callable or dict
        A function from an instance to a linear Pyomo or PuLP model. A dict gives
        several by name, of which the first is the reference.
    read : callable, optional
        A function from the path of a file in your own format to a dict of tables and
        settings.
    generate : callable, optional
        A function from a NumPy generator and a size to such a dict.
    solution : dict, optional
        The type of each column of a solution. Without it, a solution is
        ``{variable: {index: value}}``.
    decode : callable, optional
        A function from an instance and a solved model to such rows.
    check : callable, optional
        A function from an instance and a solution to a message for each broken rule.
        Without it the model checks solutions, which is no test of the model.
    objective : callable, optional
        A function from an instance and a valid solution to its value. Without it the
        model gives the value.
    methods : dict, optional
        Heuristics by name, each a function as `solve` takes it.
    draw : callable, optional
        A function that draws a solution, from an instance, the solution and Matplotlib
        axes.

    Raises
    ------
    InputError
        If an argument has the wrong shape.

    Examples
    --------
    >>> import pyomo.environ as pyo
    >>> import staffopt
    >>> def build(instance):
    ...     wage = {row["name"]: row["wage"] for row in instance["people"]}
    ...     m = pyo.ConcreteModel()
    ...     m.hire = pyo.Var(list(wage), domain=pyo.Binary)
    ...     m.pay = pyo.Objective(expr=sum(wage[p] * m.hire[p] for p in wage))
    ...     m.enough = pyo.Constraint(expr=sum(m.hire.values()) >= instance["needed"])
    ...     return m
    >>> problem = staffopt.Problem(
    ...     "hiring",
    ...     tables={"people": {"name": str, "wage": float}},
    ...     settings={"needed": int},
    ...     model=build,
    ... )
    >>> content = {"needed": 1, "people": [("Ann", 30), ("Bo", 20)]}
    >>> result = staffopt.solve(staffopt.read(content, problem=problem))
    >>> result.status, result.objective, result.solution
    ('optimal', 20.0, {'hire': {'Bo': 1}})
    """

    # Our own problems, by name. No user's problem may share a name with one of them.
    built_in: ClassVar[dict[str, "Problem[Any]"]] = {}

    arguments: Any  # what the user gave, or None for one of ours
    _assemble: Assemble
    _token: str
    _settled_digest: str | None

    def __init__(
        self: "Problem[Instance]",
        name: str,
        *,
        tables: Mapping[str, Columns] | None = None,
        settings: Columns | None = None,
        model: Function | Mapping[str, Function],
        read: Function | None = None,
        generate: Function | None = None,
        solution: Columns | None = None,
        decode: Function | None = None,
        check: Function | None = None,
        objective: Function | None = None,
        methods: Mapping[str, Function] | None = None,
        draw: Function | None = None,
    ) -> None:
        definition = Definition(
            name=name,
            tables=tables or {},
            settings=settings or {},
            model=model,
            read=read,
            generate=generate,
            solution=solution,
            decode=decode,
            check=check,
            objective=objective,
            methods=methods or {},
            draw=draw,
        )
        self._define(assembly.parts_of, definition)

    @classmethod
    def of_parts(cls, parts: Parts[InstanceT]) -> "Problem[InstanceT]":
        """Return one of our own problems, whose parts need no adapting."""
        problem = cls.__new__(cls)
        vars(problem).update(vars(parts), arguments=None)
        cls.built_in[parts.name] = problem
        return problem

    @classmethod
    def assembled(cls, assemble: Assemble, arguments: object) -> Self:
        """Return the problem whose parts a function makes from a user's arguments."""
        problem = cls.__new__(cls)
        problem._define(assemble, arguments)
        return problem

    def digest(self) -> str | None:
        """Return a hash of a user's definition, or None for one of our problems."""
        if self.arguments is None:
            return None
        return self._settled_digest or self.arguments.digest()

    def _define(self, assemble: Assemble, arguments: object) -> None:
        parts = assemble(arguments)
        if parts.name in self.built_in:
            raise InputError(
                f"staffopt has a problem called {parts.name!r}; give yours another "
                "name, or make a staffopt.variant of it"
            )
        vars(self).update(
            vars(parts),
            arguments=arguments,
            _assemble=assemble,
            _token=uuid.uuid4().hex,
            _settled_digest=None,
        )
        parts.instance_type.definition = self
        _BY_TOKEN[self._token] = self

    def __reduce__(self) -> tuple[Any, ...]:
        if self.arguments is None:
            return _built_in, (self.name,)
        try:
            recipe = pickling.dumps((self._assemble, self.arguments), owner=self)
        except Exception as error:
            message = f"{self.name} cannot be sent to another process: {error}"
            raise InputError(message) from None
        return _arrived, (self._token, self.digest(), recipe)

    def __repr__(self) -> str:
        return f"<problem {self.name!r}>"


def _built_in(name: str) -> Problem[Any]:
    return Problem.built_in[name]


def _arrived(token: str, digest: str, recipe: bytes) -> Problem[Any]:
    """Return the problem that was pickled. Each process makes it only once."""
    known = _BY_TOKEN.get(token)
    if known is not None and known._settled_digest in (None, digest):
        return known
    problem = Problem.__new__(Problem)
    problem._define(*pickling.loads(recipe, owner=problem))
    vars(problem).update(_token=token, _settled_digest=digest)
    _BY_TOKEN[token] = problem
    return problem
