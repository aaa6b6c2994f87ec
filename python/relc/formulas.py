"""From relc's formulas to SymPy. SymPy's own parser would take names such as `lambda`, `S` or `E` for its own."""
from __future__ import annotations

import re
from typing import Any

import sympy

FUNCTIONS = {"exp": sympy.exp, "log": sympy.log, "sqrt": sympy.sqrt, "sin": sympy.sin, "cos": sympy.cos,
             "gamma_function": sympy.gamma}
TOKEN = re.compile(r"[0-9]+\.?[0-9]*(?:e[-+]?[0-9]+)?|[-+*/^(),]|(?:\[[^]]*\]|[^-+*/^(),\s])+")


class _Parser:
    def __init__(self, source: str) -> None:
        self.tokens = ["", *reversed(TOKEN.findall(source))]

    def takes(self, token: str) -> bool:
        if self.tokens[-1] != token:
            return False
        self.tokens.pop()
        return True

    def sum(self) -> Any:
        terms = [self.product()]
        while self.tokens[-1] in ("+", "-"):
            terms.append(self.product() if self.tokens.pop() == "+" else -self.product())
        return sympy.Add(*terms)

    def product(self) -> Any:
        factors = [self.power()]
        while self.tokens[-1] in ("*", "/"):
            factors.append(self.power() if self.tokens.pop() == "*" else 1 / self.power())
        return sympy.Mul(*factors)

    def power(self) -> Any:
        if self.takes("-"):
            return -self.power()
        base = self.atom()
        return base ** self.power() if self.takes("^") else base

    def atom(self) -> Any:
        token = self.tokens.pop()
        if token == "(" or self.takes("("):
            inner = self.sum()
            if not self.takes(")"):
                raise LookupError(token)
            return inner if token == "(" else FUNCTIONS[token](inner)
        if token[0] in "0123456789":
            return sympy.Rational(token)
        return sympy.oo if token == "inf" else sympy.Symbol(token)


def to_sympy(source: str) -> Any:
    """None if it has anything that is not known here."""
    parser = _Parser(source)
    try:
        expression = parser.sum()
    except LookupError:
        return None
    return expression if parser.takes("") else None
