"""What the headings of columns say about them."""

from __future__ import annotations

import re

from ...link_list import quoted

_NOUN = "(?:node|vertex|user|id|name|label)*"
_ROLES = [("source", "target"), ("from", "to"), ("src", "dst"), ("src", "dest"), ("source", "destination")]
_ROLES += [("origin", "destination"), ("start", "end"), ("sender", "receiver"), ("ego", "alter")]
_ENDS = [[re.compile(f"{_NOUN}{word}{_NOUN}") for word in pair] for pair in _ROLES] + [
    [re.compile(f"(?:node|vertex|id){end}") for end in pair] for pair in ("12", "ab")
]
_ORDINAL = re.compile(
    r"\d+(st|nd|rd|th)?|\b(first|second|third|fourth|fifth|one|two|three|four|five|[a-e]|best|closest|next|"
    r"another|other|optional)\b"
)

NODE = re.compile(_NOUN)
WEIGHT = re.compile(r"(edge|link)?(weights?|w|value|strength|count|n|freq(uency)?)")
TIME_OR_INDEX = re.compile(
    r"t|(start|end|unix)?(time(stamp|step)?|date(time)?|day|week|month|year)|ts|step|round|wave|"
    r"index|row|no|nr|(edge|link)(id)?|unnamed0|"
)
RELATION = re.compile(r"interaction(type)?|relation(ship)?(type)?|predicate|type")


def word_of(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading[:50].lower())


def stem_of(heading: str) -> str:
    """The same for “Friend 1” and “Second friend”."""
    return re.sub(r"[\W_]", "", _ORDINAL.sub("", heading[:500].lower().replace("_", " ")))


def named_ends(cells: list[str]) -> tuple[int, ...]:
    """The columns of a link's two ends, if this row names them, as `source` and `target` do."""
    words = list(map(word_of, cells[:200]))
    for patterns in _ENDS:
        columns = [next((n for n, word in enumerate(words) if end.fullmatch(word)), -1) for end in patterns]
        if min(columns) >= 0:
            return tuple(columns)
    return ()


def describe(columns: tuple[int, ...], heading: list[str]) -> str:
    """`columns 2 “i” and 3 “j”`."""
    each = [f"{n + 1} {quoted(heading[n])}" if "".join(heading[n : n + 1]).strip() else str(n + 1) for n in columns]
    if len(each) > 4:
        each = [*each[:3], f"{len(each) - 3} more"]
    return f"columns {', '.join(each[:-1])} and {each[-1]}" if len(each) > 1 else f"column {each[0]}"
