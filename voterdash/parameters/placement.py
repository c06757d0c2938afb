"""Opinions given to chosen voters, and the text that stands for them in links, commands and files.

0:1,400:-1,10..19:1        by site number, or a range of them
Valjean:1,"Li, Wei":-1     by name, in quotes if it could be misread
all:0110                   everyone, with 1 for +1 and 0 for −1
"""

from __future__ import annotations

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from numbers import Real
from typing import Any

import numpy as np

from ..text.parsing import refusal

Voter = int | str

_NUMBER = r"0|[1-9][0-9]{0,14}"
_ITEM = re.compile(r'\s*+(?:"((?:[^"]|"")*+)"\s*+|([^",]*))[:=]([^,:=]*+)(?:,|\Z)')  # possessive, for linear time
_PADDED_NUMBER = re.compile(r"\+?([0-9]{1,30})(?:\.0*)?")
OPINIONS = {"1": 1, "+1": 1, "+": 1, "up": 1, "-1": -1, "−1": -1, "-": -1, "down": -1}
FORM = "voters and their opinions, such as 0:1,400:-1,10..19:1"


class Placement(Mapping[Voter, int]):
    """An immutable mapping from voters to +1 or −1. Numbers are kept as ranges, as a brush stroke may cover many."""

    def __init__(self, ranges: Any = (), names: Mapping[str, int] | None = None, is_whole: bool = False) -> None:
        self._ranges = _merged(np.array(ranges, np.int64).reshape(-1, 3))  # first, last, opinion
        self._names = dict(sorted((names or {}).items()))
        self.is_whole = is_whole  # it lists every site in order, whatever their names

    @classmethod
    def of(cls, value: Any, listed_sites: np.ndarray | None = None) -> Placement:
        """The placement that a mapping, a list of everyone's opinions, a text or None describes.

        A list is in the order of the sites, unless `listed_sites` has the site of each item, or −1 to leave it out.
        """
        if isinstance(value, Placement):
            return value
        if value is None or isinstance(value, str):
            return cls._parse(value or "")
        if not is_list(value):
            value = value.to_series() if hasattr(value, "to_series") else value
            return cls._of_items((voter, voter, _opinion(opinion)) for voter, opinion in value.items())
        opinions = np.asarray(value)
        if opinions.ndim != 1 or opinions.dtype.kind not in "iuf" or not np.isin(opinions, (1, -1)).all():
            raise ValueError("give a dictionary such as {0: +1, 400: -1}, or a list of +1 or -1 for every voter.")
        sites = np.arange(len(opinions)) if listed_sites is None or not len(opinions) else listed_sites
        if len(sites) != len(opinions):
            raise ValueError(f"the list has {len(opinions)} opinions, and the graph has {len(sites)} nodes.")
        return cls(np.column_stack((sites, sites, opinions))[sites >= 0], is_whole=bool(len(opinions)))

    @classmethod
    def at(cls, sites: np.ndarray, opinions: np.ndarray, names: Sequence[str]) -> Placement:
        """The placement of these opinions at these sites, by name if the voters have `names`."""
        if not names:  # neighbours are joined here, which is far quicker than sorting a range for each site
            begins = (np.diff(sites, prepend=-2) != 1) | (np.diff(opinions, prepend=0) != 0)
            return cls(np.column_stack((sites[begins], sites[np.roll(begins, -1)], opinions[begins])))
        return cls.of({names[site]: opinion for site, opinion in zip(sites.tolist(), opinions.tolist(), strict=True)})

    def locate(self, L: int, names: Sequence[str] = ()) -> tuple[np.ndarray, np.ndarray]:
        """The sites and their opinions. Where the voters have `names`, a number means the name of that value."""
        if self.is_whole and len(self) != L:
            raise ValueError(f"the list has {len(self)} opinions, and there are {L} voters.")
        by_name: dict[Voter, int] = dict(self._names.items())
        first, last, opinions = self._ranges.T
        if len(first) and not self.is_whole and names:
            by_name = dict(pair for _, pair in zip(range(L + 1), self.items(), strict=False))  # one too many is unknown
            first, last, opinions = self._ranges[:0].T
        if len(last) and last[-1] >= L:
            raise ValueError(f"there is no voter {last[-1]}: they are numbered from 0 to {L - 1}.")
        lengths = last - first + 1
        sites = np.arange(lengths.sum()) + np.repeat(first - (np.cumsum(lengths) - lengths), lengths)
        named = _sites_of(map(str, by_name), L, names) if by_name else []
        if len(set(named)) < len(named):
            raise ValueError("a voter is given both by name and by number.")
        both = np.append(sites, named), np.append(np.repeat(opinions, lengths), list(by_name.values()))
        return both[0].astype(np.int64), both[1].astype(np.int8)

    def count(self, opinion: int) -> int:
        if not self:  # as in most runs, whose every frame asks
            return 0
        first, last, _ = self._ranges[self._ranges[:, 2] == opinion].T
        return int((last - first + 1).sum()) + list(self._names.values()).count(opinion)

    @cached_property
    def text(self) -> str:
        if self.is_whole:
            return "all:" + np.where(self.locate(len(self))[1] > 0, b"1", b"0").tobytes().decode()
        ranges = (f"{a}..{b}:{opinion}" if b > a else f"{a}:{opinion}" for a, b, opinion in self._ranges.tolist())
        return ",".join((*ranges, *(f"{_quoted(name)}:{opinion}" for name, opinion in self._names.items())))

    def __getitem__(self, voter: Voter) -> int:
        if not is_number(str(voter)):
            return self._names[str(voter)]
        row = np.searchsorted(self._ranges[:, 1], int(voter))
        if row == len(self._ranges) or self._ranges[row, 0] > int(voter):
            raise KeyError(voter)
        return int(self._ranges[row, 2])

    def __iter__(self) -> Iterator[Voter]:
        for first, last, _ in self._ranges.tolist():
            yield from range(first, last + 1)
        yield from self._names

    def __len__(self) -> int:
        return self.count(1) + self.count(-1)

    def __bool__(self) -> bool:
        return bool(len(self._ranges) or self._names)

    def __eq__(self, other: object) -> bool:
        try:
            return self is other or (other is not None and self.text == Placement.of(other).text)
        except ValueError:
            return False

    def __hash__(self) -> int:
        return hash(self.text)

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        """The placement as a value for `Model`."""
        return repr(self.text if self.is_whole or len(self) > 12 else dict(self))

    @classmethod
    def _parse(cls, text: str) -> Placement:
        text = text.strip().removeprefix("{").removesuffix("}")
        if re.fullmatch(r"all:[01]{2,}", text):
            return cls.of(np.where(np.frombuffer(text[4:].encode(), np.uint8) == ord("1"), 1, -1))
        items, position = [], 0
        while position < len(text):
            match = _ITEM.match(text, position)
            if not match or (opinion := OPINIONS.get(match[3].strip().lower())) is None:
                raise ValueError(f"“{text[position:][:40]}” cannot be read: give {FORM}.")
            unquoted = (match[2] or "").strip()
            voter = unquoted if match[1] is None else match[1].replace('""', '"')
            ends = re.fullmatch(rf"({_NUMBER})\s*\.\.\s*({_NUMBER})", unquoted)
            items.append((ends[1], ends[2], opinion) if ends else (voter, voter, opinion))
            position = match.end()
        return cls._of_items(items)

    @classmethod
    def _of_items(cls, items: Iterable[tuple[Any, Any, int]]) -> Placement:
        ranges, names = [], dict[str, int]()
        for first, last, opinion in items:
            if is_number(name := str(first)):
                ranges.append((*sorted((int(name), int(last))), opinion))
            elif names.setdefault(name, opinion) != opinion:
                raise ValueError(f"“{name}” is given both opinions.")
        return cls(ranges, names)


