"""A sweep's folder: its set-up, each finished point, and its results.

`setup.json` describes the results, and a list of digests tells them from files that someone has made or edited.
Points name their own set-ups, so those of a new sweep can gather beside the old results until it is finished.
"""

from __future__ import annotations

import hashlib
import json
from collections.abc import Callable, Iterator, Mapping
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ...analysis.ensemble import Ensemble, Tally
from ...analysis.measures import MEASURES
from ...migrations import FORMAT, SweepRecord, plateau_was_steady, way_to_resume
from ...text.wording import sentences
from ...writing import PARTIAL_FILES, UNSUPPORTED, free_name, remove_drafts, staged, write_atomically
from ..identity import GRAPHS, differences, flatten, upgraded
from ..sweep_plan import Sweep
from . import point_files
from .files import to_json

SUMMARY = "summary.json"
_SETUP = "setup.json"
_LOCK = ".voterdash.lock"
_DIGESTS = ".voterdash.sha256"  # format 1 has none
_STEMS = ("sweep", "figure1", "figure2", "figure3", "figure4")
_ENDINGS = (".csv", "_curves.csv", ".png", ".pdf", "_collapsed.png", "_collapsed.pdf")


def as_stored(folder: Path, sweep: Sweep, notify: Callable[[str], None]) -> Sweep:
    """The sweep in the terms in which `folder` holds it, so that the same call resumes an older format's."""
    if not (record := record_in(folder)):
        return sweep
    if saved_as := record.unrounded_values:
        sweep = replace(sweep, saved_as=saved_as)
    is_steady = record.has_older_plateau and all(plateau_was_steady(point.model) for point in sweep.points)
    if sweep.quantity == "plateau" and is_steady:
        notify(f"The plateau in {folder} is the steady n_A. It goes on under the name steady.")
        return replace(sweep, quantity="steady")
    return sweep


def record_in(folder: Path) -> SweepRecord | None:
    """The set-up of the sweep that a folder holds, if this release can read it."""
    record = _read_record(folder / _SETUP) if folder.is_dir() else None
    return record if record and record.setup else None


@contextmanager
def open_folder(
    folder: Path, sweep: Sweep, stem: str, overwrite: bool, notify: Callable[[str], None]
) -> Iterator[SweepFolder]:
    """Be the one writer of `folder`. Whatever stops the sweep gets a note of the points that are saved, if any are."""
    if folder.exists() and not folder.is_dir():
        raise ValueError(f"{folder} is a file, and the results need a folder.")
    folder.mkdir(parents=True, exist_ok=True)
    with _lock(folder, notify):
        store = SweepFolder(folder, sweep, stem, overwrite, notify)
        try:
            yield store
        except (OSError, MemoryError, KeyboardInterrupt) as error:
            if store.saved:
                error.add_note(
                    f"{len(store.saved)} of {len(sweep.points)} points are saved: the same command carries on."
                )
            raise


def _lock(folder: Path, notify: Callable[[str], None]) -> AbstractContextManager[object]:
    """Lock the folder against other writers. The lock is the system's, and ends with the process however that ends."""
    try:
        return FileLock(folder / _LOCK, fallback_to_soft=False).acquire(timeout=0)  # a soft lock would outlast a kill
    except Timeout:
        raise ValueError(f"Another voterdash is writing to {folder}. Wait for it, or choose another --out.") from None
    except OSError as error:
        if error.errno not in UNSUPPORTED:
            raise
    notify(f"The drive of {folder} has no locks. Carrying on: start no other sweep in that folder until this one ends.")
    return nullcontext()


