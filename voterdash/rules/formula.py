"""Formulas as people type them, read by a parser of their own. None is ever run as Python.

formula = sum [("<" | "<=" | ">" | ">=" | "==" | "!=") sum]
sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}
signed  = {"+" | "-"} atom [("**" | "^") signed]
atom    = number | variable | function "(" formula {"," formula} ")" | "(" formula ")"
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple, NoReturn

import numpy as np

from ..text.wording import counted
from .kernels.program import FIRST_NUMBER, OPERATIONS, VARIABLES, Program

MOST_CHARACTERS = 200
MOST_BRACKETS = 40
FUNCTIONS = {"exp": 1, "log": 1, "sqrt": 1, "abs": 1, "tanh": 1, "min": 2, "max": 2, "comb": 2}  # their arguments

_SPELLINGS = {
    "^": "**",
    "−": "-",
    "–": "-",
    "×": "*",
    "·": "*",
    "≤": "<=",
    "≥": ">=",
    "≠": "!=",
    "=": "==",
    "ln": "log",
}
_POWERS = {"²": 2.0, "³": 3.0}
_MIRRORED = {">": "<", ">=": "<="}
_COMPARISONS = "<", "<=", "==", "!=", *_MIRRORED
_TOKEN = re.compile(r"(?P<number>([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?)|(?P<name>[^\W0-9²³]+)|\*\*|[<>=!]=|\S")

Steps = list[str | float]  # operations, variables and constants, in postfix order


@dataclass(frozen=True)
class Formula:
    steps: tuple[str | float, ...]

    def uses(self, variable: str) -> bool:
        return variable in self.steps

    def program(self, a: float, b: float, q: int) -> Program:
        """The formula with these parameters, as the kernels take it. Only one thread may use it."""
        constants = [step for step in self.steps if isinstance(step, float)]
        known = [*OPERATIONS, *VARIABLES, *constants]
        assert known[FIRST_NUMBER] == VARIABLES[0]
        steps, numbers = [known.index(step) for step in self.steps], [0, 0, 0, 0, a, b, q, *constants]
        return Program(np.array(steps, np.int64), np.array(numbers, float), np.empty(len(steps)))


@lru_cache(maxsize=256)
def parse(text: str) -> Formula:
    """Read a formula. Raises ValueError, with the place, if it is none."""
    if len(text) > MOST_CHARACTERS:
        raise ValueError(f"A formula may have {MOST_CHARACTERS} characters, and this one has {len(text)}.")
    if text.count("(") > MOST_BRACKETS:
        raise ValueError(f"A formula may have {MOST_BRACKETS} pairs of brackets.")
    return Formula(tuple(_Parser(text).whole()))


class _Token(NamedTuple):
    text: str  # in the grammar's spelling. Empty at the formula's end
    kind: str | None  # "number", "name", or None for a sign
    start: int
    end: int


class _Parser:
    """Recursive descent, with a method for each line of the grammar."""

    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0
        found = _TOKEN.finditer(text)
        self._tokens = [_Token(_SPELLINGS.get(each[0], each[0]), each.lastgroup, *each.span()) for each in found]
        self._tokens.append(_Token("", None, len(text), len(text)))

    def whole(self) -> Steps:
        steps = self._formula()
        self._expect("")
        return steps

    def _formula(self) -> Steps:
        left = self._sum()
        if not (comparison := self._take(*_COMPARISONS)):
            return left
        right = self._sum()
        if self._next.text in _COMPARISONS:
            self._refuse("comparisons cannot be chained. Multiply them, as in (a < x)*(x < b)")
        return [*right, *left, _MIRRORED[comparison]] if comparison in _MIRRORED else [*left, *right, comparison]

    def _sum(self) -> Steps:
        steps = self._product()
        while sign := self._take("+", "-"):
            steps += [*self._product(), sign]
        return steps

    def _product(self) -> Steps:
        steps = self._signed()
        while operation := self._take("*", "/") or self._unwritten_times():
            steps += [*self._signed(), operation]
            if operation == "/" and self._unwritten_times():
                self._refuse("this factor may belong to the divisor or not. Use brackets, as in 1/(2x) or (1/2)x")
        return steps

    def _unwritten_times(self) -> str:
        """ "*" if a factor follows with no sign before it, as in 2x and x(1 − x)."""
        if not (self._next.kind or self._next.text == "("):
            return ""
        if self._next.start > self._tokens[self._at - 1].end:  # an address turns + into a space
            self._refuse("a sign is missing, such as * or +. In an address, write + as %2B")
        if self._next.kind == "number":
            self._refuse("a sign is missing before this number, such as * or ^")
        return "*"

    def _signed(self) -> Steps:
        if sign := self._take("+", "-"):
            return [0.0, *self._signed(), sign]
        steps = self._atom()
        if power := self._take(*_POWERS):
            return [*steps, _POWERS[power], "**"]
        if not self._take("**"):
            return steps
        steps += [*self._signed(), "**"]
        if self._next.kind == "name" and self._unwritten_times():
            self._refuse("this factor may belong to the exponent or not. Write x^(2a) or x^2*a")
        return steps

    def _atom(self) -> Steps:
        token = self._next
        if token.text in FUNCTIONS:
            return self._call()
        if self._take("("):
            steps = self._formula()
            self._expect(")")
            return steps
        if token.kind == "name" and token.text not in VARIABLES:
            known = f"It may use {', '.join(VARIABLES)}, and the functions {', '.join(FUNCTIONS)}"
            self._refuse(f"“{token.text}” is unknown. {known}")
        if not token.kind:
            self._refuse("a number, a variable or a bracket must come")
        self._at += 1
        return [float(token.text) if token.kind == "number" else token.text]

    def _call(self) -> Steps:
        name = self._take(*FUNCTIONS)
        self._expect("(")
        arguments = [self._formula()]
        while len(arguments) < FUNCTIONS[name] and self._take(","):
            arguments.append(self._formula())
        if len(arguments) < FUNCTIONS[name] or self._next.text == ",":
            self._refuse(f"{name} takes {counted(FUNCTIONS[name], 'argument')}, and a decimal sign is a point")
        self._expect(")")
        return [*(step for argument in arguments for step in argument), name]

    @property
    def _next(self) -> _Token:
        return self._tokens[self._at]

    def _take(self, *texts: str) -> str:
        """Pass the next token, and return it, if it is one of these."""
        if (text := self._next.text) not in texts:
            return ""
        self._at += 1
        return text

    def _expect(self, text: str) -> None:
        if self._next.text == "," != text:
            self._refuse("a comma only separates a function’s arguments. The decimal sign is a point")
        if self._next.text != text:
            self._refuse(f"“{text}” must come" if text else f"“{self._next.text}” cannot stand")
        self._at += 1

    def _refuse(self, cause: str) -> NoReturn:
        place = f"at character {self._next.start + 1}" if self._next.text else "at its end"
        raise ValueError(f"In the formula “{self._text}”, {place}, {cause}.")
