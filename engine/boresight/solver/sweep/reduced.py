"""Solving Z(k) x = b(k) at many wavenumbers, from Z at a few.

Z is interpolated between Chebyshev nodes k_j, as the sum of L_j(k) Z_j. The solutions span few
directions, so they are sought as x = V y in a small orthonormal basis V, from

    V^H P Z(k) V y = V^H P b(k),        P = the inverse of Z at the middle node.

V starts as the solutions at the nodes, and takes in the residuals P (b - Z x) until they are tiny.
The error of the interpolation is judged by what each of its last Chebyshev terms T does to the
solution, which is Z^-1 T x.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from boresight import progress
from boresight.constants import Array
from boresight.solver.lu import Factors

# The residual must be far below the error allowed, since a narrow resonance that the basis lacks
# would magnify it by up to its Q.
_RESIDUAL = 1e-7
_NEW_DIRECTION = 1e-7  # of the largest, below which a direction is round-off
_ROUNDS = 8


def chebyshev_nodes(low: float, high: float, count: int) -> Array:
    """Return nodes that include both ends, so that no jump in Z can hide beyond them."""
    return np.asarray((low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count)))


def _alternating(count: int) -> Array:
    signs = (-1.0) ** np.arange(count)
    signs[[0, -1]] /= 2
    return signs


def lagrange_weights(nodes: Array, at: Array) -> Array:
    """Return L_j (points, nodes) for Chebyshev nodes, by the barycentric formula."""
    offsets = at[:, None] - nodes
    terms = _alternating(len(nodes)) / np.where(offsets == 0, 1e-200, offsets)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))


class Node(NamedTuple):
    matrix: Array  # (size, size)
    solutions: Array  # (size, cases)
    factors: Factors | None  # kept at the middle node only


@dataclass(frozen=True, eq=False)
class Swept:
    solutions: Array  # (frequencies, cases, size)
    changes: list[Array]  # the same shape: what each of the last terms adds to them
    converged: Array  # (frequencies,): whether the residual is tiny


def solve_band(nodes: Sequence[Node], weights: Array, sides: Array, terms: int) -> Swept:
    """Solve for `sides` (frequencies, cases, size), with Z weighted by (frequencies, nodes).

    `terms` says how many of the last terms are to be judged.
    """
    (middle,) = (node.factors for node in nodes if node.factors)
    count, cases, size = sides.shape
    targets = _preconditioned(middle, sides.reshape(-1, size)).reshape(sides.shape)
    basis = np.zeros((0, size), complex)  # V, a vector to a row
    images = np.zeros((len(nodes), 0, size), complex)  # P Z_j V
    wanted = np.concatenate([node.solutions.T for node in nodes])
    wanted /= np.linalg.norm(wanted, axis=1, keepdims=True)
    # Neighbouring frequencies lack the same directions, so a few of them train the basis.
    trial = _thinned(np.arange(count), 2 * len(nodes) + 1)
    for remaining in reversed(range(_ROUNDS)):
        progress.checkpoint()
        new = _new_directions(basis, wanted, 2 * len(nodes) * cases)
        products = np.concatenate([new @ node.matrix.T for node in nodes])
        new_images = middle.solve(products.T).T.reshape(len(nodes), len(new), size)
        basis, images = np.concatenate([basis, new]), np.concatenate([images, new_images], axis=1)
        is_last = not remaining or 2 * len(basis) > size + 20
        wanted = (
            _Projected(basis, images, weights[trial]).attempt(targets[trial])[1].reshape(-1, size)
        )
        if np.linalg.norm(wanted, axis=1).max() > _RESIDUAL and not is_last:
            continue
        system = _Projected(basis, images, weights)
        amounts, residuals = system.attempt(targets)
        converged = (np.linalg.norm(residuals, axis=2) < _RESIDUAL).all(axis=1)
        if converged.all() or is_last:
            break
        trial = _thinned(np.flatnonzero(~converged), 2 * len(nodes) + 1)
        wanted = residuals[trial].reshape(-1, size)
    changes, degree = [], len(nodes) - 1
    for back in range(terms):
        shares = (
            _alternating(len(nodes)) * np.cos(back * np.linspace(0, np.pi, len(nodes))) / degree
        )
        within, beyond = system.solve(_times(amounts, np.tensordot(shares, images, 1)))
        changes.append(_times(within, basis) + beyond)
    return Swept(_times(amounts, basis), changes, converged)


def _thinned(indices: Array, most: int) -> Array:
    step = -(-len(indices) // most)
    return indices[step // 2 :: step]


def _times(stack: Array, matrix: Array) -> Array:
    """Return `stack @ matrix` by one product, which numpy would make a frequency at a time."""
    return (stack.reshape(-1, stack.shape[-1]) @ matrix).reshape(*stack.shape[:-1], -1)


def _preconditioned(factors: Factors, rows: Array) -> Array:
    """Return P times each row. Sources drive few unknowns, and then only those are solved for."""
    driven = np.flatnonzero(rows.any(axis=0))
    if len(driven) >= len(rows):
        return factors.solve(rows.T).T
    units = np.zeros((rows.shape[1], len(driven)), complex, order="F")
    units[driven, np.arange(len(driven))] = 1
    return np.asarray(rows[:, driven] @ factors.solve(units).T)


def _new_directions(basis: Array, wanted: Array, most: int) -> Array:
    """Return orthonormal rows for the chief directions of `wanted` that `basis` lacks."""

    def outside(rows: Array) -> Array:
        return np.asarray(rows - (rows @ basis.conj().T) @ basis)

    wanted = outside(wanted)
    sizes, mixes = np.linalg.eigh(wanted @ wanted.conj().T)
    chief = mixes[:, sizes > _NEW_DIRECTION**2 * sizes[-1]][:, -most:]
    return np.linalg.qr(outside(chief.conj().T @ wanted).T)[0].T


class _Projected:
    """The equations P Z(k) x = t in a basis, at every frequency."""

    def __init__(self, basis: Array, images: Array, weights: Array) -> None:
        self._adjoint, self._images, self._weights = basis.conj().T, images, weights
        at_nodes = _times(images, self._adjoint)
        matrices = (weights @ at_nodes.reshape(len(images), -1)).reshape(-1, *at_nodes.shape[1:])
        self._matrices = matrices.transpose(0, 2, 1)

    def solve(self, targets: Array) -> tuple[Array, Array]:
        """Return y (frequencies, cases, basis), and the residuals t - P Z V y."""
        projected = _times(targets, self._adjoint).transpose(0, 2, 1)
        amounts = np.linalg.solve(self._matrices, projected).transpose(0, 2, 1)
        weighted = self._weights[:, None, :, None] * amounts[:, :, None, :]
        images = self._images.reshape(-1, self._images.shape[-1])
        return amounts, targets - _times(weighted.reshape(*amounts.shape[:2], -1), images)

    def attempt(self, targets: Array) -> tuple[Array, Array]:
        """Return y, and the residuals as shares of the solutions."""
        amounts, residuals = self.solve(targets)
        return amounts, residuals * (1 / np.linalg.norm(amounts, axis=2, keepdims=True))