class SweepFolder:
    def __init__(self, folder: Path, sweep: Sweep, stem: str, overwrite: bool, notify: Callable[[str], None]) -> None:
        self._folder, self._sweep, self._overwrite, self._notify = folder, sweep, overwrite, notify
        self.saved: set[Path] = set()  # this sweep's points that were read or written whole
        self._points, self._record = folder / "points", _read_record(folder / _SETUP)
        self._digests = set((folder / _DIGESTS).read_bytes().split()) if (folder / _DIGESTS).exists() else set()
        results = [path for name in (SUMMARY, *_names(stem)) if (path := folder / name).exists()]
        is_used = bool(results or self._point_files())
        if not overwrite and (obstacle := self._obstacle(results, is_used)):
            raise ValueError(f"{obstacle} Choose another --out, or add --overwrite.")
        self._points.mkdir(exist_ok=True)
        for left_by_a_kill in self._points.glob(PARTIAL_FILES):
            left_by_a_kill.unlink()
        for name in SUMMARY, _SETUP, _DIGESTS, *_names(*_STEMS):
            remove_drafts(folder / name)
        if not is_used and (self._record or not (folder / _SETUP).exists()):
            write_atomically(folder / _SETUP, self._setup_json())
            self._record = _read_record(folder / _SETUP)

    def load(self) -> list[Tally]:
        """A tally per point of the sweep: complete if it was saved, and otherwise empty."""
        return [self._load(point) or Tally(point) for point in self._sweep.points]

    def save(self, tally: Tally) -> None:
        content = point_files.encode(tally, self._point_setup(tally.ensemble))
        write_atomically(path := self._path(tally.ensemble), content)
        self.saved.add(path)

    def publish(self, results: Mapping[str, bytes]) -> None:
        """Write the results. Nothing old goes until all of them are on the disk."""
        earlier, failures = self._earlier_results(), []
        files = {**results, _SETUP: self._setup_json()}
        with ExitStack() as stack:
            ready = {name: stack.enter_context(staged(self._folder / name, files[name])) for name in files}
            # Old and new are both listed, so that a stop between two renames leaves no file looking edited.
            still_there = [path.read_bytes() for path in earlier if self._is_ours(path)]
            digests = {_digest(content) for content in (*still_there, *results.values())}
            write_atomically(self._folder / _DIGESTS, b"\n".join(sorted(digests)))
            for name, partial in ready.items():
                path = self._folder / name
                try:
                    if name in results:
                        self._keep_if_not_ours(path, results[name])
                        self._keep_other_measure(path)
                    partial.replace(path)
                except OSError as error:  # as on Windows, while the file is open in Excel
                    partial.replace(new := free_name(path, "new"))
                    failures.append(f"{path} could not be replaced ({error.strerror}), so the new one is {new.name}.")
        if failures:
            raise OSError(" ".join(failures))
        current = {self._path(point) for point in self._sweep.points}
        for path in self._point_files() - current:
            if self._overwrite or path in map(self._older_path, self._sweep.points):
                path.unlink()
        for path in earlier:
            if self._overwrite and path.name not in results:
                path.unlink(missing_ok=True)

    def _obstacle(self, results: list[Path], is_used: bool) -> str:
        record, setup = self._record, self._folder / _SETUP
        if record is None and setup.exists():
            return f"{setup} is not a set-up that voterdash can read."
        if record and record.format > FORMAT:
            return f"{self._folder} holds results in format {record.format}, from a newer voterdash."
        if record and is_used and (mismatch := self._mismatch(record)):
            return mismatch
        if not self._goes_by_names and (foreign := [path.name for path in results if not self._is_ours(path)]):
            return f"{self._folder} holds {', '.join(foreign)}, which voterdash did not write or someone has edited."
        return ""

    def _mismatch(self, record: SweepRecord) -> str:
        """Sentences on how the stored set-up differs from this sweep's, or nothing."""
        model = self._sweep.model
        stored = upgraded(record.setup, record.format, model)
        if any(map(self._was_saved_as_plateau, self._sweep.points)):
            stored["measure"] = self._sweep.quantity
        if not (changes := differences(stored, flatten(self._setup))):
            return ""
        found = f"{self._folder} holds results of another set-up ({'; '.join(changes.values())})."
        return sentences(found, way_to_resume(stored, changes, record.format, model))

    @property
    def _goes_by_names(self) -> bool:
        return self._record is not None and self._record.goes_by_names

    def _is_ours(self, path: Path) -> bool:
        return path.is_file() and _digest(path.read_bytes()) in self._digests

    def _keep_if_not_ours(self, path: Path, content: bytes) -> None:
        """Move a file aside that someone may have edited: while the sweep ran, or in format 1, which cannot tell."""
        if path.exists() and not self._overwrite and not self._is_ours(path) and path.read_bytes() != content:
            path.replace(kept := free_name(path, "old"))
            self._notify(f"Kept the earlier {path.name} as {kept.name}.")

    def _keep_other_measure(self, path: Path) -> None:
        """Move a result aside that is of another measure of the same points."""
        earlier = self._record.setup.get("measure") if self._record else None
        is_other = earlier in MEASURES and MEASURES[earlier].saved_as and earlier != self._sweep.quantity
        if is_other and path.exists() and not self._overwrite:
            path.replace(kept := free_name(path, str(earlier)))
            self._notify(f"Kept the earlier {path.name} as {kept.name}.")

    def _earlier_results(self) -> list[Path]:
        """The results that voterdash wrote before. Format 1 can only go by their names."""
        if self._goes_by_names:
            stems = [stem for stem in _STEMS if (self._folder / f"{stem}_curves.csv").exists()]
            return [self._folder / name for name in _names(*stems)]
        return [path for name in (SUMMARY, *_names(*_STEMS)) if self._is_ours(path := self._folder / name)]

    @cached_property
    def _setup(self) -> dict[str, Any]:
        """The sweep's set-up. Where a user's function draws the graphs, it lists those of each point."""
        graphs = [digest for point in self._sweep.points if (digest := _graphs_of(point))]
        return self._sweep.setup() | ({GRAPHS: graphs} if graphs else {})

    def _point_setup(self, point: Ensemble) -> dict[str, Any]:
        return self._sweep.point_setup(point) | ({GRAPHS: graphs} if (graphs := _graphs_of(point)) else {})

    def _setup_json(self) -> bytes:
        is_renamed = not self._overwrite and any(map(self._was_saved_as_plateau, self._sweep.points))
        return to_json({"setup": self._setup} | ({"began_as_plateau": True} if is_renamed else {}))

    def _point_files(self) -> set[Path]:
        return set(self._points.glob("point-*.npz"))

    def _path(self, point: Ensemble) -> Path:
        return self._points / point_files.file_name(self._point_setup(point))

    @cached_property
    def _renamed(self) -> dict[str | None, Path]:
        """The stored points that no point of this sweep is named after, by their names in the present format."""
        unclaimed = self._point_files() - set(map(self._path, self._sweep.points))
        return {point_files.present_name(path, self._sweep.model): path for path in sorted(unclaimed)}

    def _was_saved_as_plateau(self, point: Ensemble) -> bool:
        is_renamed = self._record is not None and self._record.has_older_plateau and self._sweep.quantity == "steady"
        return is_renamed and plateau_was_steady(point.model)

    def _older_setup(self, point: Ensemble) -> dict[str, Any]:
        """The point's set-up, under the name that an older format had for its measure."""
        return self._point_setup(point) | ({"measure": "plateau"} if self._was_saved_as_plateau(point) else {})

    def _older_path(self, point: Ensemble) -> Path | None:
        """Where an older format kept a point. Format 1 numbered them, and only `setup.json` says which is which."""
        if self._record is None or not self._goes_by_names:
            return self._renamed.get(point_files.file_name(self._older_setup(point)))
        if self._overwrite or self._record.setup["measure"] != self._older_setup(point)["measure"]:
            return None
        return self._points / name if (name := self._record.numbered_point(point.model)) else None

    def _load(self, point: Ensemble) -> Tally | None:
        own, older = self._point_setup(point), None if self._goes_by_names else self._older_setup(point)
        for path, setup in (self._path(point), own), (self._older_path(point), older):
            if path is None or not path.exists():
                continue
            try:
                tally = point_files.read(path, point, setup)
            except ValueError:
                if self._overwrite:
                    return None
                raise
            if tally is None:
                self._notify(f"{path} is damaged or of another set-up, so its point is computed again.")
            elif not self._sweep.measure.can_read(tally):
                if self._overwrite:
                    return None
                lacks = f"{path} was saved by an earlier release, without what {self._sweep.quantity} needs."
                raise ValueError(f"{lacks} Choose another --out, or add --overwrite.")
            elif path != self._path(point):
                self.save(tally)
            else:
                self.saved.add(path)
            return tally
        return None


def _read_record(path: Path) -> SweepRecord | None:
    try:
        stored = json.loads(path.read_bytes())
        if stored["version"] and stored["format"] > FORMAT:
            return SweepRecord(stored["format"], {})
        setup = flatten(stored["setup"])
        is_whole = isinstance(setup["values"], list) and isinstance(setup["topologies"], list) and setup["vary"]
        return SweepRecord(stored["format"], setup, "began_as_plateau" in stored) if is_whole else None
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _graphs_of(point: Ensemble) -> str:
    return point.model.kind.digest_of_graphs(point.seed, point.words)


def _names(*stems: str) -> list[str]:
    return [stem + ending for stem in stems for ending in _ENDINGS]


def _digest(content: bytes) -> bytes:
    """The digest of a file's content. It ignores line ends, which git changes on Windows."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest().encode()
