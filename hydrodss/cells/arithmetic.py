"""A sum typed into a cell, such as =1000+200, worked out by Excel's rules. No code is run."""

import math
import re
from collections.abc import Callable

LONGEST = 200  # characters, which also bounds the depth of brackets
_TOKEN = re.compile(r"\s*([-+*/^()%]|[0-9.,]+(?:[eE][-+]?[0-9]+)?)\s*")


def worked_out(formula: str, number: Callable[[str], float | None]) -> float | None:
    """`number` reads each figure. None for anything but + - * / ^ % and brackets, or if there is no result."""
    if len(formula) > LONGEST or _TOKEN.sub("", formula):
        return None
    sum_ = _Sum(_TOKEN.findall(formula), number)
    try:
        result = sum_.terms()
    except (ValueError, ArithmeticError):
        return None
    return float(f"{result:.15g}") if math.isfinite(result) and not sum_.tokens else None


class _Sum:
    """Each method takes the longest expression of its rank from the front of the tokens."""

    def __init__(self, tokens: list[str], number: Callable[[str], float | None]) -> None:
        self.tokens, self._number = tokens, number

    def _take(self, *signs: str) -> str:
        return self.tokens.pop(0) if self.tokens and self.tokens[0] in signs else ""

    def terms(self) -> float:
        result = self._factors()
        while sign := self._take("+", "-"):
            result = result + self._factors() if sign == "+" else result - self._factors()
        return result

    def _factors(self) -> float:
        result = self._powers()
        while sign := self._take("*", "/"):
            result = result * self._powers() if sign == "*" else result / self._powers()
        return result

    def _powers(self) -> float:
        result = self._figure()
        while self._take("^"):
            result = math.pow(result, self._figure())
        return result

    def _figure(self) -> float:
        if sign := self._take("+", "-"):
            return self._figure() if sign == "+" else -self._figure()
        if self._take("("):
            inner = self.terms()
            result = inner if self._take(")") else None
        else:
            result = self._number(self.tokens.pop(0)) if self.tokens else None
        if result is None:
            raise ValueError("not a sum")
        return result / 100 if self._take("%") else result
