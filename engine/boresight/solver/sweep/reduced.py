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

import math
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
    # At a node itself, a tiny offset makes that node's weight 1 and the others nothing.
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
    changes: list[Array]  # the same shape: Z^-1 T x, for each of the last terms T
    converged: Array  # (frequencies,): whether the residual is tiny


def solve_band(nodes: Sequence[Node], weights: Array, sides: Array, terms: int) -> Swept:
    """Solve at every frequency of a band, by the module's equations.

    `sides` (frequencies, cases, size) is b, and `weights` (frequencies, nodes) is L_j. `terms` says
    how many of the last Chebyshev terms are to be judged.
    """
    (middle,) = (node.factors for node in nodes if node.factors)
    frequencies, cases, size = sides.shape
    targets = _preconditioned(middle, sides.reshape(-1, size)).reshape(sides.shape)  # P b
    basis = np.zeros((0, size), complex)  # V, a vector to a row
    products = np.zeros((len(nodes), 0, size), complex)  # P Z_j V
    candidates = np.concatenate([node.solutions.T for node in nodes])  # for the basis to take in
    candidates /= np.linalg.norm(candidates, axis=1, keepdims=True)
    # Neighbouring frequencies lack the same directions, so a few of them train the basis.
    most_training = 2 * len(nodes) + 1
    training = _thinned(np.arange(frequencies), most_training)
    for rounds_left in reversed(range(_ROUNDS)):
        progress.checkpoint()
        new = _new_directions(basis, candidates, 2 * len(nodes) * cases)
        z_times_new = np.concatenate([new @ node.matrix.T for node in nodes])
        new_products = middle.solve(z_times_new.T).T.reshape(len(nodes), len(new), size)
        basis = np.concatenate([basis, new])
        products = np.concatenate([products, new_products], axis=1)
        # A basis of more than about half the unknowns saves nothing.
        is_last = not rounds_left or 2 * len(basis) > size + 20

        _, residuals = _Projected(basis, products, weights[training]).solve_relative(
            targets[training]
        )
        candidates = residuals.reshape(-1, size)
        if np.linalg.norm(candidates, axis=1).max() > _RESIDUAL and not is_last:
            continue

        # The training frequencies are done, so try them all, and train on any that fail.
        projected = _Projected(basis, products, weights)
        coordinates, residuals = projected.solve_relative(targets)
        converged = (np.linalg.norm(residuals, axis=2) < _RESIDUAL).all(axis=1)
        if converged.all() or is_last:
            break
        training = _thinned(np.flatnonzero(~converged), most_training)
        candidates = residuals[training].reshape(-1, size)

    # Find Z^-1 T x from P T x. All the terms go through one solve, as further cases. What the basis
    # cannot hold is left in the residual, and is added as it is, since P Z is near 1.
    term_products = np.tensordot(_last_term_weights(len(nodes), terms), products, 1)  # P T V
    driven = [_times(coordinates, product) for product in term_products]
    in_basis, outside_basis = projected.solve(np.concatenate(driven, axis=1))
    changes = np.split(_times(in_basis, basis) + outside_basis, terms, axis=1)
    return Swept(_times(coordinates, basis), changes, converged)


def _last_term_weights(count: int, terms: int) -> Array:
    """Return the weights (terms, count) of the nodes' matrices in each of the last terms T.

    For the term of degree n - m, where n = count - 1, they are w_j cos(m j pi / n) / n. Apart from
    its sign, that gives the Chebyshev coefficient for m = 0, and half of it for the earlier terms.
    """
    angles, degree = np.linspace(0, np.pi, count), count - 1
    return _barycentric_weights(count) * np.cos(np.arange(terms)[:, None] * angles) / degree


def _thinned(indices: Array, most: int) -> Array:
    """Return at most `most` of the indices, evenly spread."""
    step = math.ceil(len(indices) / most)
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


def _new_directions(basis: Array, candidates: Array, most: int) -> Array:
    """Return up to `most` orthonormal rows: the chief directions of `candidates` not in `basis`."""

    def without_basis(rows: Array) -> Array:
        return np.asarray(rows - (rows @ basis.conj().T) @ basis)

    candidates = without_basis(candidates)
    # The eigenvalues are the squared singular values, and they rise.
    squares, mixes = np.linalg.eigh(candidates @ candidates.conj().T)
    chief = mixes[:, squares > _NEW_DIRECTION**2 * squares[-1]][:, -most:]
    orthonormal, _ = np.linalg.qr(without_basis(chief.conj().T @ candidates).T)
    return orthonormal.T


class _Projected:
    """The equations P Z(k) x = t, with t = P b, projected on the basis V at every frequency."""

    def __init__(self, basis: Array, products: Array, weights: Array) -> None:
        """Interpolate V^H P Z V, from the `products` P Z_j V and the `weights` L_j."""
        self._adjoint, self._products, self._weights = basis.conj().T, products, weights
        at_nodes = _times(products, self._adjoint)
        matrices = (weights @ at_nodes.reshape(len(products), -1)).reshape(-1, *at_nodes.shape[1:])
        self._matrices = matrices.transpose(0, 2, 1)

    def solve(self, targets: Array) -> tuple[Array, Array]:
        """Return y (frequencies, cases, basis), and the residuals t - P Z V y."""
        projected = _times(targets, self._adjoint).transpose(0, 2, 1)
        coordinates = np.linalg.solve(self._matrices, projected).transpose(0, 2, 1)
        # P Z V y is a sum over the nodes and the basis together, of L_j y times P Z_j V.
        weighted = self._weights[:, None, :, None] * coordinates[:, :, None, :]
        products = self._products.reshape(-1, self._products.shape[-1])
        return coordinates, targets - _times(weighted.reshape(*coordinates.shape[:2], -1), products)

    def solve_relative(self, targets: Array) -> tuple[Array, Array]:
        """Return y, and the residuals divided by the norms of the solutions."""
        coordinates, residuals = self.solve(targets)
        return coordinates, residuals * (1 / np.linalg.norm(coordinates, axis=2, keepdims=True))
