"""Elementary functions and quadrature rules for kernels."""

import math

import numpy as np

from boresight.compiled import inlined, subroutine
from boresight.constants import Array

MAX_ORDER = 16
RULE_SIZE = 512  # the most points that `line_rule` gives

# Row n holds the n-point Gauss-Legendre rule on (-1, 1).
GAUSS_X = np.zeros((MAX_ORDER + 1, MAX_ORDER))
GAUSS_W = np.zeros((MAX_ORDER + 1, MAX_ORDER))
for _n in range(1, MAX_ORDER + 1):
    GAUSS_X[_n, :_n], GAUSS_W[_n, :_n] = np.polynomial.legendre.leggauss(_n)


@inlined
def phasor(angle: float) -> complex:
    """exp(j angle) to 1e-13, without the calls and branches that stop a loop vectorising."""
    turns = angle * (0.5 / math.pi)
    x = (turns - np.rint(turns)) * (0.5 * math.pi)  # a quarter of the angle
    y = x * x
    s = 1 / 362880 + y * (-1 / 39916800 + y * (1 / 6227020800))
    s = x + x * y * (-1 / 6 + y * (1 / 120 + y * (-1 / 5040 + y * s)))
    c = 1 / 40320 + y * (-1 / 3628800 + y * (1 / 479001600 - y * (1 / 87178291200)))
    c = 1 + y * (-1 / 2 + y * (1 / 24 + y * (-1 / 720 + y * c)))
    s, c = 2 * s * c, 1 - 2 * s * s
    return complex(1 - 2 * s * s, 2 * s * c)


@inlined
def wave(k: complex, distance: float) -> complex:
    """exp(-j k distance) in a medium that may be lossy."""
    turned = phasor(-k.real * distance)
    return turned if k.imag == 0 else turned * math.exp(k.imag * distance)


@inlined
def inverse(z: complex) -> complex:
    """1/z, without the zero test of complex division."""
    return z.conjugate() * (1 / (z.real * z.real + z.imag * z.imag))


@subroutine
def gauss_rule(order: int, half: float, nodes: Array, weights: Array) -> int:
    """Write a plain rule for (-half, half), and return its size."""
    for i in range(order):
        nodes[i] = half * GAUSS_X[order, i]
        weights[i] = half * GAUSS_W[order, i]
    return order


@subroutine
def line_rule(
    half: float, foot: float, offset: float, span: float, nodes: Array, weights: Array
) -> int:
    """Write a rule for (-half, half) seen from `offset` beside `foot`, and return its size.

    The substitution s = foot + offset sinh(u) cancels 1/R. Each 8 points cover `span` of u.
    """
    offset = max(offset, 1e-3 * (abs(foot) - half), 1e-12 * half)
    first, last = math.asinh((-half - foot) / offset), math.asinh((half - foot) / offset)
    panels = min(int((last - first) / span) + 1, RULE_SIZE // 8)
    width = (last - first) / (2 * panels)
    for panel in range(panels):
        for i in range(8):
            grown = math.exp(first + width * (2 * panel + 1 + GAUSS_X[8, i]))
            nodes[8 * panel + i] = foot + 0.5 * offset * (grown - 1 / grown)
            weights[8 * panel + i] = 0.5 * offset * (grown + 1 / grown) * width * GAUSS_W[8, i]
    return 8 * panels


@inlined
def wave_order(radians: float) -> int:
    """Gauss points that integrate a current times a wave to 1e-5 over so many radians."""
    if radians == 0:
        return 1
    return 2 if radians < 0.25 else min(3 + int(radians), MAX_ORDER)


@inlined
def foot_on(line: Array, x: float, y: float, z: float, flip: float) -> tuple[float, float]:
    """How far a point is along a wire from its centre, and its squared distance from the axis.

    `line` starts with the wire's centre and direction. A `flip` of -1 takes the wire's image.
    """
    dx, dy, dz = x - line[0], y - line[1], flip * z - line[2]
    along = dx * line[3] + dy * line[4] + dz * line[5]
    dx, dy, dz = dx - along * line[3], dy - along * line[4], dz - along * line[5]
    return along, dx * dx + dy * dy + dz * dz
