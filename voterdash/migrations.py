"""What stored links, files and sweeps meant in each format, so that every later release opens them whole."""

from __future__ import annotations

from typing import Any

FORMAT = 6

# The options with which formats 1 to 3 read a network.
OLDER_READING: dict[str, Any] = {"part": "largest", "directed": False, "keep_zeros": True}
# What they took for granted in most tables, before there were options for it.
OLDER_GUESSES: dict[str, Any] = dict.fromkeys(("two_mode", "last_answer", "match_case"), False)
OLDER_ENCODING = {"encoding": "cp1252"}  # of any text that was not Unicode

# What a key means where stored data lacks it, by the first format in which that changed or the key was written.
# These values are those of the older formats, and stay as they are when a default changes.
_BEFORE: dict[int, dict[str, Any]] = {
    3: {"zealots": "", "opinions": "", "update": "node", "independent": False},
    4: {**OLDER_READING},
    5: {"rule": "voter", "group": 2},
    6: {"a": 1.0, "b": 0.0},
}


# A saved point is named after its set-up without these values, so that a new parameter renames no point.
UNNAMED: dict[str, Any] = {
    "L": 800,
    "p": 0.1,
    "nu": 1,
    "topology": "annealed",
    "start": "random",
    "up_fraction": 0.5,
    "noise": 0.0,
    "zealots_up": 0,
    "zealots_down": 0,
    **_BEFORE[3],
    **_BEFORE[5],
    **_BEFORE[6],
}


def defaults_of(stored_format: int) -> dict[str, Any]:
    """The value of each key that data of this format lacks."""
    return {key: value for since, keys in _BEFORE.items() if stored_format < since for key, value in keys.items()}
