"""The `Modes` of a plain torus in d dimensions, where γ_k = 2 − (2/d) Σ_a cos k_a and r counts links.

A million modes are too many to sum for every s. But 1/(s + γ) is smooth in ln γ, so it is interpolated between a
few hundred rates, and each mode hands its weight to the rates around it, once.
"""

from __future__ import annotations

from functools import cached_property, lru_cache, reduce
from typing import TYPE_CHECKING

import numpy as np

from .distances import ANY_PAIR

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_WIDTH, _ORDER = 0.5, 12  # of each piece of ln γ, and its Chebyshev nodes: good to about 1e-12


class Torus:
    def __init__(self, grid: tuple[int, ...]) -> None:
        self.L, self._side, self._dimensions = int(np.prod(grid)), grid[0], len(grid)
        self._steps = np.arange(self._side // 2 + 1)  # along one axis. Each stands for its mirror image too
        self._images = np.where(2 * self._steps % self._side, 2.0, 1.0)
        self._drops: dict[int, np.ndarray] = {}

    @cached_property
    def slowest_rate(self) -> float:
        from scipy.optimize import brentq  # slow to import

        rates, weights = self._spectrum()
        pole = rates.min()
        return brentq(lambda x: np.sum(weights / (rates - x)) - 1 / (self.L * x), 1e-6 * pole, 0.9 * pole, xtol=1e-300)

    def disagreement(self, r: np.ndarray, s: np.ndarray) -> np.ndarray:
        terms, at_origin = self._terms(s)
        drops = np.array([self._drop(int(each)) for each in r])
        return np.einsum("...n,rn->...r", terms, drops) / at_origin[..., None]

    def mean_disagreement(self, s: np.ndarray) -> np.ndarray:
        return (1 - 1 / (self.L * s * self._terms(s)[1]))[..., None]

    def _terms(self, s: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """1/(s + γ) at the nodes, and G(0, s)."""
        nodes, weights = self._quadrature
        terms = 1 / (s[..., None] + nodes)
        return terms, 1 / (self.L * s) + np.einsum("...n,n", terms, weights)

    def _spectrum(self) -> tuple[np.ndarray, np.ndarray]:
        """γ_k, and the share of all modes that have it, without k = 0."""
        along = 4 / self._dimensions * np.sin(np.pi * self._steps / self._side) ** 2
        return self._outer(np.add, along).ravel()[1:], self._outer(np.multiply, self._images).ravel()[1:] / self.L

    @cached_property
    def _interpolation(self) -> tuple[np.ndarray, csr_array]:
        """The nodes (N,), and each one's share (N, K) in each mode's weight."""
        from scipy.sparse import csr_array

        rates, weights = self._spectrum()
        pieces, within = np.divmod(np.log(rates / rates.min()) / _WIDTH, 1)
        places = np.polynomial.chebyshev.chebpts1(_ORDER)
        powers = np.polynomial.chebyshev.chebvander
        shares = np.einsum(
            "kp,pn,k->kn", powers(2 * within - 1, _ORDER - 1), np.linalg.inv(powers(places, _ORDER - 1)), weights
        )
        columns = (_ORDER * pieces.astype(np.int32))[:, None] + np.arange(_ORDER, dtype=np.int32)
        nodes = rates.min() * np.exp(_WIDTH * np.add.outer(np.arange(pieces.max() + 1), (places + 1) / 2)).ravel()
        rows = np.arange(0, shares.size + 1, _ORDER, dtype=np.int32)
        return nodes, csr_array((shares.ravel(), columns.ravel(), rows), (len(rates), len(nodes))).T

    @cached_property
    def _quadrature(self) -> tuple[np.ndarray, np.ndarray]:
        nodes, shares = self._interpolation
        return nodes, shares.sum(axis=1)

    def _drop(self, r: int) -> np.ndarray:
        """The nodes' weights in G(0, s) − G(r, s), as a mean over the sites at distance r."""
        if r == ANY_PAIR:
            return self._quadrature[1] * self.L / (self.L - 1)
        if r > self._dimensions * self._steps[-1]:
            return np.nan * self._quadrature[1]
        if r not in self._drops:
            near = self._steps[: r + 1]
            shell = (self._outer(np.add, near) == r) * self._outer(np.multiply, self._images[: r + 1])
            cosines, means = np.cos(2 * np.pi / self._side * np.outer(near, self._steps)), shell / shell.sum()
            for _ in range(self._dimensions):
                means = np.tensordot(means, cosines, (0, 0))
            self._drops[r] = self._interpolation[1] @ (1 - means.ravel()[1:])
        return self._drops[r]

    def _outer(self, combine: np.ufunc, along: np.ndarray) -> np.ndarray:
        return reduce(combine.outer, [along] * self._dimensions)


@lru_cache(maxsize=4)
def torus(grid: tuple[int, ...]) -> Torus:
    return Torus(grid)
