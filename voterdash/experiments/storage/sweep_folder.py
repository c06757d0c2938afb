"""A sweep's folder: its set-up, and each finished point, so that the same command carries on."""

from __future__ import annotations

import io
import json
import zipfile
from pathlib import Path
from typing import Any

import numpy as np

from ...analysis.ensemble import Ensemble, Tally
from ..sweep import Sweep
from .files import FORMAT, to_json, write_atomically

_SETUP = "setup.json"
_RESULTS = (
    "summary.json",
    "points/point-*.npz",
    *tuple(
        f"{stem}{ending}"
        for stem in ("sweep", "figure[1-4]")
        for ending in (".csv", "_curves.csv", ".png", ".pdf", "_collapsed.png", "_collapsed.pdf")
    ),
)


class SweepFolder:
    def __init__(self, folder: Path, sweep: Sweep, overwrite: bool = False) -> None:
        """Open `folder` for this sweep. Results of another set-up are removed only with `overwrite`."""
        self.folder, self._sweep = folder, sweep
        results = [path for pattern in _RESULTS for path in folder.glob(pattern)]
        if overwrite:
            for path in results:
                path.unlink()
        elif results and (difference := self._difference()):
            raise ValueError(f"{folder} holds results {difference}. Choose another --out, or add --overwrite.")
        (folder / "points").mkdir(parents=True, exist_ok=True)
        write_atomically(folder / _SETUP, to_json({"setup": sweep.setup()}))

    def load(self) -> list[Tally]:
        """A tally per point of the sweep: complete if it was saved, and otherwise empty."""
        return [self._load(ensemble) for ensemble in self._sweep.points]

    def save(self, tally: Tally) -> None:
        content = io.BytesIO()
        sampled: dict[str, Any] = {"updates": tally.ensemble.updates, "distances": tally.ensemble.distances}
        sampled |= tally.groups
        np.savez_compressed(content, format=FORMAT, **sampled)
        write_atomically(self._path(tally.ensemble), content.getvalue())

    def _load(self, planned: Ensemble) -> Tally:
        try:
            with np.load(io.BytesIO(self._path(planned).read_bytes())) as saved:
                arrays = {name: saved[name] for name in saved if name != "format"}
            # The saved grid stands, so that a point stays valid if a later version samples differently.
            grid = arrays.pop("updates"), arrays.pop("distances")
        except (FileNotFoundError, EOFError, KeyError, ValueError, zipfile.BadZipFile):
            return Tally(planned)  # missing or damaged: it is computed again, to the same numbers
        return Tally(Ensemble(planned.model, planned.seed, planned.realizations, *grid, planned.dated), arrays)

    def _path(self, ensemble: Ensemble) -> Path:
        seeds = [point.seed for point in self._sweep.points]
        return self.folder / "points" / f"point-{seeds.index(ensemble.seed)}.npz"

    def _difference(self) -> str:
        try:
            stored = json.loads((self.folder / _SETUP).read_bytes())
            if stored["format"] > FORMAT:
                return f"in format {stored['format']}, from a newer voterdash"
            theirs = _flat(stored["setup"])
        except (FileNotFoundError, ValueError, KeyError, TypeError):
            return f"with no readable {_SETUP}"
        ours = _flat(self._sweep.setup())
        changes = [
            f"{name} was {theirs.get(name)}, now {ours[name]}" for name in ours if theirs.get(name) != ours[name]
        ]
        return f"of another set-up ({'; '.join(changes)})" if changes else ""


def _flat(setup: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in setup.items() if name != "model"} | setup["model"]
