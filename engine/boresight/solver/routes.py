"""How long each way of inverting a system takes, and the memory it needs.

Times are in seconds of one core. They come from sizes alone, so that a model takes the same route
on any computer that has the memory for it.
"""

from boresight import limits
from boresight.geometry.symmetry import Symmetry, solve_cost

_LU_SECONDS = 3.5e-11  # times the cube of the size, in single precision
_ITERATION_SECONDS = 2e-8  # for each entry of a whole matrix
_SKELETON_SHARE = 0.05  # of the time of LU factors, which iteration spends on its rough inverse
_COMPRESSED_ENTRIES = 15_000  # filled for each unknown, with the cost of their being scattered
_COMPRESSED_SECONDS = 4e-4  # for each unknown, besides those entries
_MARGIN = 1.4  # by which compression must be expected to win, since it depends on the shape
MOST_WHOLE = 10_000  # unknowns; up to here, iterating on the whole matrix beats compressing it
_LEAST_COMPRESSED = 2000  # unknowns; fewer take as much memory compressed as whole


def factored_seconds(size: int, entry_seconds: float, symmetry: Symmetry | None = None) -> float:
    """Guess the time to fill and factor the matrix, whole or by sector."""
    whole = entry_seconds * size**2 + _LU_SECONDS * size**3
    if not symmetry:
        return whole
    return whole * symmetry.cost(size) / solve_cost(size, 0, 0, 1)  # over the cost with no symmetry


def iterated_seconds(size: int, entry_seconds: float) -> float:
    """Guess the time to fill the whole matrix and iterate on it."""
    return (entry_seconds + _ITERATION_SECONDS) * size**2 + _SKELETON_SHARE * _LU_SECONDS * size**3


def compressed_seconds(size: int, entry_seconds: float) -> float:
    """Guess the time to compress and solve, which grows a little faster than the size."""
    growth = max(size / 6000, 1) ** 0.6
    return size * (_COMPRESSED_SECONDS * growth + _COMPRESSED_ENTRIES * entry_seconds)


def factors_fit(size: int, symmetry: Symmetry | None) -> bool:
    """Tell whether memory can hold the matrix, whole or by sector."""
    if symmetry is None:
        return limits.fits_in_memory(16.0 * size**2)
    # A complex entry takes 16 bytes. These are the needs that `factorisation` asks for.
    core = len(symmetry.core)
    sector_size, border = symmetry.orbits.shape[1], size - core
    return limits.fits_in_memory(40.0 * sector_size * core + 96.0 * size * border)


def compression_wins(size: int, entry_seconds: float, symmetry: Symmetry | None) -> bool:
    """Tell whether to compress a system of `size` unknowns, rather than fill all of it."""
    if size < _LEAST_COMPRESSED:
        return False
    if not factors_fit(size, symmetry):
        return True
    if size <= MOST_WHOLE:
        return False
    compressed = compressed_seconds(size, entry_seconds)
    return _MARGIN * compressed < factored_seconds(size, entry_seconds, symmetry)
