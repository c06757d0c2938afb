"""Which of the names in a table are one node, and which are probably one person."""

from __future__ import annotations

import difflib
import re
import unicodedata
from collections.abc import Iterable

import numpy as np

from ....text.wording import counted
from ...link_list import SECOND_MODE, LinkList
from ..cells import name_key, plain_notation, visible
from .reading import Reading

SECOND = "\0"  # follows a name of the second kind of node while links are listed, as no text holds it


def merge_spellings(listed: LinkList, respondents: set[str], reading: Reading) -> tuple[LinkList, set[int]]:
    """Make one node of names that differ only as typists and spreadsheets make them. Also find the respondents."""
    if all(map(str.isdigit, listed.names)) and "".join(listed.names).isascii():  # as in most large files
        return listed, {node for node, name in enumerate(listed.names) if name in respondents}
    places: dict[tuple[str, bool], int] = {}
    spellings, nodes = [], []
    for name in listed.names:
        typed = name.removesuffix(SECOND)
        key = name_key(typed, reading.match_case), typed != name
        if key not in places:
            places[key] = len(places)
            spellings.append(plain_notation(visible(typed)))
        nodes.append(places[key])
    notes = []
    if len(places) < len(nodes) and (merged := len({name.strip() for name in listed.names}) - len(places)) > 0:
        notes.append(f"Merged {counted(merged, 'name')} with another that differs only in case, spacing or notation.")
    if reading.two_mode:
        mark = SECOND_MODE if any((key, False) in places for key, is_second in places if is_second) else ""
        spellings = [name + mark if is_second else name for name, (_, is_second) in zip(spellings, places, strict=True)]
        notes.append(
            f"It has two kinds of node, and the second is marked {mark}." if mark else "It has two kinds of node."
        )
    # Where names differ only in case, the order of this list decides their numbers, and the rows' order must not.
    order = sorted(range(len(spellings)), key=spellings.__getitem__) if reading.match_case else range(len(spellings))
    renumbered = np.argsort(order)[nodes] if nodes else np.zeros(0, np.int64)
    own = {node for name, node in zip(listed.names, renumbered.tolist(), strict=True) if name in respondents}
    return listed._replace(names=[spellings[n] for n in order], links=renumbered[listed.links]).noting(*notes), own


def likely_twins(names: Iterable[str], others: Iterable[str]) -> dict[str, str]:
    """For each of `names` that is probably a slip for one of `others`, that other name."""
    by_letters = {_letters(other): other for other in others}
    twins = {}
    for name in names:
        letters = _letters(name)
        candidates = [key for key, other in by_letters.items() if other != name]
        words = set(letters.split())
        near = difflib.get_close_matches(letters, candidates, 1, 0.8) or [
            key for key in candidates if words < set(key.split()) or words > set(key.split())
        ]
        if len(near) == 1 and not re.search(r"\d", letters):
            twins[name] = by_letters[near[0]]
    return twins


def _letters(name: str) -> str:
    """A name's words in alphabetical order, without accents or punctuation."""
    plain = "".join(mark for mark in unicodedata.normalize("NFKD", name[:60]) if not unicodedata.combining(mark))
    return " ".join(sorted(re.findall(r"\w+", plain.casefold())))
