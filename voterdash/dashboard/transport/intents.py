"""The one check of what a browser sends with an intent, against the types that its handler declares."""

from __future__ import annotations

import inspect
from collections.abc import Callable, Mapping, Sequence
from types import UnionType
from typing import Any, get_args, get_origin

LONGEST_TEXT = 2**16  # characters, which is room for a piece of an upload
_LARGEST_NUMBER = 2**53


def check_arguments(handler: Callable[..., None], arguments: Sequence[Any]) -> None:
    """Raise TypeError unless the arguments suit the handler, and ValueError for a text that is too long.

    A parameter without an annotation takes text, as that is what the page's controls send.
    """
    signature = inspect.signature(handler, eval_str=True)
    for name, given in signature.bind(*arguments).arguments.items():
        parameter = signature.parameters[name]
        kind = str if parameter.annotation is parameter.empty else parameter.annotation
        for value in given if parameter.kind is parameter.VAR_POSITIONAL else [given]:
            if not _is_of(kind, value):
                raise TypeError(f"An intent's {name} cannot be a {type(value).__name__}, or is out of range.")
            if len(str(value)) > LONGEST_TEXT:
                raise ValueError(f"That text is too long: the page takes up to {LONGEST_TEXT} characters.")


def _is_of(kind: Any, value: Any) -> bool:
    if isinstance(kind, UnionType):
        return any(_is_of(each, value) for each in get_args(kind))
    if get_origin(kind) is Mapping:
        return isinstance(value, Mapping) and all(isinstance(each, str) for each in value.values())
    if kind in (int, float):
        return isinstance(value, int | kind) and abs(value) <= _LARGEST_NUMBER  # which NaN is not
    return isinstance(value, kind)
