"""The generalised conjugate residual method, on several right-hand sides at once.

It minimises the residual as GMRES does, and lets the preconditioner be as rough as it likes. See
Eisenstat, Elman and Schultz, "Variational iterative methods for nonsymmetric systems of linear
equations", 1983. With M the rough inverse of Z, and r = b - Z x the residual, each step is

    p = M r                 w = Z p                 a new direction, and its response
    p -= (w_i^H w) p_i      w -= (w_i^H w) w_i      for each earlier direction i
    x += (w^H r) p          r -= (w^H r) w          once p and w are divided by the norm of w
"""

from collections.abc import Callable

import numpy as np

from boresight import progress
from boresight.constants import Array

Operator = Callable[[Array], Array]

DIRECTIONS = 60  # kept before a restart
_STAGE = "Solving for the currents"


def iterate(
    product: Operator, rough_inverse: Operator, sides: Array, tolerance: float, most_steps: int
) -> tuple[Array, bool]:
    """Return the solutions (size, cases), and whether they converged.

    `product` multiplies by Z, and `rough_inverse` by M. The solutions have converged once both the
    residual and the correction that it calls for are within `tolerance` of the right-hand side and
    of the solution.
    """
    solution, residual = np.zeros(sides.shape, complex), sides.astype(complex)
    history: list[tuple[Array, Array]] = []  # p_i and w_i
    for _ in range(most_steps):
        direction = rough_inverse(residual)
        error = max(_largest_ratio(residual, sides), _largest_ratio(direction, solution))
        if not error > tolerance:  # a NaN ends the iteration too
            return solution + direction, bool(np.isfinite(direction).all())
        progress.advance(_STAGE, max(float(np.log(error) / np.log(tolerance)), 0.0))
        response = product(direction)
        if len(history) == DIRECTIONS:
            history.clear()
        for earlier, earlier_response in history:
            overlap = overlaps(earlier_response, response)
            response -= overlap * earlier_response
            direction -= overlap * earlier
        length = np.linalg.norm(response, axis=0) + 1e-300
        history.append((direction / length, response / length))
        direction, response = history[-1]
        amount = overlaps(response, residual)
        solution += amount * direction
        residual -= amount * response
    return solution, False


def overlaps(first: Array, second: Array) -> Array:
    """Return the inner product of each column of `first`, conjugated, with that of `second`."""
    return np.einsum("ij,ij->j", first.conj(), second)


def _largest_ratio(part: Array, whole: Array) -> float:
    """Return the largest ratio of the norms of their columns."""
    return float((np.linalg.norm(part, axis=0) / (np.linalg.norm(whole, axis=0) + 1e-100)).max())
