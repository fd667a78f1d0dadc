"""Small mixed-integer programs as users' problems, and their optima in fractions."""

from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations, product
from math import ceil, floor

import pulp
import pyomo.environ as pyo
from hypothesis import strategies as st

import staffopt

MOST_CONTINUOUS = 2


@dataclass(frozen=True)
class Variable:
    low: Fraction
    high: Fraction
    is_integer: bool
    cost: Fraction
    has_bounds_as_rows: bool = False
    stated_bounds: tuple | None = None  # wider ones, which leave the optimum as it is


@dataclass(frozen=True)
class Row:
    terms: tuple
    low: Fraction | None
    high: Fraction | None


@dataclass(frozen=True)
class Program:
    variables: tuple
    rows: tuple
    constant: Fraction = Fraction(0)
    maximise: bool = False
    in_pulp: bool = False

    @property
    def sign(self):
        return -1 if self.maximise else 1

    def instance(self):
        build = self._pulp_model if self.in_pulp else self._pyomo_model
        return instance_of(build)

    def optimum(self):
        """Try every integer point, and every vertex of what is left for the others."""
        ranges = [
            range(ceil(each.low), floor(each.high) + 1) if each.is_integer else [0]
            for each in self.variables
        ]
        limits = self._limits()
        costs = [each.cost for each in self.variables]
        values = [
            self.constant + dot(costs, x)
            for point in product(*ranges)
            for x in self._vertices(point, limits)
            if all(dot(terms, x) <= most for terms, most in limits)
        ]
        return min(values, key=lambda value: self.sign * value, default=None)

    def _limits(self):
        """Return each row and bound as a pair of terms and their greatest sum."""
        limits = []
        for row in (*self.rows, *self._bound_rows(self.variables)):
            if row.high is not None:
                limits.append((row.terms, row.high))
            if row.low is not None:
                limits.append(([-a for a in row.terms], -row.low))
        return limits

    def _bound_rows(self, chosen):
        for column, variable in enumerate(self.variables):
            if variable in chosen:
                terms = [int(k == column) for k in range(len(self.variables))]
                yield Row(tuple(terms), variable.low, variable.high)

    def _vertices(self, point, limits):
        free = [k for k, each in enumerate(self.variables) if not each.is_integer]
        equations = [
            ([terms[k] for k in free], most - dot(terms, point))
            for terms, most in limits
            if any(terms[k] for k in free)
        ]
        for system in combinations(equations, len(free)):
            values = by_cramers_rule(system)
            if values is not None:
                solved = dict(zip(free, values, strict=True))
                yield [solved.get(k, value) for k, value in enumerate(point)]

    def _stated_rows(self):
        unbounded = [each for each in self.variables if each.has_bounds_as_rows]
        return [*self.rows, *self._bound_rows(unbounded)]

    def _pyomo_model(self, instance):
        m = pyo.ConcreteModel()
        m.x = pyo.Var(range(len(self.variables)))
        x = list(m.x.values())
        for var, variable in zip(x, self.variables, strict=True):
            var.domain = pyo.Integers if variable.is_integer else pyo.Reals
            var.bounds = stated_bounds(variable)
        sense = pyo.maximize if self.maximise else pyo.minimize
        m.value = pyo.Objective(expr=self._objective(x), sense=sense)
        m.rule = pyo.ConstraintList()
        for row in self._stated_rows():
            total = dot(map(float, row.terms), x)
            m.rule.add((as_float(row.low), total, as_float(row.high)))
        return m

    def _pulp_model(self, instance):
        sense = pulp.LpMaximize if self.maximise else pulp.LpMinimize
        model = pulp.LpProblem("program", sense)
        x = []
        for column, variable in enumerate(self.variables):
            category = "Integer" if variable.is_integer else "Continuous"
            bounds = stated_bounds(variable)
            x.append(model.add_variable(f"x_{column}", *bounds, cat=category))
        model += self._objective(x)
        for row in self._stated_rows():
            total = dot(map(float, row.terms), x)
            if row.low is not None:
                model += total >= float(row.low)
            if row.high is not None:
                model += total <= float(row.high)
        return model

    def _objective(self, x):
        costs = [float(each.cost) for each in self.variables]
        return float(self.constant) + dot(costs, x)


