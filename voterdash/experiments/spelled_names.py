"""Observables with names such as χ or |m|, which SciPy cannot write to NetCDF and read again."""

from __future__ import annotations

import re
import unicodedata
from typing import Any

import xarray

_WRITABLE = re.compile(r"\w([ -.0-~¡-ÿ]*[!-.0-~¡-ÿ])?")  # in Latin-1, with no slash, and with no space at the end


class SpelledOnWriting(xarray.Dataset):
    """A dataset whose files have `chi` for χ, with the `long_name` χ. In memory every name stays as it was given."""

    __slots__ = ()

    def to_netcdf(self, *arguments: Any, **options: Any) -> Any:
        names = [str(name) for name in (*self.variables, *self.dims)]
        stems = [name for name in names if f"{name}_err" in self and not _is_writable(name)]
        spelled: dict[str, str] = {}
        for stem in stems:
            plain = _spelled(stem)
            while any(name == plain or name.startswith(f"{plain}_") for name in (*names, *spelled.values())):
                plain += "_"
            spelled |= {
                n: plain + n.removeprefix(stem) for n in names if re.fullmatch(rf"{re.escape(stem)}(_err|_\d+)?", n)
            }
        named = self.assign({stem: self[stem].assign_attrs(long_name=stem) for stem in stems})
        return xarray.Dataset.to_netcdf(named.rename(spelled), *arguments, **options)


def _is_writable(name: str) -> bool:
    return bool(_WRITABLE.fullmatch(name)) and ord(name[0]) < 256


def _spelled(name: str) -> str:
    """A name in ASCII: `chi2` for χ², and `m` for |m|."""
    letters = (
        unicodedata.name(letter, "").rpartition(" ")[2].lower() if letter.isalpha() and not letter.isascii() else letter
        for letter in unicodedata.normalize("NFKC", name)
    )
    return "_".join(re.findall(r"[A-Za-z0-9]+", "".join(letters))) or "observable"
