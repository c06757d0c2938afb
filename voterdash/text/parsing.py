"""Values as people type and read them, and the errors that name a bad one."""

from __future__ import annotations

import math
import re
import shlex
import sys
from numbers import Real
from typing import Any


def show(value: object) -> str:
    """A value as it stands in a message, an address or a command. Numbers read back exactly."""
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0")
    return str(value)


def shell_word(text: str) -> str:
    """A text as one argument of a printed command: for a POSIX shell, or on Windows for both cmd and PowerShell."""
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w./\\:+-]+", text) else '"' + text.replace('"', '""') + '"'


def refusal(name: str | None, value: object, allowed: str) -> ValueError:
    shown = f"“{value[:40]}”" if isinstance(value, str) else show(value)[:40]
    return ValueError(f"{name} = {shown} is not allowed: it must be {allowed}.")


def describe_range(low: float, high: float, whole: bool) -> str:
    kind = "a whole number" if whole else "a number"
    return f"{kind} from {show(low)} " + ("up" if high == math.inf else f"to {show(high)}")


def as_typed(value: Any) -> Any:
    """A float without the rounding of its arithmetic: 0.3 for 0.30000000000000004. Anything else stays as it is."""
    if isinstance(value, float) and math.isclose(value, short := float(f"{value:.10g}"), rel_tol=1e-14):
        return short
    return value


def check_number(name: str | None, value: Any, low: float, high: float, whole: bool = False) -> Any:
    """Return `value` as a plain int or float, or raise a ValueError that names it and the range."""
    if whole and isinstance(value, float) and not value.is_integer():
        value = as_typed(value)
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and low <= value <= high and value != math.inf and not (whole and value % 1)):
        raise refusal(name, value, describe_range(low, high, whole))
    return int(value) if whole else float(value) + 0.0  # adding zero turns -0.0 into 0.0


def parse_number(name: str | None, text: str, low: float, high: float, whole: bool = False) -> Any:
    """Read a number the way people type it: `0,1`, ` 0.1 `, `1e4`, `10^4`, `10,000`."""
    typed = text.strip().replace("−", "-")
    if high >= 1000 and re.fullmatch(r"[1-9]\d{0,2}([,_'\s]\d{3})+", typed):
        typed = re.sub(r"\D", "", typed)
    typed = re.sub(r"^10\^", "1e", typed).replace(",", ".")
    try:
        if whole and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", typed):
            raise ValueError("100.000 is a hundred to some and a hundred thousand to others")
        value = int(typed) if typed.isdigit() else float(typed)
    except ValueError:
        raise refusal(name, text.strip(), describe_range(low, high, whole) + ", in plain digits") from None
    return check_number(name, value, low, high, whole)


def parse_choice(name: str | None, text: str, options: Any) -> str:
    """Read one of `options`, in any case, and with `-` or a space for `_`."""
    for option in options:
        if _plain(text) == _plain(option):
            return option
    raise refusal(name, text.strip(), " or ".join(options))


def _plain(word: str) -> str:
    return re.sub(r"[-_\s]+", "_", word.strip().lower())
