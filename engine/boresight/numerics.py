"""Elementary functions and quadrature rules for kernels.

The rules write their nodes and weights into arrays that the caller owns, since a subroutine may not
allocate. The integral of f is then the sum of weights[i] f(nodes[i]).
"""

import math

import numpy as np

from boresight.array_layouts import centre_of, direction_of
from boresight.compiled import inlined, subroutine
from boresight.constants import Array

MAX_ORDER = 16  # the most points in one Gauss-Legendre rule
PANEL_ORDER = 8  # the Gauss points in each panel, where an interval is cut into panels
RULE_SIZE = 512  # the most points that `line_rule` gives

# Row n holds the nodes (X) and the weights (W) of the n-point Gauss-Legendre rule on (-1, 1).
GAUSS_X = np.zeros((MAX_ORDER + 1, MAX_ORDER))
GAUSS_W = np.zeros((MAX_ORDER + 1, MAX_ORDER))
for _n in range(1, MAX_ORDER + 1):
    GAUSS_X[_n, :_n], GAUSS_W[_n, :_n] = np.polynomial.legendre.leggauss(_n)


@inlined
def phasor(angle: float) -> complex:
    """Return exp(j angle), for an angle in radians, to about 1e-13.

    A library call or a branch would stop the caller's loop from vectorising. So the angle is
    reduced to half a turn either way, the sine and cosine of a quarter of it come from their Taylor
    series, and the double-angle formulas are applied twice.
    """
    turns = angle * (0.5 / math.pi)
    x = (turns - np.rint(turns)) * (0.5 * math.pi)  # a quarter of the angle
    y = x * x
    # s and c become sin x and cos x, by Horner's rule from the highest terms down.
    s = 1 / 362880 + y * (-1 / 39916800 + y * (1 / 6227020800))
    s = x + x * y * (-1 / 6 + y * (1 / 120 + y * (-1 / 5040 + y * s)))
    c = 1 / 40320 + y * (-1 / 3628800 + y * (1 / 479001600 - y * (1 / 87178291200)))
    c = 1 + y * (-1 / 2 + y * (1 / 24 + y * (-1 / 720 + y * c)))
    s, c = 2 * s * c, 1 - 2 * s * s
    return complex(1 - 2 * s * s, 2 * s * c)


@inlined
def wave(k: complex, distance: float) -> complex:
    """Return exp(-j k distance). In a lossy medium k, in rad/m, has a negative imaginary part."""
    phase = phasor(-k.real * distance)
    return phase if k.imag == 0 else phase * math.exp(k.imag * distance)


@inlined
def inverse(z: complex) -> complex:
    """Return 1 / z, without the test for zero that complex division makes."""
    return z.conjugate() * (1 / (z.real * z.real + z.imag * z.imag))


@subroutine
def gauss_rule(order: int, half: float, nodes: Array, weights: Array) -> int:
    """Write the Gauss-Legendre rule of `order` points for (-half, half), and return `order`."""
    for i in range(order):
        nodes[i] = half * GAUSS_X[order, i]
        weights[i] = half * GAUSS_W[order, i]
    return order


@subroutine
def line_rule(
    half: float, foot: float, offset: float, span: float, nodes: Array, weights: Array
) -> int:
    """Write a rule for an integrand like 1 / R along a wire, and return its number of points.

    The wire runs from s = -half to half. The observer is `offset` from its axis, opposite s =
    `foot`, so R^2 = (s - foot)^2 + offset^2. All are in metres. The substitution

        s = foot + offset sinh(u),    ds = R du

    cancels the peak of 1 / R. The range of u is then cut into panels no wider than `span`, with
    eight Gauss points in each. See P. R. Johnston and D. Elliott, "A sinh transformation for
    evaluating nearly singular boundary element integrals", 2005.
    """
    # The substitution divides by the offset, which is 0 for an observer on the axis.
    offset = max(offset, 1e-3 * (abs(foot) - half), 1e-12 * half)
    first_u, last_u = math.asinh((-half - foot) / offset), math.asinh((half - foot) / offset)
    panels = min(int((last_u - first_u) / span) + 1, RULE_SIZE // PANEL_ORDER)
    half_width = (last_u - first_u) / (2 * panels)
    for panel in range(panels):
        for i in range(PANEL_ORDER):
            exp_u = math.exp(first_u + half_width * (2 * panel + 1 + GAUSS_X[PANEL_ORDER, i]))
            point = PANEL_ORDER * panel + i
            nodes[point] = foot + 0.5 * offset * (exp_u - 1 / exp_u)
            weights[point] = (
                0.5 * offset * (exp_u + 1 / exp_u) * half_width * GAUSS_W[PANEL_ORDER, i]
            )
    return PANEL_ORDER * panels


@inlined
def wave_order(radians: float) -> int:
    """Return how many Gauss points integrate a current times a wave to about 1e-5.

    `radians` is the wire's electrical length. A wire of no length is a point, and needs one.
    """
    if radians == 0:
        return 1
    return 2 if radians < 0.25 else min(3 + int(radians), MAX_ORDER)


@inlined
def foot_on(line: Array, x: float, y: float, z: float, flip: float) -> tuple[float, float]:
    """Return a point's distance along a wire's axis, and its squared distance from that axis.

    The point is (x, y, z) in metres, and `line` is a row of `lines` (see `array_layouts`). The
    first distance runs from the wire's centre to the foot of the perpendicular. With a `flip` of -1
    rather than 1, both are measured from the wire's image in the plane z = 0.
    """
    (cx, cy, cz), (u, v, w) = centre_of(line), direction_of(line)
    dx, dy, dz = x - cx, y - cy, flip * z - cz
    along = dx * u + dy * v + dz * w
    dx, dy, dz = dx - along * u, dy - along * v, dz - along * w
    return along, dx * dx + dy * dy + dz * dz