def is_number(name: str) -> bool:
    return bool(re.fullmatch(_NUMBER, name))


def is_list(value: Any) -> bool:
    """Whether a value lists everyone's opinions in order, and does not say whose they are."""
    is_labelled = hasattr(value, "items") or "node" in getattr(value, "coords", ())
    return not (is_labelled or value is None or isinstance(value, str))


def _opinion(value: Any) -> int:
    if not isinstance(value, Real) or isinstance(value, bool) or value not in (1, -1):
        raise refusal("an opinion", value, "+1 or -1")
    return 1 if value == 1 else -1


def _merged(ranges: np.ndarray) -> np.ndarray:
    """The ranges in order, with those that touch or overlap joined."""
    if not len(ranges):
        return ranges
    first, last, opinion = ranges[np.argsort(ranges[:, 0], kind="stable")].T
    reached, differs = np.maximum.accumulate(last), opinion[1:] != opinion[:-1]
    if (clashes := differs & (first[1:] <= reached[:-1])).any():
        raise ValueError(f"voter {first[1:][clashes][0]} is given both opinions.")
    breaks = differs | (first[1:] > reached[:-1] + 1)
    begins, ends = np.append(True, breaks), np.append(breaks, True)
    return np.column_stack((first[begins], reached[ends], opinion[begins]))


def _sites_of(voters: Iterable[str], L: int, names: Sequence[str]) -> list[int]:
    sites, found = {name: site for site, name in enumerate(names)}, []
    by_value = cache(lambda: _names_by_value(names))
    for voter in voters:
        matches = [voter] if voter in sites else by_value().get(voter, [])
        if len(matches) > 1:
            raise ValueError(f"{voter} may be “{matches[0]}” or “{matches[1]}”: give the name as it is written.")
        if not matches and not names:
            raise ValueError(f"there is no voter “{voter[:40]}”: they are numbered from 0 to {L - 1}.")
        if not matches:
            raise ValueError(f"there is no voter “{voter[:40]}”. The nearest name is “{_nearest(voter, names)}”.")
        found.append(sites[matches[0]])
    return found


def _names_by_value(names: Sequence[str]) -> dict[str, list[str]]:
    """Names such as 007 or 7.0, under the plain number that they spell."""
    by_value: dict[str, list[str]] = {}
    for name in names:
        if number := _PADDED_NUMBER.fullmatch(name):
            by_value.setdefault(str(int(number[1])), []).append(name)
    return by_value


def _nearest(voter: str, names: Sequence[str]) -> str:
    numbers = list(filter(is_number, names)) if is_number(voter) else []
    if numbers:
        return min(numbers, key=lambda name: abs(int(name) - int(voter)))
    spellings, wanted = {name.casefold(): name for name in names}, voter[:100].casefold()
    close = difflib.get_close_matches(wanted, spellings, 1) or difflib.get_close_matches(wanted, spellings, 1, 0)
    return spellings[close[0]]


def _quoted(name: str) -> str:
    is_safe = re.fullmatch(r"\w[\w .'-]*", name) and name == name.strip() and ".." not in name
    return name if is_safe else '"' + name.replace('"', '""') + '"'