def instance_of(model):
    """Return an instance of a problem that consists of just this model."""
    problem = staffopt.Problem("program", settings={"n": int}, model=model)
    return staffopt.read({"n": 1}, problem=problem)


def assert_true_claim(claim, program):
    """Hold a status, an objective and a bound against the exact optimum."""
    optimum = program.optimum()
    if optimum is None:
        assert claim.status in ("infeasible", "unknown")
        return
    assert claim.status != "infeasible"

    # The constant counts only for the last digits of a float.
    tolerance = 2e-8 * abs(optimum - program.constant)
    tolerance += 2e-14 * (abs(optimum) + abs(program.constant))
    costs = [abs(each.cost) for each in program.variables if each.cost]
    tolerance += 1e-6 * min(costs, default=0)
    if claim.bound is not None:
        assert program.sign * (claim.bound - optimum) <= tolerance
    if claim.objective is not None:
        assert program.sign * (optimum - claim.objective) <= tolerance
    if claim.status == "optimal":
        assert abs(claim.objective - optimum) <= tolerance


def dot(terms, x):
    return sum(a * value for a, value in zip(terms, x, strict=True))


def as_float(number):
    return None if number is None else float(number)


def stated_bounds(variable):
    if variable.stated_bounds:
        return variable.stated_bounds
    if variable.has_bounds_as_rows:
        return None, None
    return float(variable.low), float(variable.high)


def by_cramers_rule(system):
    """Solve up to two equations, or return None if they are dependent."""
    if len(system) < 2:
        return [Fraction(rhs) / terms[0] for terms, rhs in system]
    ((a, b), e), ((c, d), f) = system
    determinant = Fraction(a * d - b * c)
    if not determinant:
        return None
    return [(e * d - b * f) / determinant, (a * f - e * c) / determinant]


def powers_of_ten(low, high):
    return st.integers(low, high).map(lambda exponent: Fraction(10) ** exponent)


def decimals(most):
    denominators = st.sampled_from([1, 1, 10, 100])
    return st.builds(Fraction, st.integers(-most, most), denominators)


@st.composite
def ordinary_programs(draw):
    """Draw a program with short decimals, whose rows pass near one of its points."""
    integer_count = draw(st.integers(1, 3))
    variables = []
    point = []
    for column in range(integer_count + draw(st.integers(0, MOST_CONTINUOUS))):
        low = draw(st.sampled_from([0, 0, 0, -2, 1]))
        high = low + draw(st.sampled_from([1, 1, 2, 3, 0]))
        as_rows = draw(st.sampled_from([False, False, True]))
        is_integer = column < integer_count
        variables.append(Variable(low, high, is_integer, draw(decimals(20)), as_rows))
        point.append(draw(st.integers(low, high)))

    rows = []
    for _ in range(draw(st.integers(1, 3))):
        terms = draw(st.tuples(*[decimals(9)] * len(variables)).filter(any))
        level = dot(terms, point) + draw(decimals(1))
        sides = [(level, None), (None, level), (level - 1, level + 1), (level, level)]
        rows.append(Row(terms, *draw(st.sampled_from(sides))))
    constant = draw(decimals(50))
    flags = draw(st.tuples(st.booleans(), st.booleans()))
    return Program(tuple(variables), tuple(rows), constant, *flags)


def with_costs(program, costs):
    pairs = zip(program.variables, costs, strict=True)
    return replace(program, variables=tuple(replace(v, cost=c) for v, c in pairs))


def scaled_costs(draw, program):
    factor = draw(powers_of_ten(-9, 12))
    scaled = with_costs(program, [factor * each.cost for each in program.variables])
    return replace(scaled, constant=factor * program.constant)


