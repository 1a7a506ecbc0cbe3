"""Solving Z(k) x = b(k) at many wavenumbers k, from the matrix Z at a few.

Here x is the currents' unknowns and b is the excitation. Z varies smoothly, even where x resonates,
so it is interpolated between Chebyshev nodes k_j with Lagrange's polynomials L_j:

    Z(k) = sum over j of L_j(k) Z(k_j)

The solutions across a band span few directions, so they are sought as x = V y, where the columns of
V are a small orthonormal basis. At each frequency that leaves only the small system

    V^H P Z(k) V y = V^H P b(k),        P = the inverse of Z at the middle node.

V starts as the solutions at the nodes, and takes in the residuals P (b - Z x) until they are tiny.
The error of the interpolation is judged by what each of its last Chebyshev terms T does to the
solution, which is Z^-1 T x.

See E. H. Newman, "Generation of wide-band data from the method of moments by interpolating the
impedance matrix", 1988, and J.-P. Berrut and L. N. Trefethen, "Barycentric Lagrange interpolation",
2004.

In the shapes below, `size` is the number of unknowns and `cases` the number of right-hand sides.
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
_ROUNDS = 8  # the most times that the basis is enlarged


def chebyshev_nodes(low: float, high: float, count: int) -> Array:
    """Return Chebyshev nodes that include both ends, so that no jump in Z can hide beyond them."""
    return np.asarray((low + high) / 2 - (high - low) / 2 * np.cos(np.linspace(0, np.pi, count)))


def _barycentric_weights(count: int) -> Array:
    """Return the weights w_j for those nodes: +1 and -1 in turn, halved at the two ends."""
    signs = (-1.0) ** np.arange(count)
    signs[[0, -1]] /= 2
    return signs


def lagrange_weights(nodes: Array, at: Array) -> Array:
    """Return L_j at each point of `at`, as (points, nodes), for nodes from `chebyshev_nodes`.

    By the barycentric formula, L_j(k) is w_j / (k - k_j), divided by the sum of that over all j.
    """
    offsets = at[:, None] - nodes
    terms = _barycentric_weights(len(nodes)) / np.where(offsets == 0, 1e-200, offsets)
    return np.asarray(terms / terms.sum(axis=1, keepdims=True))


class Node(NamedTuple):
    """The matrix Z at one of the frequencies where it is filled, and the exact solutions there."""

    matrix: Array  # (size, size)
    solutions: Array  # (size, cases)
    factors: Factors | None  # kept at the middle node only


@dataclass(frozen=True, eq=False)
class Swept:
    """The solutions across a band, with what is needed to judge their accuracy."""

    solutions: Array  # (frequencies, cases, size)
    changes: list[Array]  # the same shape: what each of the last terms adds to them
    converged: Array  # (frequencies,): whether the residual is tiny


def solve_band(nodes: Sequence[Node], weights: Array, sides: Array, terms: int) -> Swept:
    """Solve at every frequency of a band, by the module's equations.

    `sides` (frequencies, cases, size) is b, and `weights` (frequencies, nodes) is L_j. `terms` says
    how many of the last Chebyshev terms are to be judged.
    """
    (middle,) = (node.factors for node in nodes if node.factors)
    count, cases, size = sides.shape
    targets = _preconditioned(middle, sides.reshape(-1, size)).reshape(sides.shape)
    basis = np.zeros((0, size), complex)  # V, a vector to a row
    products = np.zeros((len(nodes), 0, size), complex)  # P Z_j V
    wanted = np.concatenate([node.solutions.T for node in nodes])
    wanted /= np.linalg.norm(wanted, axis=1, keepdims=True)
    # Neighbouring frequencies lack the same directions, so a few of them train the basis.
    trial = _thinned(np.arange(count), 2 * len(nodes) + 1)
    for remaining in reversed(range(_ROUNDS)):
        progress.checkpoint()
        new = _new_directions(basis, wanted, 2 * len(nodes) * cases)
        unscaled = np.concatenate([new @ node.matrix.T for node in nodes])
        new_products = middle.solve(unscaled.T).T.reshape(len(nodes), len(new), size)
        basis, products = (
            np.concatenate([basis, new]),
            np.concatenate([products, new_products], axis=1),
        )
        is_last = not remaining or 2 * len(basis) > size + 20
        wanted = (
            _Projected(basis, products, weights[trial]).attempt(targets[trial])[1].reshape(-1, size)
        )
        if np.linalg.norm(wanted, axis=1).max() > _RESIDUAL and not is_last:
            continue
        system = _Projected(basis, products, weights)
        coordinates, residuals = system.attempt(targets)
        converged = (np.linalg.norm(residuals, axis=2) < _RESIDUAL).all(axis=1)
        if converged.all() or is_last:
            break
        trial = _thinned(np.flatnonzero(~converged), 2 * len(nodes) + 1)
        wanted = residuals[trial].reshape(-1, size)
    angles, degree = np.linspace(0, np.pi, len(nodes)), len(nodes) - 1
    shares = _barycentric_weights(len(nodes)) * np.cos(np.arange(terms)[:, None] * angles) / degree
    # All the terms go through one solve, as further cases.
    driven = [_times(coordinates, term) for term in np.tensordot(shares, products, 1)]
    within, beyond = system.solve(np.concatenate(driven, axis=1))
    changes = np.split(_times(within, basis) + beyond, terms, axis=1)
    return Swept(_times(coordinates, basis), changes, converged)


def _thinned(indices: Array, most: int) -> Array:
    """Return at most `most` of the indices, evenly spread."""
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
    """The equations P Z(k) x = t, with t = P b, projected on the basis V at every frequency."""

    def __init__(self, basis: Array, products: Array, weights: Array) -> None:
        self._adjoint, self._images, self._weights = basis.conj().T, products, weights
        at_nodes = _times(products, self._adjoint)
        matrices = (weights @ at_nodes.reshape(len(products), -1)).reshape(-1, *at_nodes.shape[1:])
        self._matrices = matrices.transpose(0, 2, 1)

    def solve(self, targets: Array) -> tuple[Array, Array]:
        """Return y (frequencies, cases, basis), and the residuals t - P Z V y."""
        projected = _times(targets, self._adjoint).transpose(0, 2, 1)
        coordinates = np.linalg.solve(self._matrices, projected).transpose(0, 2, 1)
        weighted = self._weights[:, None, :, None] * coordinates[:, :, None, :]
        products = self._images.reshape(-1, self._images.shape[-1])
        return coordinates, targets - _times(weighted.reshape(*coordinates.shape[:2], -1), products)

    def attempt(self, targets: Array) -> tuple[Array, Array]:
        """Return y, and the residuals divided by the norms of the solutions."""
        coordinates, residuals = self.solve(targets)
        return coordinates, residuals * (1 / np.linalg.norm(coordinates, axis=2, keepdims=True))
