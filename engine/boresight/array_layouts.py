"""Names for the columns and rows of the plain arrays in which kernels take wires and currents.

numba compiles a module's integers in as constants and inlines the functions below, so the names
cost nothing. The slices are for numpy code only.
"""

from boresight.compiled import inlined
from boresight.constants import Array

# `lines` has the shape (wires, 8), with a row for each straight wire; one row is called a `line`.
# The direction is a unit vector, and the rest is in metres. `fields.elements.lines_of` makes it.
CENTRE_X, CENTRE_Y, CENTRE_Z = 0, 1, 2
DIRECTION_X, DIRECTION_Y, DIRECTION_Z = 3, 4, 5
HALF_LENGTH, RADIUS = 6, 7
CENTRE = slice(CENTRE_X, CENTRE_Z + 1)
DIRECTION = slice(DIRECTION_X, DIRECTION_Z + 1)

# `coefficients` has the shape (wires, 3). It holds A, B and C, in amperes, of the current
# I(s) = A + B sin(q s) + C cos(q s), where s is measured along the wire from its centre.
CONSTANT, SINE, COSINE = 0, 1, 2

# `moments` has the shape (12, elements), with a column for each infinitesimal current element, so
# that a sum over the elements reads memory in order. `fields.elements.moments_of` makes it.
POSITION_X, POSITION_Y, POSITION_Z = 0, 1, 2  # metres
REAL_X, REAL_Y, REAL_Z = 3, 4, 5  # the real part of the moment I dl, in ampere metres
IMAG_X, IMAG_Y, IMAG_Z = 6, 7, 8  # its imaginary part
WIRE_X, WIRE_Y, WIRE_Z = 9, 10, 11  # the centre of the wire that the element is part of
MOMENT_ROWS = 12
POSITION = slice(POSITION_X, POSITION_Z + 1)


@inlined
def centre_of(line: Array) -> tuple[float, float, float]:
    """Return x, y and z of a wire's centre, in metres."""
    return line[CENTRE_X], line[CENTRE_Y], line[CENTRE_Z]


@inlined
def direction_of(line: Array) -> tuple[float, float, float]:
    """Return the unit vector along a wire, from its first end to its second."""
    return line[DIRECTION_X], line[DIRECTION_Y], line[DIRECTION_Z]


@inlined
def moment_of(moments: Array, element: int, axis: int) -> complex:
    """Return the x, y or z part (`axis` 0, 1 or 2) of an element's moment, in ampere metres."""
    return complex(moments[REAL_X + axis, element], moments[IMAG_X + axis, element])
