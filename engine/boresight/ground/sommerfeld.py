"""Sommerfeld integrals, for both solvers and for the near field.

Each is (1 / 2 pi) times the integral over lambda of F(lambda) exp(-gamma1 z_air - gamma2 z_soil)
lambda, where F holds Bessel functions of lambda rho. Medium 1 is air and 2 is soil; z_air and
z_soil are the vertical paths through each.
"""

import cmath
import math

import numpy as np

from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import Array
from boresight.ground.bessel import cylinder_functions
from boresight.numerics import GAUSS_W, GAUSS_X, inverse, phasor

# What is integrated. Fields within one medium leave out the image of `image_weight`.
POTENTIALS = 0  # U, Q, W and V of the mixed-potential equation
ELECTRIC = 1  # rho-rho, phi-phi, z-z, rho-z and z-rho (field, then source), over -j omega mu
MAGNETIC = 2  # phi-rho, rho-phi, z-phi and phi-z

_FADED = 36.0  # nepers
_RAY = 45.0  # lambda rho along each ray of the tail


def image_weight(k1: float, k2: complex, in_soil: bool) -> complex:
    """The strength of the electrostatic image."""
    return (-1 if in_soil else 1) * (k2**2 - k1**2) / (k2**2 + k1**2)


@subroutine
def _spectra(
    kind: int,
    soils: tuple[bool, bool],
    squares: tuple[complex, complex],
    gammas: tuple[complex, complex],
    lam: complex,
    bessels: tuple[complex, complex, complex],
    out: Array,
) -> None:
    """F for each component. `soils` says if the observer, and if the source, is in the soil."""
    (kk1, kk2), (g1, g2), (j0, j1, j1x) = squares, gammas, bessels
    over_sum, over_n = inverse(g1 + g2), inverse(kk2 * g1 + kk1 * g2)
    delta = (kk2 - kk1) * over_sum
    if kind == POTENTIALS:
        out[0], out[1] = over_sum * j0, (over_sum - delta * delta * over_n) * j0
        out[2], out[3] = delta * over_n * j0, over_n * j0
        return
    a, kk = (g2, kk2) if soils[0] else (-g1, kk1)  # d/dz at the observer
    b = g2 if soils[1] else -g1  # and at the source
    tm, te = over_n, over_sum
    if soils[0] == soils[1]:
        common = inverse(a * (kk1 + kk2))
        tm = -(kk1 if soils[0] else kk2) * delta * over_n * common
        te = -0.5 * (delta * over_sum * (kk1 + kk2) + kk2 - kk1) * common
    if kind == ELECTRIC:
        out[0] = a * b * tm * (j0 - j1x) + te * j1x
        out[1] = a * b * tm * j1x + te * (j0 - j1x)
        out[2], out[3], out[4] = lam * lam * tm * j0, -lam * j1 * a * tm, lam * j1 * b * tm
    else:
        out[0] = a * te * j1x - kk * b * tm * (j0 - j1x)
        out[1] = kk * b * tm * j1x - a * te * (j0 - j1x)
        out[2], out[3] = -lam * j1 * te, kk * lam * j1 * tm


@inlined
def _modulus(z: complex) -> float:
    return math.sqrt(z.real * z.real + z.imag * z.imag)


@inlined
def _pace(lam: complex, gamma: complex, heights: Array) -> float:
    """Radians that exp(-gamma z) turns for each unit of lambda, at the heights not yet faded."""
    z = min(heights[-1], heights[0] + _FADED / max(gamma.real, 1e-300)) / _modulus(gamma)
    return z * _modulus(lam) + 2 * math.sqrt(z)


@inlined
def _decays(gamma: complex, heights: Array, out: Array) -> int:
    """Write exp(-gamma z), as real and imaginary rows, for the heights that have not faded."""
    for i in range(len(heights)):
        if gamma.real * (heights[i] - heights[0]) > _FADED:
            return i
        decay = math.exp(-gamma.real * heights[i]) * phasor(-gamma.imag * heights[i])
        out[0, i], out[1, i] = decay.real, decay.imag
    return len(heights)


@inlined
def _accumulate(factor: complex, decays: Array, count: int, out: Array) -> None:
    for i in range(count):
        real, imaginary = decays[0, i], decays[1, i]
        out[0, i] += factor.real * real - factor.imag * imaginary
        out[1, i] += factor.real * imaginary + factor.imag * real


@kernel
def integrate(
    kind: int,
    soils: tuple[bool, bool],
    k1: float,
    k2: complex,
    rho: float,
    z_air: Array,
    z_soil: Array,
    out: Array,
) -> None:
    """Add the integrals at one rho to `out` (z_soil, component, real or imaginary, z_air).

    The contour climbs over the branch points and the pole, runs level, and then splits J into
    Hankel functions along two rays on which they decay, so it converges even at zero height.
    The heights must rise.
    """
    squares = (complex(k1 * k1), k2 * k2)
    lift = min(0.5 * k1, 2 / rho)
    # The soil's branch point can be passed by once its wave has died.
    reach = 2 * k1 if -k2.imag * rho > 40 else 1.2 * abs(k2) + k1
    corner, fork = complex(lift, lift), complex(max(reach, 2 / rho), lift)
    slant = complex(math.sqrt(0.5), math.sqrt(0.5))
    origins, headings = (0j, corner, fork, fork), (slant, 1 + 0j, slant, slant.conjugate())
    lengths = (abs(corner), fork.real - lift, _RAY / rho, _RAY / rho)
    spectra = np.empty(5, np.complex128)
    in_air, in_soil = np.empty((2, len(z_air))), np.empty((2, len(z_soil)))
    for leg in range(4):
        done = 0.0
        while done < lengths[leg]:
            start = origins[leg] + done * headings[leg]
            g1, g2 = cmath.sqrt(start * start - squares[0]), cmath.sqrt(start * start - squares[1])
            if start.real > k1 and g1.real * z_air[0] + (g2.real + k2.imag) * z_soil[0] > _FADED:
                if leg < 2:
                    return
                break
            pace = rho / (1 + done * rho / 15) if leg > 1 else rho
            pace += _pace(start, g1, z_air) + _pace(start, g2, z_soil)
            nearest = min(_modulus(start - k1), _modulus(start - k2))
            width = min(6 / pace, 0.7 * nearest, lengths[leg] - done + 1e-15 * lengths[leg])
            done += width
            half = 0.5 * width * headings[leg]
            for node in range(8):
                lam = start + half * (1 + GAUSS_X[8, node])
                g1, g2 = cmath.sqrt(lam * lam - squares[0]), cmath.sqrt(lam * lam - squares[1])
                j0, j1 = cylinder_functions(lam * rho, (0, 0, 1, -1)[leg])
                weight = half * lam * (GAUSS_W[8, node] / (2 * math.pi))
                bessels = (j0 * weight, j1 * weight, j1 * weight * inverse(lam * rho))
                _spectra(kind, soils, squares, (g1, g2), lam, bessels, spectra)
                heights = _decays(g1, z_air, in_air)
                for depth in range(_decays(g2, z_soil, in_soil)):
                    decay = complex(in_soil[0, depth], in_soil[1, depth])
                    for part in range(out.shape[1]):
                        _accumulate(decay * spectra[part], in_air, heights, out[depth, part])
