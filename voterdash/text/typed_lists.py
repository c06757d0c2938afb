"""Lists of numbers as people type them: `1 2 5`, `0,1 0,2`, `400,800`, `1..5`, `100..1600 x2`."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from decimal import Decimal
from itertools import count, pairwise, takewhile
from typing import Any

from .parsing import parse_number, show

MOST_IN_A_RANGE = 1000

Parse = Callable[[str], Any]

_RANGE = re.compile(r"(?P<first>.+?)\.\.(?P<last>.+?)(?:(?P<kind>step|x)(?P<step>.+))?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}(,\d{3})+")


def parse_list(name: str, text: str, parse: Parse) -> tuple[Any, ...]:
    """Read each item with `parse`. Where commas make sense both within numbers and between them, refuse."""
    items = _items(text)
    pieces = [piece for item in items for piece in item.split(",")]
    if pieces == items or ";" in text or any(re.match(r"0\d", piece) for piece in pieces):
        return _read(name, items, parse)
    joined, apart = _try(name, items, parse), _try(name, pieces, parse)
    if joined is None or apart is None:
        return joined or apart or _read(name, items if len(items) > 1 else pieces, parse)
    if _are_decimals(items) and not (_rises(apart) or _rises(apart[::-1])):
        return joined  # 0,1 0,2 is not 0 1 0 2
    if len(items) == 1 and re.fullmatch(r"\d{3}(,\d{3})+", items[0]) and _rises(apart):
        return apart  # 400,800 is not a list of the one number 400800
    raise ValueError(
        f"“{text.strip()[:40]}” may mean {show_list(name, joined)}, or {show_list(name, apart)}. "
        "Put spaces between the values, and write each without a comma."
    )


def show_list(name: str, values: Sequence[Any]) -> str:
    """A list in words, such as `L = 200, 400, 800`, with the middle of a long one left out."""
    shown = [show(value) for value in values]
    if len(shown) > 20:
        return f"{name} = {', '.join([*shown[:3], '…', *shown[-2:]])} ({len(shown)} values)"
    return f"{name} = {', '.join(shown)}"


def _items(text: str) -> list[str]:
    """Split at all but the commas that could be part of a number. A range becomes one item, like `1..9step2`."""
    text = text.lower().strip().strip("[](){},; ")
    text = re.sub(r" ?(?:\.{2,3}|…|–|\bto\b) ?|(?<=\d)(?:-| - )(?=\.?\d)", "..", " ".join(text.split()))
    text = re.sub(r" ?(?:step|by) ?", "step", re.sub(r" ?[x×*] ?", "x", re.sub(r" ?: ?", ":", text)))
    items = [item for item in re.split(r" ?, | ,|[; ]+", text) if item]
    if not items:
        raise ValueError("No values are given: list them with spaces, like 400 800 1600.")
    for before, item in pairwise(items):
        if before.isdigit() and re.fullmatch(r"0\d\d", item):
            raise ValueError(f"“{before} {item}” would be two values: write {before}{item} without the space.")
    return items


def _are_decimals(items: list[str]) -> bool:
    with_comma = [item for item in items if "," in item]
    return all(re.fullmatch(r"\d+,\d*[1-9]", item) and not _THOUSANDS.fullmatch(item) for item in with_comma)


def _rises(values: Sequence[Any]) -> bool:
    return all(a < b for a, b in pairwise(values))


def _try(name: str, items: list[str], parse: Parse) -> tuple[Any, ...] | None:
    try:
        return _read(name, items, parse)
    except ValueError:
        return None


def _read(name: str, items: list[str], parse: Parse) -> tuple[Any, ...]:
    return tuple(value for item in items for value in _expand(name, item, parse))


def _expand(name: str, item: str, parse: Parse) -> list[Any]:
    """One number, or a range with both of its ends. Decimals keep 0.1 + 0.2 at 0.3."""
    if ":" in (dotted := _without_colons(item)) or not (match := _RANGE.fullmatch(dotted)):
        return [parse(item)]
    first, last = (Decimal(show(parse(match[end]))) for end in ("first", "last"))
    if not match["step"] and not (first == int(first) and last == int(last)):
        raise ValueError(
            f"The range “{item[:40]}” needs a step, as in 0.1..0.5 step 0.1, or a factor, as in 0.1..0.8 x2."
        )
    step, falls = _decimal("step", match["step"] or "1"), last < first
    if match["kind"] == "x":
        if step <= 1 or not min(first, last):
            raise ValueError(f"The range “{item[:40]}” needs a factor above 1, and ends above 0.")
        steps = (first / step**n if falls else first * step**n for n in count())
    else:
        steps = (first - step * n if falls else first + step * n for n in count())
    values = []
    for value in takewhile(lambda value: min(first, last) <= value <= max(first, last), steps):
        values.append(parse(f"{value:e}" if value != int(value) else str(int(value))))
        if len(values) > MOST_IN_A_RANGE:
            raise ValueError(
                f"The range “{item[:40]}” has over {MOST_IN_A_RANGE} values of {name}. "
                "Give a larger step, as in 200..1600 step 200, or a factor, as in 200..1600 x2."
            )
    return values


def _without_colons(item: str) -> str:
    """A range with colons, in the form `first..last`.

    Python writes first:last:step, and MATLAB first:step:last. The larger of the two can only be the end.
    """
    match item.split(":"):
        case [first, last]:
            return f"{first}..{last}"
        case [first, second, third]:
            step, last = sorted((second, third), key=lambda text: _decimal("step", text))
            if _decimal("step", first) + _decimal("step", step) > _decimal("step", last):
                raise ValueError(f"The range “{item[:40]}” is unclear: write it as in 100..500 step 100.")
            return f"{first}..{last}step{step}"
    return item


def _decimal(name: str, text: str) -> Decimal:
    return Decimal(show(parse_number(name, text, 0, math.inf)))
