"""The Pyomo model compiled to arrays once, so that a step, a storage or an outcome only changes numbers."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np
import pyomo.core as pyo
from pyomo.repn.standard_repn import generate_standard_repn

from hydrodss.arrays import Floats, Ints
from hydrodss.dispatch.formulation import build_step
from hydrodss.dispatch.given import Given, Model
from hydrodss.dispatch.measures import SHARE
from hydrodss.dispatch.moves import Option
from hydrodss.lp.polynomials import Polynomials, Terms, expand, product, total
from hydrodss.lp.program import Choices, LinearProgram, Member, Variants
from hydrodss.study.model.study import Study

VARYING = ("start", "outcome", "level")  # the parts of Given that a batch runs over
MINUS: Terms = {(): -1.0}


@dataclass(frozen=True, eq=False)
class Stocks:
    """The first of a `Start`'s arrays. Where no head or surface follows from them, a batch need vary no more."""

    storage: Floats


def numbers_of(part: Any) -> list[Floats]:
    return [np.asarray(getattr(part, field.name), float) for field in fields(part) if field.compare]


def flattened(given: Given) -> Floats:
    """Every number of `given` in one vector, and a 1."""
    return np.concatenate([*(a.ravel() for f in fields(given) for a in numbers_of(getattr(given, f.name))), [1.0]])


def pyomo_model(study: Study, given: Given) -> Model:
    """The step's model, with a mutable parameter in place of each number."""
    values = flattened(given)[:-1]
    parameters = pyo.Param(
        range(len(values)), mutable=True, within=pyo.Any, initialize=dict(enumerate(values.tolist()))
    )
    parameters.construct()
    symbols = iter(parameters.values())

    def symbolic(array: Floats) -> Any:
        held = np.empty(array.shape, object)
        for index in np.ndindex(array.shape):
            held[index] = next(symbols)
        return held[()]

    parts = [getattr(given, field.name) for field in fields(given)]
    model = build_step(study, Given(*(type(part)(*map(symbolic, numbers_of(part))) for part in parts)))
    model.given = parameters
    return model


class CompiledStep:
    """Serves every `Given` whose arrays have the same shapes as the one it was made from."""

    def __init__(self, study: Study, given: Given) -> None:
        model = pyomo_model(study, given)
        variables = list(model.component_data_objects(pyo.Var))
        constraints = list(model.component_data_objects(pyo.Constraint))
        # One more column, fixed at 1, carries the objective's constant.
        self.units = [*(variable.parent_component().doc for variable in variables), None]
        number = {id(each): n for n, each in enumerate([*variables, None, *constraints])}
        self.positions = {
            component.name: _positions(component, number)
            for component in model.component_objects((pyo.Var, pyo.Constraint))
        }
        self.choices = Choices.of([[_member(option, number) for option in each] for each in model.choices])
        self._shape, data = _polynomials(model, variables, constraints, number)
        self._data = Polynomials.of(data)
        ends = np.cumsum([sum(a.size for a in numbers_of(getattr(given, f.name))) for f in fields(given)])
        self._spans = {f.name: range(a, b) for f, a, b in zip(fields(given), [0, *ends], ends, strict=False)}
        self._spans["stocks"] = self._spans["start"][: given.start.storage.size]
        self._varying = {}
        for name in (*VARYING, "to_go", "stocks"):
            span = self._spans[name]
            index = [n for n, terms in enumerate(data) if any(f in span for factors in terms for f in factors)]
            self._varying[name] = np.array(index, np.int64), *Polynomials.of([data[n] for n in index]).compacted()
        every = np.concatenate([index for name, (index, *_) in self._varying.items() if name != "stocks"])
        if len(set(every)) < len(every):
            raise TypeError("A number of the LP may depend on the start, the outcome or the level, but not on two.")

    @property
    def form(self) -> list[Floats]:
        """Arrays that are the same for two steps only if the same `Given` gives the same LP."""
        parts = self._data.coefficients, self._data.factors, self._data.starts, self._shape.rows, self._shape.columns
        return [np.asarray(part, float) for part in parts]

    def lp(self, values: Floats) -> LinearProgram:
        """`values` is a flattened Given."""
        return replace(self._shape, data=self._data.at(values))

    def variants(self, values: Floats, name: str, batch: Any) -> Variants:
        """The numbers that change when one part of the flattened Given runs through `batch`. `to_go` is only one."""
        arrays = numbers_of(batch)
        count = len(arrays[0]) if name != "to_go" else 1
        span = self._spans[name]
        index, used, polynomials = self._varying[name]
        table = np.tile(values[used], (count, 1))
        own = (used >= span.start) & (used < span.stop)
        table[:, own] = np.hstack([np.zeros((count, 0)), *(a.reshape(count, -1) for a in arrays)])[
            :, used[own] - span.start
        ]
        return Variants(index, polynomials.at(table))


def _member(option: Option, number: dict[int, int]) -> Member:
    variable = option.variable
    return Member(number[id(variable)], option.rank, option.from_upper, variable.parent_component().doc == SHARE)


def _positions(component: Any, number: dict[int, int]) -> Ints:
    """The LP's variable for each index of a Pyomo component; -1 where it has none."""
    if not component.is_indexed():
        return np.array(number[id(component)])
    keys = np.array(list(component.keys()), np.int64).reshape(len(component), -1 if len(component) else 0)
    positions = np.full(keys.max(axis=0) + 1 if len(keys) else 0, -1)
    for key, each in component.items():
        positions[key] = number[id(each)]
    return positions


def _polynomials(
    model: Model, variables: list[Any], constraints: list[Any], number: dict[int, int]
) -> tuple[LinearProgram, list[Terms]]:
    """The LP's pattern, and a polynomial for each number of its data."""
    position = {id(parameter): n for n, parameter in enumerate(model.given.values())}

    def linear(expression: Any) -> tuple[dict[int, Terms], Terms]:
        # Without compute_values, entries that happen to be zero now are kept.
        form = generate_standard_repn(expression, compute_values=False, quadratic=False)
        assert form.is_linear()
        pairs = zip(form.linear_vars, form.linear_coefs, strict=True)
        return {number[id(v)]: expand(c, position) for v, c in pairs}, expand(form.constant, position)

    def bound(expression: Any, side: int, less: Terms) -> Terms:
        return {(): side * np.inf} if expression is None else total(expand(expression, position), product(less, MINUS))

    gains, constant = linear(model.objective.expr)
    cost = [product(terms, MINUS) for terms in [*(gains.get(n, {}) for n in range(len(variables))), constant]]
    lower: list[Terms] = [*(bound(variable.lower, -1, {}) for variable in variables), {(): 1.0}]
    upper: list[Terms] = [*(bound(variable.upper, 1, {}) for variable in variables), {(): 1.0}]
    entries = []
    for row, constraint in enumerate(constraints):
        least, body, most = constraint.to_bounded_expression()
        coefficients, constant = linear(body)
        entries += [(column, row, terms) for column, terms in coefficients.items()]
        lower.append(bound(least, -1, constant))
        upper.append(bound(most, 1, constant))
    entries.sort(key=lambda entry: entry[:2])
    columns, rows = np.array([entry[:2] for entry in entries], np.int64).T.copy()
    shape = LinearProgram(len(cost), len(constraints), rows, columns, np.zeros(0))
    return shape, [*(terms for *_, terms in entries), *cost, *lower, *upper]
