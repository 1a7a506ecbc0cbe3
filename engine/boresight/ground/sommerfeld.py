"""Sommerfeld integrals: the exact field of a current element over or in a flat, uniform soil.

The element's field is a sum of cylindrical waves, each of which the surface reflects and transmits
as it would a plane wave. So each component of a field or a potential is

    (1 / 2 pi) integral from 0 to infinity of
        F(lambda) exp(-gamma1 z_air - gamma2 z_soil) lambda d lambda

    k1, k2          the wavenumbers of the air and the soil, in rad/m
    lambda          the horizontal wavenumber of one cylindrical wave, in rad/m
    gamma1, gamma2  sqrt(lambda^2 - k1^2) and sqrt(lambda^2 - k2^2), with positive real parts
    rho             the horizontal distance from the source to the observer, in metres
    z_air, z_soil   the vertical distances through each medium, from the source to the surface
                    and on to the observer, in metres
    F               Bessel functions of lambda rho, times factors that `_spectra` gives

Both solvers and the near field use these, by way of the tables in `ground.tables`.

See A. Sommerfeld, "Über die Ausbreitung der Wellen in der drahtlosen Telegraphie", 1909, and A.
Baños, "Dipole Radiation in the Presence of a Conducting Half-Space", 1966. For mixed potentials,
see K. A. Michalski and D. Zheng, "Electromagnetic scattering and radiation by surfaces of arbitrary
shape in layered media", 1990.
"""

import cmath
import math

import numpy as np

from boresight.compiled import inlined, kernel, subroutine
from boresight.constants import Array
from boresight.ground.bessel import BESSEL, HANKEL_1, HANKEL_2, cylinder_functions
from boresight.numerics import GAUSS_W, GAUSS_X, PANEL_ORDER, inverse, phasor

# The kinds of integral. When the source and the observer are in the same medium, the fields leave
# out the direct wave, and the image that `image_weight` gives.
POTENTIALS = 0  # of the mixed-potential equation in `solver.galerkin.fill`
ELECTRIC = 1  # E over -j omega mu
MAGNETIC = 2  # H

# The components of each kind, in order. Those of a field are named for the direction of the field,
# and then for that of the source.
_U, _Q, _W, _V = range(4)
_RHO_RHO, _PHI_PHI, _Z_Z, _RHO_Z, _Z_RHO = range(5)
_PHI_RHO, _RHO_PHI, _Z_PHI, _PHI_Z = range(4)
_MOST_COMPONENTS = 5

# Once the wave in the soil has decayed by this many nepers over the range, the contour need not go
# round its branch point.
SOIL_WAVE_NEPERS = 40
_NEGLIGIBLE_NEPERS = 36.0  # of decay, after which a term is below double precision
_RAY_LENGTH = 45.0  # of each of the contour's two rays, times rho
_PANEL_RADIANS = 6  # the most by which the integrand's phase may change over one panel
_FUNCTION_ON_LEG = (BESSEL, BESSEL, HANKEL_1, HANKEL_2)
_FIRST_RAY = 2  # the legs from this one on are the rays
_REAL, _IMAG = 0, 1  # complex values are kept as two rows of reals, so that the sums vectorise


