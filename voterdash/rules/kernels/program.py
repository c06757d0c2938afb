"""A formula as a postfix program, and the kernels that work out its values."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...jit import helper, loop

VARIABLES = "n", "k", "x", "s", "a", "b", "q"
OPERATIONS = "+", "-", "*", "/", "**", "<", "<=", "==", "!=", "min", "max", "comb", "exp", "log", "sqrt", "abs", "tanh"
ADD, SUBTRACT, MULTIPLY, DIVIDE, POWER, LESS, AT_MOST, EQUAL, UNEQUAL, MIN, MAX, COMB, EXP, LOG, SQRT, ABS, TANH = (
    range(len(OPERATIONS))
)
FIRST_NUMBER = len(OPERATIONS)
_ROUNDING = 1e-14  # the share by which two numbers may differ, and still be equal
_SLACK = 1e-12  # by which a chance may miss [0, 1]


class Program(NamedTuple):
    """A step below `FIRST_NUMBER` is one of the `OPERATIONS`. Any other pushes numbers[step − FIRST_NUMBER]."""

    steps: np.ndarray
    numbers: np.ndarray  # the `VARIABLES`, and then the constants
    stack: np.ndarray


@loop
def fill_chances(program: Program, own: np.ndarray, degree: np.ndarray, against: np.ndarray, out: np.ndarray) -> None:
    for at in range(len(out)):
        out[at] = chance_of(program, own[at], degree[at], against[at])


@helper
def chance_of(program: Program, own: int, degree: int, against: int) -> float:
    """The formula's value for one neighbourhood. It need not be a chance. A voter with no neighbour stays."""
    if not degree:
        return 0.0
    steps, numbers, stack = program
    numbers[0], numbers[1], numbers[2], numbers[3] = against, degree, against / degree, own
    top = -1
    for step in steps:
        if step >= FIRST_NUMBER:
            top += 1
            stack[top] = numbers[step - FIRST_NUMBER]
        elif step >= EXP:
            stack[top] = _of_one(step, stack[top])
        else:
            top -= 1
            stack[top] = _of_two(step, stack[top], stack[top + 1])
    value = stack[0]
    return min(max(value, 0.0), 1.0) if -_SLACK <= value <= 1 + _SLACK else value


@helper
def _of_one(operation: int, value: float) -> float:
    if operation == EXP:
        return math.exp(value)
    if operation == LOG:
        return math.log(value)
    if operation == SQRT:
        return math.sqrt(value)
    return abs(value) if operation == ABS else math.tanh(value)


@helper
def _of_two(operation: int, left: float, right: float) -> float:
    if math.isnan(left) or math.isnan(right):  # a comparison must not hide what is undefined
        return math.nan
    if operation <= SUBTRACT:
        return _difference(left, -right if operation == ADD else right)
    if operation <= DIVIDE:
        return left * right if operation == MULTIPLY else left / right
    if operation == POWER:
        return math.pow(left, right)
    if operation <= UNEQUAL:
        return 1.0 if _holds(operation, _difference(left, right)) else 0.0
    if operation == COMB:
        return _binomial(left, right)
    return min(left, right) if operation == MIN else max(left, right)


@helper
def _difference(left: float, right: float) -> float:
    """left − right, which is 0 where the two differ by rounding alone, as 3 × 0.1 and 0.3 do."""
    return 0.0 if left == right or abs(left - right) < _ROUNDING * abs(left) else left - right


@helper
def _holds(comparison: int, difference: float) -> bool:
    if comparison == LESS:
        return difference < 0
    if comparison == AT_MOST:
        return difference <= 0
    return difference == 0 if comparison == EQUAL else difference != 0


@helper
def _binomial(total: float, chosen: float) -> float:
    """The number of ways to choose so many of a total. Both must be whole."""
    if total != np.floor(total) or chosen != np.floor(chosen) or math.isinf(total) or total < 0:
        return math.nan
    if not 0 <= chosen <= total:
        return 0.0
    ways, taken = 1.0, 0.0
    while taken < min(chosen, total - chosen) and ways < math.inf:
        ways, taken = ways * (total - taken) / (taken + 1), taken + 1
    return ways
