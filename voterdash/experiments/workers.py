"""Run the words of ensembles on this computer's cores, or on a Dask cluster."""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, islice

from ..analysis.costs import available_cores, footprint, is_mostly_python, word_seconds
from ..analysis.ensemble import Counts, Ensemble, Tally
from ..analysis.measuring import measure_word
from ..slices import Slices
from ..text.parsing import check_number

MEMORY_BUDGET = 650 * 10**6  # for the simulations in flight

_BATCH_SECONDS, _BATCH_VALUES, _FEWEST_BATCHES = 0.05, 10**6, 8

# A way to start some words, and how many such batches can run at once just now.
Pool = tuple[Callable[[Ensemble, range], Future], Callable[[], int]]


def fill(
    tallies: Sequence[Tally],
    workers: int | None = None,
    scheduler: str | None = None,
    notify: Callable[[str], None] = lambda _: None,
) -> Generator[Tally, None, None]:
    """Measure every word of the empty `tallies`, yielding a tally each time that it gains one."""
    workers = available_cores() if workers is None else check_number("workers", workers, 1, 1024, whole=True)
    if not tallies:
        return
    largest = max(footprint(tally.ensemble) for tally in tallies)
    is_light = all(is_mostly_python(tally.ensemble) for tally in tallies)
    threads = 1 if is_light else max(1, min(workers, MEMORY_BUDGET // largest))
    pool = _cluster(scheduler, notify) if scheduler else _threads(threads)
    waiting = ((tally, words) for tally in tallies for words in _batches(tally.ensemble))
    adds_floats = any(tally.ensemble.observe for tally in tallies)
    running: dict[Future, tuple[Tally, range]] = {}
    with pool as (submit, capacity):
        while True:
            for tally, words in islice(waiting, max(0, 2 * capacity() - len(running))):
                running[submit(tally.ensemble, words)] = tally, words
            if not running:
                return
            awaited = list(running)[:1] if adds_floats else running  # whose sums depend on their order
            for future in wait(awaited, timeout=0.5, return_when=FIRST_COMPLETED).done:  # Windows needs it for Ctrl-C
                tally, words = running.pop(future)
                for word, counts in zip(words, future.result(), strict=True):
                    tally.add(word, counts)
                    yield tally


def _batches(ensemble: Ensemble) -> Iterator[range]:
    """The ensemble's words in batches, as one word of a small network takes less time than handing it to a worker."""
    opinions = ensemble.model.L if ensemble.per_node else 0
    values = len(ensemble.updates) * (len(ensemble.distances) + opinions)
    most = min(int(_BATCH_SECONDS / word_seconds(ensemble)), _BATCH_VALUES // values, ensemble.words // _FEWEST_BATCHES)
    size, words = 1 if ensemble.observe else max(1, most), range(ensemble.words)
    return (words[first : first + size] for first in words[::size])


def _measure(ensemble: Ensemble, words: range, cancelled: threading.Event | None = None) -> list[Counts]:
    slices = [Slices(measure_word(ensemble, word)) for word in words]
    for _ in chain(*slices):
        if cancelled and cancelled.is_set():
            break
    return [each.result for each in slices]


@contextmanager
def _threads(workers: int) -> Iterator[Pool]:
    cancelled = threading.Event()
    with ThreadPoolExecutor(workers) as pool:
        try:
            yield (lambda ensemble, words: pool.submit(_measure, ensemble, words, cancelled)), lambda: workers
        finally:
            cancelled.set()


@contextmanager
def _cluster(address: str, notify: Callable[[str], None]) -> Iterator[Pool]:
    try:
        from .cluster import connect  # loads Dask
    except ImportError:
        raise ValueError('--scheduler needs Dask: run pip install ".[dask]" in the voterdash folder.') from None
    with connect(address, notify) as cluster:
        shared = lru_cache(maxsize=1)(cluster.share)  # an ensemble may hold a large network
        yield (lambda ensemble, words: cluster.submit(_measure, shared(ensemble), words)), cluster.capacity
