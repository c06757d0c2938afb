"""The `setup:` and `sweep:` of a lesson: links as they come out of editors, mail and word processors."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from difflib import get_close_matches
from urllib.parse import unquote, unquote_plus

from ...model import PARAMETERS, Model
from .. import address
from ..sweeps import form as sweep_form

Line = tuple[int, str]  # its number and its text

_FOREIGN = re.compile(r"lesson|utm_\w+|fbclid|gclid|bokeh_[\w-]+")  # a pasted link may bring these along
_LONGEST_FIELD = 8000  # twice what the page writes. Mending a broken link takes a time that grows as its square
_KEY = r"[^\W\d][\w-]*"


class LineError(ValueError):
    def __init__(self, number: int, problem: str) -> None:
        super().__init__(problem)
        self.number = number


def read_setup(lines: list[Line]) -> dict[str, str]:
    """The keys and values of a lesson's `setup:` link, which may hold those of a sweep too.

    `lines` are the rest of the field's line, and all that follow it up to the next field or heading.
    """
    return _read(lines, (*address.KEYS, *sweep_form.BLANK), lambda setup: " ".join(address.read(setup, Model())[2]))


def read_sweep(lines: list[Line], setup: dict[str, str]) -> dict[str, str]:
    model = address.read(setup, Model())[0]

    def problem(form: dict[str, str]) -> str:
        proposal = sweep_form.propose(sweep_form.BLANK | form, model, seed=1, cores=1)
        return "" if proposal.experiment or not form else proposal.verdict

    return _read(lines, sweep_form.BLANK, problem)


def _read(lines: list[Line], keys: Iterable[str], problem: Callable[[dict[str, str]], str]) -> dict[str, str]:
    names = {address.plain_key(key): key for key in keys}
    (first, link), *rest = lines
    if sum(len(line) + 1 for _, line in lines) > _LONGEST_FIELD:
        raise LineError(first, f"A link and the notes below it may have {_LONGEST_FIELD} characters.")
    link, previous = _unwrap(link), first
    ends = [(len(link), first)]

    def checked() -> dict[str, str]:
        query, places = _split(link, ends, names)
        if text := problem(query):
            raise LineError(next((places[key] for key in query if text.startswith(f"{key} =")), first), text)
        return query

    for number, line in rest:
        if not (piece := _unwrap(line)):
            continue
        joint = _joint(link, piece, number == previous + 1, names, lambda: _succeeds(checked))
        if joint is not None:
            link, previous = link + joint + piece, number
            ends.append((len(link), number))
        elif "=" not in link and re.search(rf"[?&]{_KEY}=", piece):
            raise LineError(number, "Put this link on a line of its own, or straight after the colon.")
    return checked()


def _succeeds(check: Callable[[], object]) -> bool:
    try:
        check()
    except LineError:
        return False
    return True


def _unwrap(text: str) -> str:
    """The text without Markdown's escapes, quotes and brackets."""
    text = re.sub(r"&(amp;)+", "&", text.replace("\\", ""), flags=re.IGNORECASE)
    text = re.sub(r"^\s*(```+|~~~+)\w*\s*$|^\s*[-*•] +|^\s*\[.*\]\(", "", text)
    bare = text.strip(" \t`<>()\"'“”‘’*")
    ending = text[text.find(bare) + len(bare) :]
    closing = ending[: max(0, bare.count("(") - bare.count(")"))]  # a formula's own brackets stay
    return re.sub(r"\s*([&=])\s*", r"\1", bare + (closing if set(closing) == {")"} else ""))


def _formula(text: str) -> str:
    """The value of `rule`. In a pasted link + is a space, and in a typed formula it is a plus."""
    try:
        return PARAMETERS["rule"].parse(unquote_plus(text))
    except ValueError:
        return unquote(text).strip()


def _joint(link: str, piece: str, adjacent: bool, names: dict[str, str], complete: Callable[[], bool]) -> str | None:
    """What joins the next line to the link so far. None if it is a remark, and no part of the link."""
    key, equals, _ = link.rpartition("&")[2].rpartition("?")[2].partition("=")
    if "=" in link and re.search(r"://|\?.*=", piece):
        return None  # another link
    if key.lower().endswith("values") and equals and adjacent and re.match(r"[\d.]", piece):
        return " "  # a list wraps at its spaces
    if re.match(r"[^&]*?([^\W\d]\s|\s[^\W\d])", re.sub(rf"(=\S+?)[\s,;]+(?={_KEY}=)", r"\1&", piece)):
        return None  # it starts with words
    if re.match(rf"{_KEY}=", piece) and equals and not link.endswith("="):
        return "&" if address.plain_key(piece.partition("=")[0]) in names or complete() else ""
    if re.search(r"[=&]|://", piece):
        return ""
    rest_of_value = re.fullmatch(r"[\d.,e+-]*\d[\d.]*|[%:].+", piece)
    return "" if adjacent and link and (rest_of_value or link.endswith("=") or not complete()) else None


def _split(link: str, ends: list[tuple[int, int]], names: dict[str, str]) -> tuple[dict[str, str], dict[str, int]]:
    """The values, and the line that each stands on. `ends` tells where each line ends in `link`."""
    start = link.rfind("?") + 1
    if not start and re.fullmatch(r"(https?://|localhost|/)[^=]*|defaults?", link, flags=re.IGNORECASE):
        return {}, {}
    query: dict[str, str] = {}
    places: dict[str, int] = {}
    pairs = re.compile(rf"[\s,;]*([^&=]+=?[^&]*?)(?=&|[\s,;]+{_KEY}=|$)")
    for match in pairs.finditer(link.partition("#")[0], start):
        number = next(number for end, number in ends if match.start(1) < end)
        typed, _, value = map(unquote_plus, match[1].partition("="))
        plain = address.plain_key(typed)
        value = _formula(match[1].partition("=")[2]) if plain == "rule" else value.strip()
        if _FOREIGN.fullmatch(plain):
            continue
        if not (name := names.get(plain)):
            close = ["l"] if plain == "n" and "l" in names else get_close_matches(plain, names, 1)
            hint = f"Did you mean {names[close[0]]}?" if close else f"The keys are {', '.join(names.values())}."
            raise LineError(number, f"“{typed[:40]}” is not a key. {hint}")
        if query.get(name, value) != value:
            raise LineError(number, f"{name} is given twice, as {query[name]} and as {value}.")
        if value or name in PARAMETERS:
            query[name], places[name] = value, number
    return query, places
