"""Joining a grid of points into the faces that OpenGL draws."""

import numpy as np

from boresight.constants import Array


def quads_of_grid(rows: int, columns: int) -> Array:
    """Return the corners (cells, 4) of a grid's cells, as indices into its points row by row."""
    index = np.arange(rows * columns).reshape(rows, columns)
    corners = [index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]]
    return np.stack(corners, axis=-1).reshape(-1, 4)
