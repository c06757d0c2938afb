"""Declaring a flag that is parsed as on the page."""

from __future__ import annotations

import argparse
from collections.abc import Callable
from typing import Any

from ..text.parsing import parse_number


def typed(parse: Callable[..., Any], *arguments: Any, name: str = "") -> Callable[[str], Any]:
    """An argparse type that keeps the parser's own message."""

    def convert(text: str) -> Any:
        try:
            return parse(name, text, *arguments) if name else parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def number(sub: argparse.ArgumentParser, name: str, low: float, high: float, default: Any, text: str) -> None:
    convert = typed(parse_number, low, high, isinstance(low, int), name=name)
    text += "" if default is None else f" Default: {default}."
    sub.add_argument(flag(name), type=convert, default=default, help=text)


def flag(name: str) -> str:
    """The flag for a name in Python, such as `--up-fraction` for `up_fraction`."""
    return f"--{name.replace('_', '-')}"
