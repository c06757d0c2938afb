"""What the headings of columns say about them. The words are evidence, and no reading depends on them alone."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ...link_list import quoted
from ...options import Column
from ..cells import name_key
from .table import cell_at

_NOUN = "(?:node|vertex|user|id|name|label)*"
_ROLES = (
    "source:target from:to src:dst src:dest source:destination origin:destination origin:dest "
    "start:end sender:receiver ego:alter von:nach quelle:ziel source:cible origen:destino origem:destino"
)
_ENDS = [[re.compile(f"{_NOUN}{word}{_NOUN}") for word in pair.split(":")] for pair in _ROLES.split()] + [
    [re.compile(f"(?:node|vertex|id){end}") for end in pair] for pair in ("12", "ab")
]
_FIRST_END = re.compile("|".join(first.pattern for first, _ in _ENDS))
_ORDINAL = re.compile(
    r"\d+(st|nd|rd|th)?|\b(first|second|third|fourth|fifth|one|two|three|four|five|[a-e]|best|closest|next|"
    r"another|other|optional)\b"
)

WEIGHT = re.compile(r"(edge|link)?(weights?|w|value|strength|count|n|freq(uency)?|ties?|gewicht|poids|peso)")
AMOUNT = re.compile(rf"{WEIGHT.pattern}|calls|messages|emails|interactions|contacts|times|amount|minutes|duration")
TIME_OR_INDEX = re.compile(
    r"t|(start|end|unix|completion)?(time(stamp|step)?|date(time)?|day|week|month|year)|ts|step|round|wave|"
    r"jahr|année|año|index|row|no|nr|(edge|link)(id)?|unnamed0"
)
ATTRIBUTE = re.compile(
    r"interaction(type)?|relation(ship)?(type)?|predicate|type|kind|sign|directed|age|gender|sex|comments?|remarks?"
)
THING = re.compile(r"(movie|film|item|product|book|event|group|course|song|artist|tag|project|club)s?(id)?")
PERSON = re.compile(
    r"(node|vertex|id|name|label|user|person|student|pupil|friend|neighbou?r|actor|author|member|follower|partner|"
    r"contact|knows|likes|who|whom|of)s?(id|name)?|[ijuv]"
)


def word_of(heading: str) -> str:
    """A heading's letters and digits, in lower case."""
    return re.sub(r"[\W_]", "", heading[:50].lower())


def stem_of(heading: str) -> str:
    """A heading without its number, so that “Friend 1” and “Second friend” have the same stem."""
    return re.sub(r"[\W_]", "", _ORDINAL.sub("", heading[:500].lower().replace("_", " ")))


def is_question(heading: str) -> bool:
    return bool(re.search(r"[?？؟]", heading))


def is_total(label: str) -> bool:
    return word_of(label) in ("total", "grandtotal", "sum", "all")


def is_attribute(heading: str) -> bool:
    """Whether a heading names a property of a row, such as its time or weight, rather than a node."""
    return any(words.fullmatch(word_of(heading)) for words in (WEIGHT, TIME_OR_INDEX, ATTRIBUTE))


def is_usual_heading(cell: str) -> bool:
    """Whether a cell is more usual as a heading than as a name."""
    stem = stem_of(cell)
    return is_question(cell) or is_attribute(cell) or bool(PERSON.fullmatch(stem) or THING.fullmatch(stem))


def named_ends(cells: Sequence[str]) -> tuple[int, ...]:
    """The columns of a link's two ends, if this row names them, as `source` and `target` do."""
    words = list(map(word_of, cells[:200]))
    if not any(map(_FIRST_END.fullmatch, words)):  # which saves time
        return ()
    for patterns in _ENDS:
        columns = [next((n for n, word in enumerate(words) if end.fullmatch(word)), -1) for end in patterns]
        if min(columns) >= 0:
            return tuple(columns)
    return ()


def chosen_columns(chosen: Sequence[Column], headings: tuple[str, ...], width: int, name: str) -> tuple[int, ...]:
    """The columns that a user chose by name or number, counted from 0. `name` is the file's."""
    keys, columns = list(map(name_key, headings)), []
    for column in chosen:
        if isinstance(column, str) and keys.count(name_key(column)) > 1:
            raise ValueError(f"{name} has more than one column {quoted(column)}. Give its number instead.")
        if isinstance(column, str) and name_key(column) in keys:
            columns.append(keys.index(name_key(column)))
        elif str(column).isdecimal() and 1 <= int(column) <= width:
            columns.append(int(column) - 1)
        else:
            names = ", ".join(map(quoted, headings[:20]))
            known = f"Its columns are {names}" if headings else f"It has {width}, unnamed"
            raise ValueError(f"{name} has no column {quoted(column)}. {known}.")
    if len(set(columns)) < len(columns):
        raise ValueError(f"{name}: the same column is chosen twice.")
    return tuple(columns)


def describe(columns: Sequence[int], headings: tuple[str, ...]) -> str:
    """Columns in words: `columns 2 “i” and 3 “j”`."""
    each = [f"{n + 1} {quoted(headings[n])}" if cell_at(headings, n) else str(n + 1) for n in columns[:4]]
    if len(columns) > 4:
        each[3] = f"{len(columns) - 3} more"
    return f"columns {', '.join(each[:-1])} and {each[-1]}" if len(each) > 1 else f"column {each[0]}"
