"""Pyomo expressions of parameters, turned into polynomials that NumPy evaluates all at once."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pyomo.core.expr.numeric_expr import DivisionExpression, NegationExpression, ProductExpression, SumExpression

from hydrodss.arrays import Floats, Ints

Terms = dict[tuple[int, ...], float]  # coefficients, by the parameters that they multiply


def expand(expression: Any, position: dict[int, int]) -> Terms:
    """`position` maps each parameter's id to its place in the vector of values."""
    if isinstance(expression, int | float):
        return {(): float(expression)}
    if id(expression) in position:
        return {(position[id(expression)],): 1.0}
    parts = [expand(argument, position) for argument in expression.args]
    if isinstance(expression, NegationExpression):
        return product(parts[0], {(): -1.0})
    if isinstance(expression, ProductExpression):
        return product(*parts)
    if isinstance(expression, DivisionExpression) and list(parts[1]) == [()]:
        return product(parts[0], {(): 1 / parts[1][()]})
    if isinstance(expression, SumExpression):
        return total(*parts)
    raise TypeError(f"The LP's numbers must be sums of products of parameters: {expression}")


def product(one: Terms, other: Terms) -> Terms:
    return total(*({tuple(sorted(a + b)): x * y} for a, x in one.items() for b, y in other.items() if x and y))


def total(*parts: Terms) -> Terms:
    terms: Terms = defaultdict(float)
    for part in parts:
        for factors, coefficient in part.items():
            terms[factors] += coefficient
    return terms


@dataclass(frozen=True, eq=False)
class Polynomials:
    coefficients: Floats  # [term]
    factors: Ints  # [factor, term]; -1 pads, and stands for 1
    starts: Ints  # each polynomial's first term

    @classmethod
    def of(cls, polynomials: Sequence[Terms]) -> "Polynomials":
        kept = [[(f, c) for f, c in terms.items() if c != 0] or [((), 0.0)] for terms in polynomials]
        terms = [term for each in kept for term in each]
        degree = max([1, *(len(factors) for factors, _ in terms)])
        factors = np.array([[*f, *[-1] * (degree - len(f))] for f, _ in terms], np.int64).reshape(-1, degree)
        counts = np.array([len(each) for each in kept], np.int64)
        return cls(np.array([c for _, c in terms]), factors.T.copy(), np.cumsum(counts) - counts)

    def compacted(self) -> tuple[Ints, "Polynomials"]:
        """The parameters that occur, and the same polynomials over those alone."""
        used, factors = np.unique(self.factors, return_inverse=True)
        return used, Polynomials(self.coefficients, factors.reshape(self.factors.shape), self.starts)

    def at(self, values: Floats) -> Floats:
        """`values` has the parameters on its last axis, with a 1 after them."""
        terms = self.coefficients * values[..., self.factors[0]]
        for factor in self.factors[1:]:
            terms *= values[..., factor]
        return np.add.reduceat(terms, self.starts, axis=-1) if len(self.starts) else terms