def spread_costs(draw, program):
    factors = st.just(1) | powers_of_ten(-9, 12)
    return with_costs(program, [draw(factors) * v.cost for v in program.variables])


def near_ties(draw, program):
    base = draw(powers_of_ten(3, 10))
    return with_costs(program, [base + each.cost for each in program.variables])


def huge_constant(draw, program):
    sign = draw(st.sampled_from([1, -1]))
    return replace(program, constant=sign * draw(powers_of_ten(6, 12)))


def zero_optimum(draw, program):
    return replace(program, constant=program.constant - (program.optimum() or 0))


def scaled_rows(draw, program):
    rows = []
    for row in program.rows:
        factor = draw(powers_of_ten(-9, 12))
        sides = [side and factor * side for side in (row.low, row.high)]
        rows.append(Row(tuple(factor * a for a in row.terms), *sides))
    return replace(program, rows=tuple(rows))


def big_m(draw, program):
    """Add a binary with a cost, without which the last variable stays at its lowest."""
    switch = Variable(0, 1, True, program.sign * abs(draw(decimals(20))))
    rows = [replace(row, terms=(0, *row.terms)) for row in program.rows]
    between = [0] * (len(program.variables) - 1)
    terms = (-draw(powers_of_ten(4, 9)), *between, 1)
    rows.append(Row(terms, None, program.variables[-1].low))
    return replace(program, variables=(switch, *program.variables), rows=tuple(rows))


def tiny_coefficient(draw, program):
    first, *others = program.rows
    terms = (draw(powers_of_ten(-10, -5)) * first.terms[0], *first.terms[1:])
    return replace(program, rows=(replace(first, terms=terms), *others))


def other_units(draw, program):
    """Measure the last variable in another unit, if it is continuous."""
    *others, last = program.variables
    if last.is_integer:
        return program
    unit = draw(powers_of_ten(-6, 8))
    last = replace(last, low=last.low * unit, high=last.high * unit)
    last = replace(last, cost=last.cost / unit)
    rows = [
        replace(row, terms=(*row.terms[:-1], row.terms[-1] / unit))
        for row in program.rows
    ]
    return replace(program, variables=(*others, last), rows=tuple(rows))


def loose_bounds(draw, program):
    """State a huge number for each bound that a row enforces."""
    widest = max(max(-each.low, each.high) for each in program.variables)
    huge = float(max(widest, draw(powers_of_ten(4, 15))))
    variables = [
        replace(each, stated_bounds=(-huge, huge)) if each.has_bounds_as_rows else each
        for each in program.variables
    ]
    return replace(program, variables=tuple(variables))


def bounded_by_cost(draw, program):
    """Leave the continuous variables without a real upper bound, if that is finite."""
    stated = draw(st.none() | powers_of_ten(6, 12))

    def with_upper_bounds(high):
        variables = []
        for each in program.variables:
            if each.is_integer or each.has_bounds_as_rows:
                variables.append(each)
            else:
                bounds = (float(each.low), as_float(stated))
                variables.append(replace(each, high=high, stated_bounds=bounds))
        return replace(program, variables=tuple(variables))

    wide = with_upper_bounds(10**6)
    if wide.optimum() == with_upper_bounds(10**60).optimum():
        return wide
    return program


# After one of these changes, a program must still be solved to optimality.
HARMLESS = (scaled_costs, scaled_rows, huge_constant, zero_optimum, other_units)
# After these, a result may be weak or the program refused, but no claim may be wrong.
HARSH = (
    loose_bounds,
    bounded_by_cost,
    spread_costs,
    near_ties,
    big_m,
    tiny_coefficient,
)


@st.composite
def changed_programs(draw, changes, most=1):
    program = draw(ordinary_programs())
    chosen = st.lists(st.sampled_from(changes), min_size=1, max_size=most, unique=True)
    # Wider bounds keep the optimum only if nothing else changes afterwards.
    last = (loose_bounds, bounded_by_cost)
    for change in sorted(draw(chosen), key=last.__contains__):
        program = change(draw, program)
    return program
