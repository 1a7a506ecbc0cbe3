"""The generalised conjugate residual method, on several right-hand sides at once.

It minimises the residual as GMRES does, and lets the preconditioner be as rough as it likes. See
Eisenstat, Elman and Schultz, "Variational iterative methods for nonsymmetric systems of linear
equations", 1983.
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

    They have converged once both the residual and the correction that it calls for are within
    `tolerance` of the right-hand side and of the solution.
    """
    solution, residual = np.zeros(sides.shape, complex), sides.astype(complex)
    history: list[tuple[Array, Array]] = []
    for _ in range(most_steps):
        direction = rough_inverse(residual)
        left = max(_share(residual, sides), _share(direction, solution))
        if not left > tolerance:
            return solution + direction, bool(np.isfinite(direction).all())
        progress.advance(_STAGE, max(float(np.log(left) / np.log(tolerance)), 0.0))
        image = product(direction)
        if len(history) == DIRECTIONS:
            history.clear()
        for earlier, earlier_image in history:
            overlap = overlaps(earlier_image, image)
            image -= overlap * earlier_image
            direction -= overlap * earlier
        length = np.linalg.norm(image, axis=0) + 1e-300
        history.append((direction / length, image / length))
        direction, image = history[-1]
        amount = overlaps(image, residual)
        solution += amount * direction
        residual -= amount * image
    return solution, False


def overlaps(first: Array, second: Array) -> Array:
    """Return the inner product of each column of `first`, conjugated, with that of `second`."""
    return np.einsum("ij,ij->j", first.conj(), second)


def _share(part: Array, whole: Array) -> float:
    """Return the largest ratio of the norms of their columns."""
    return float((np.linalg.norm(part, axis=0) / (np.linalg.norm(whole, axis=0) + 1e-100)).max())