def image_weight(k1: float, k2: complex, in_soil: bool) -> complex:
    """Return the strength of the electrostatic image, relative to that in a perfect ground.

    It is (k2^2 - k1^2) / (k2^2 + k1^2) for a source in the air, and minus that for one in the soil.
    This image holds the most singular part of the reflected field, and is known in closed form, so
    the integrals leave it out and their callers add it.
    """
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
    """Write F(lambda) for each component of `kind` into `out`.

    `soils` says whether the observer, and whether the source, is in the soil. `squares` is k1^2 and
    k2^2, and `bessels` is J0(x), J1(x) and J1(x) / x at x = lambda rho. With g for gamma, and N =
    k2^2 g1 + k1^2 g2, the potentials are

        U = J0 / (g1 + g2)        Q = U - (g1 - g2)^2 J0 / N
        W = (g1 - g2) J0 / N      V = J0 / N

    The fields are made of a transverse magnetic wave of amplitude `tm` and a transverse electric
    one of amplitude `te`. Across the surface these are 1 / N and 1 / (g1 + g2). Within the air they
    are

        tm = (R_tm - R) / (2 g1 k1^2),    R_tm = (k2^2 g1 - k1^2 g2) / N
        te = (R_te + R) / (2 g1),         R_te = (g1 - g2) / (g1 + g2)

    where R is `image_weight`; within the soil, the two media change places. The derivative d/dz
    becomes the factor `a` at the observer and `b` at the source, each of which is -g1 in the air
    and g2 in the soil. With k the wavenumber at the observer, and J1' = J0 - J1 / x, the fields are

        ELECTRIC                                   MAGNETIC
        rho-rho = a b tm J1' + te J1 / x           phi-rho = a te J1 / x - k^2 b tm J1'
        phi-phi = a b tm J1 / x + te J1'           rho-phi = k^2 b tm J1 / x - a te J1'
        z-z     = lambda^2 tm J0                   z-phi   = -lambda te J1
        rho-z   = -lambda a tm J1                  phi-z   = k^2 lambda tm J1
        z-rho   = lambda b tm J1

    `delta` is g1 - g2, in a form that does not cancel at large lambda.
    """
    kk1, kk2 = squares
    g1, g2 = gammas
    j0, j1, j1_over_x = bessels
    over_sum, over_n = inverse(g1 + g2), inverse(kk2 * g1 + kk1 * g2)
    delta = (kk2 - kk1) * over_sum
    if kind == POTENTIALS:
        out[_U] = over_sum * j0
        out[_Q] = (over_sum - delta * delta * over_n) * j0
        out[_W] = delta * over_n * j0
        out[_V] = over_n * j0
        return
    observer_in_soil, source_in_soil = soils
    a, kk = (g2, kk2) if observer_in_soil else (-g1, kk1)
    b = g2 if source_in_soil else -g1
    tm, te = over_n, over_sum
    if observer_in_soil == source_in_soil:
        # These are the docstring's tm and te, with their differences taken algebraically.
        common = inverse(a * (kk1 + kk2))
        tm = -(kk1 if observer_in_soil else kk2) * delta * over_n * common
        te = -0.5 * (delta * over_sum * (kk1 + kk2) + kk2 - kk1) * common
    if kind == ELECTRIC:
        out[_RHO_RHO] = a * b * tm * (j0 - j1_over_x) + te * j1_over_x
        out[_PHI_PHI] = a * b * tm * j1_over_x + te * (j0 - j1_over_x)
        out[_Z_Z] = lam * lam * tm * j0
        out[_RHO_Z] = -lam * j1 * a * tm
        out[_Z_RHO] = lam * j1 * b * tm
    else:
        out[_PHI_RHO] = a * te * j1_over_x - kk * b * tm * (j0 - j1_over_x)
        out[_RHO_PHI] = kk * b * tm * j1_over_x - a * te * (j0 - j1_over_x)
        out[_Z_PHI] = -lam * j1 * te
        out[_PHI_Z] = kk * lam * j1 * tm


@inlined
def _modulus(z: complex) -> float:
    """Return |z|, without the slow guard against overflow that `abs` has."""
    return math.sqrt(z.real * z.real + z.imag * z.imag)


@inlined
def _phase_rate(lam: complex, gamma: complex, heights: Array) -> float:
    """Return a bound on how fast exp(-gamma z) varies, in radians for each unit of lambda.

    It is |z lambda / gamma| at the greatest height z whose term has not yet decayed to nothing,
    with a margin for the curvature near a branch point.
    """
    z = min(heights[-1], heights[0] + _NEGLIGIBLE_NEPERS / max(gamma.real, 1e-300))
    z_over_gamma = z / _modulus(gamma)
    return z_over_gamma * _modulus(lam) + 2 * math.sqrt(z_over_gamma)


@inlined
def _decays(gamma: complex, heights: Array, out: Array) -> int:
    """Write exp(-gamma z) for rising heights z into the real and imaginary rows of `out`.

    Stop once it is negligible beside the first, and return how many were written.
    """
    for i in range(len(heights)):
        if gamma.real * (heights[i] - heights[0]) > _NEGLIGIBLE_NEPERS:
            return i
        decay = math.exp(-gamma.real * heights[i]) * phasor(-gamma.imag * heights[i])
        out[_REAL, i], out[_IMAG, i] = decay.real, decay.imag
    return len(heights)


