"""Headings and rows of the report."""

from collections.abc import Iterator

import numpy as np

from boresight.constants import Array

_ROWS_AT_ONCE = 10_000  # converted to Python numbers together, which bounds the memory used


def heading(title: str, *lines: str) -> list[str]:
    """Return the lines that open a section: its title, and then any headings of columns."""
    return ["", "", f"{'':33}- - - {title} - - -", "", *lines]


def rows(layout: str, *columns: Array) -> Iterator[str]:
    """Yield a line for each row of equally long columns, by the %-format `layout`."""
    flat = [np.ravel(column) for column in columns]
    for top in range(0, len(flat[0]), _ROWS_AT_ONCE):
        for row in zip(
            *(column[top : top + _ROWS_AT_ONCE].tolist() for column in flat), strict=True
        ):
            yield layout % row


def tidy(values: Array) -> Array:
    """Return values with 0 for any so small that its exponent would spill out of its column."""
    return np.where(abs(values) < 1e-99, 0.0, values)


def polar(values: Array) -> tuple[Array, Array]:
    """Return the magnitudes of complex values, and their phases in degrees."""
    # Adding 0.0 turns -0.0 into 0.0, so that the phase of zero is 0 and not 180 degrees.
    return tidy(abs(values)), np.degrees(np.angle(values + 0.0))


def parts(values: Array) -> tuple[Array, Array]:
    """Return the real and the imaginary parts of complex values."""
    return tidy(values.real), tidy(values.imag)