@inlined
def _accumulate(factor: complex, decays: Array, count: int, out: Array) -> None:
    """Add `factor` times the first `count` decays to `out`, in real and imaginary rows."""
    for i in range(count):
        real, imaginary = decays[_REAL, i], decays[_IMAG, i]
        out[_REAL, i] += factor.real * real - factor.imag * imaginary
        out[_IMAG, i] += factor.real * imaginary + factor.imag * real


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
    """Add the integrals of one `kind` to `out`, at one range and for every pair of heights.

    The symbols are the module's, and `soils` says whether the observer, and whether the source, is
    in the soil. `z_air` and `z_soil` must each rise. `out` is real, with the axes (z_soil,
    component, real or imaginary part, z_air).

    The real axis of lambda passes through or close to the branch points k1 and k2 and the pole of
    the surface wave, and on it the integrand may hardly decay. So the contour has four straight
    legs:

    - from 0 up at 45 degrees to `corner`;
    - from there level, above the branch points and the pole, to `fork`;
    - from `fork` up at 45 degrees, with half of the Hankel function H1 in place of J;
    - from `fork` down at 45 degrees, with half of H2.

    Each Hankel function decays along its ray, so the integrals converge even at zero height. Each
    leg is cut into panels of eight Gauss points.
    """
    squares = kk1, kk2 = complex(k1 * k1), k2 * k2
    # J grows as exp(rho Im lambda), so a higher contour would lose digits to cancellation.
    lift = min(0.5 * k1, 2 / rho)
    # The soil's branch point need not be passed if its wave has died out at this range.
    past_branch_points = 2 * k1 if -k2.imag * rho > SOIL_WAVE_NEPERS else 1.2 * abs(k2) + k1
    corner, fork = complex(lift, lift), complex(max(past_branch_points, 2 / rho), lift)
    slant = complex(math.sqrt(0.5), math.sqrt(0.5))
    origins = (0j, corner, fork, fork)
    headings = (slant, 1 + 0j, slant, slant.conjugate())
    lengths = (abs(corner), fork.real - lift, _RAY_LENGTH / rho, _RAY_LENGTH / rho)
    spectra = np.empty(_MOST_COMPONENTS, np.complex128)
    air_decays, soil_decays = np.empty((2, len(z_air))), np.empty((2, len(z_soil)))
    for leg in range(4):
        travelled = 0.0
        while travelled < lengths[leg]:
            start = origins[leg] + travelled * headings[leg]
            g1, g2 = cmath.sqrt(start * start - kk1), cmath.sqrt(start * start - kk2)
            # Beyond k1 the integrand falls with height. Stop once it is negligible even on the
            # shortest path, beside what the soil's own loss leaves of a wave.
            if (
                start.real > k1
                and g1.real * z_air[0] + (g2.real + k2.imag) * z_soil[0] > _NEGLIGIBLE_NEPERS
            ):
                if leg < _FIRST_RAY:
                    return
                break

            # A panel spans only so many radians of the integrand, and keeps clear of the branch
            # points. Panels may widen along a ray, since the integrand is dying away there.
            phase_rate = rho / (1 + travelled * rho / 15) if leg >= _FIRST_RAY else rho
            phase_rate += _phase_rate(start, g1, z_air) + _phase_rate(start, g2, z_soil)
            to_branch_point = min(_modulus(start - k1), _modulus(start - k2))
            to_end = lengths[leg] - travelled + 1e-15 * lengths[leg]
            width = min(_PANEL_RADIANS / phase_rate, 0.7 * to_branch_point, to_end)
            travelled += width
            half_panel = 0.5 * width * headings[leg]

            for node in range(PANEL_ORDER):
                lam = start + half_panel * (1 + GAUSS_X[PANEL_ORDER, node])
                g1, g2 = cmath.sqrt(lam * lam - kk1), cmath.sqrt(lam * lam - kk2)
                j0, j1 = cylinder_functions(lam * rho, _FUNCTION_ON_LEG[leg])
                # F is linear in the Bessel functions, so they can carry lambda d lambda / 2 pi.
                weight = half_panel * lam * (GAUSS_W[PANEL_ORDER, node] / (2 * math.pi))
                bessels = (j0 * weight, j1 * weight, j1 * weight * inverse(lam * rho))
                _spectra(kind, soils, squares, (g1, g2), lam, bessels, spectra)
                height_count = _decays(g1, z_air, air_decays)
                for depth in range(_decays(g2, z_soil, soil_decays)):
                    soil_decay = complex(soil_decays[_REAL, depth], soil_decays[_IMAG, depth])
                    for component in range(out.shape[1]):
                        factor = soil_decay * spectra[component]
                        _accumulate(factor, air_decays, height_count, out[depth, component])
