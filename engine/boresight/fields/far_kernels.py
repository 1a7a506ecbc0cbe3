"""The kernels of the far field, which add up current elements with their phases in each direction.

`moments` is what `Elements.moments` gives, and angles are in radians. `fields.far_field` has the
equation that these are the parts of.
"""

import math
from typing import NamedTuple

import numpy as np

from boresight.array_layouts import (
    POSITION_X,
    POSITION_Y,
    POSITION_Z,
    WIRE_X,
    WIRE_Y,
    WIRE_Z,
    moment_of,
)
from boresight.compiled import brief_kernel, kernel, summing_kernel
from boresight.constants import Array
from boresight.ground.fresnel import Mirror, coefficients, screened_ratio
from boresight.numerics import phasor

# The first axis of a far field.
E_THETA, E_PHI = 0, 1
# The rows of `weights`: for a moment's part along the horizontal unit vector that points out at
# the azimuth phi, its part along z, and its part along the unit vector of phi.
OUTWARD, UP, AROUND = 0, 1, 2

# The rows of the work array of `radiation_vectors`: k_rho x and k_rho y of each element, and then
# the real and the imaginary parts of its moment times exp(j k_z z).
_PHASE_X, _PHASE_Y = 0, 1
_REAL_X, _REAL_Y, _REAL_Z = 2, 3, 4
_IMAG_X, _IMAG_Y, _IMAG_Z = 5, 6, 7
_WORK_ROWS = 8


class SecondGround(NamedTuple):
    """A `Cliff` as kernels take it."""

    impedance_ratio: complex  # the second medium's wave impedance over that of free space
    distance: float  # metres from the origin to the edge
    drop: float  # metres down to the second medium
    circular: bool  # whether the edge is a circle round the origin, rather than a line across x


NO_SECOND_GROUND = SecondGround(0j, 1e300, 0.0, False)


@summing_kernel
def radiation_vectors(moments: Array, level: Array, upward: Array, phi: Array, out: Array) -> None:
    """Write the radiation vector N, in ampere metres, into `out` (x y z, phi, row).

        N = sum over the elements of p exp(j k_rho (x cos phi + y sin phi) + j k_z z)

    p is the moment of the element at (x, y, z). Each row is one angle theta, given by the
    horizontal and vertical wavenumbers of its ray: `level` has k_rho and `upward` has k_z, in
    rad/m. In the air these are k sin(theta) and k cos(theta). In the soil k_z is complex.
    """
    count = moments.shape[1]
    work = np.empty((_WORK_ROWS, count))
    for row in range(len(level)):
        # The factor for height is the same at every azimuth, so it goes into the moments first.
        for m in range(count):
            height_factor = phasor(upward[row].real * moments[POSITION_Z, m])
            if upward[row].imag != 0:
                height_factor *= math.exp(-upward[row].imag * moments[POSITION_Z, m])
            work[_PHASE_X, m] = level[row] * moments[POSITION_X, m]
            work[_PHASE_Y, m] = level[row] * moments[POSITION_Y, m]
            for axis in range(3):
                moment = moment_of(moments, m, axis) * height_factor
                work[_REAL_X + axis, m], work[_IMAG_X + axis, m] = moment.real, moment.imag
        for column in range(len(phi)):
            heading = phasor(phi[column])  # cos phi + j sin phi
            # The real and imaginary parts are summed apart, so that the loop vectorises.
            xr = xi = yr = yi = zr = zi = 0.0
            for m in range(count):
                phase = phasor(work[_PHASE_X, m] * heading.real + work[_PHASE_Y, m] * heading.imag)
                c, s = phase.real, phase.imag
                real, imag = work[_REAL_X, m], work[_IMAG_X, m]
                xr, xi = xr + real * c - imag * s, xi + real * s + imag * c
                real, imag = work[_REAL_Y, m], work[_IMAG_Y, m]
                yr, yi = yr + real * c - imag * s, yi + real * s + imag * c
                real, imag = work[_REAL_Z, m], work[_IMAG_Z, m]
                zr, zi = zr + real * c - imag * s, zi + real * s + imag * c
            out[0, column, row] = complex(xr, xi)
            out[1, column, row] = complex(yr, yi)
            out[2, column, row] = complex(zr, zi)


@brief_kernel
def add_projections(vectors: Array, weights: Array, phi: Array, out: Array) -> None:
    """Add the theta and phi components of radiation vectors (3, phi, row) to `out` (2, phi, row).

        E_theta += w_outward (N_x cos phi + N_y sin phi) + w_up N_z
        E_phi   += w_around (N_y cos phi - N_x sin phi)

    `weights` (3, row) holds the three w. For a direct ray they are cos(theta), -sin(theta) and 1;
    `far_field.reflection` and `far_field.transmission` give them for rays that meet the ground.
    """
    for column in range(len(phi)):
        cos_phi, sin_phi = math.cos(phi[column]), math.sin(phi[column])
        for row in range(vectors.shape[2]):
            x, y, z = vectors[0, column, row], vectors[1, column, row], vectors[2, column, row]
            outward = x * cos_phi + y * sin_phi
            out[E_THETA, column, row] += weights[OUTWARD, row] * outward + weights[UP, row] * z
            out[E_PHI, column, row] += weights[AROUND, row] * (y * cos_phi - x * sin_phi)


@kernel
def add_patchwork_images(
    moments: Array,
    k: float,
    mirror: Mirror,
    cliff: SecondGround,
    theta: Array,
    phi: Array,
    out: Array,
) -> None:
    """Add the wave reflected by a ground with a radial screen or a cliff to `out` (2, phi, theta).

    Such a ground is not uniform, so each element has its own Fresnel coefficients R_v and R_h:
    those of the screen, the soil or the second medium, whichever is at the point where the ray from
    the centre of its wire reflects. Each element, of moment p at (x, y, z), adds

        E_theta = -R_v P (cos theta (p_x cos phi + p_y sin phi) + p_z sin theta)
        E_phi   = -R_h P (p_y cos phi - p_x sin phi)
        P = exp(j k ((x cos phi + y sin phi) sin theta - z cos theta))

    Beyond a cliff the ray is longer by 2 drop cos(theta). Diffraction at the edges is left out, as
    in G. J. Burke and A. J. Poggio, "Numerical Electromagnetics Code (NEC): Method of Moments",
    1981.
    """
    for row in range(len(theta)):
        cos_theta, sin_theta = math.cos(theta[row]), math.sin(theta[row])
        on_first_ground = coefficients(mirror.impedance_ratio, cos_theta)
        second_vertical, second_horizontal = coefficients(cliff.impedance_ratio, cos_theta)
        delay = phasor(-2 * k * cliff.drop * cos_theta)
        for column in range(len(phi)):
            cos_phi, sin_phi = math.cos(phi[column]), math.sin(phi[column])
            for m in range(moments.shape[1]):
                # The ray meets the ground at (x, y), which is `distance` from the origin.
                to_reflection = moments[WIRE_Z, m] * sin_theta / max(cos_theta, 1e-12)
                x = moments[WIRE_X, m] + to_reflection * cos_phi
                y = moments[WIRE_Y, m] + to_reflection * sin_phi
                distance = math.sqrt(x * x + y * y)
                vertical, horizontal = on_first_ground
                if mirror.screen_radius > 0 and distance <= mirror.screen_radius:
                    ratio = screened_ratio(mirror, distance + mirror.solid_radius)
                    vertical, horizontal = coefficients(ratio, cos_theta)
                elif (distance if cliff.circular else x) >= cliff.distance:
                    vertical, horizontal = second_vertical * delay, second_horizontal * delay
                outward = moments[POSITION_X, m] * cos_phi + moments[POSITION_Y, m] * sin_phi
                phase = phasor(k * (outward * sin_theta - moments[POSITION_Z, m] * cos_theta))
                px, py = moment_of(moments, m, 0), moment_of(moments, m, 1)
                pz = moment_of(moments, m, 2)
                out[E_THETA, column, row] -= (
                    vertical * phase * (cos_theta * (px * cos_phi + py * sin_phi) + sin_theta * pz)
                )
                out[E_PHI, column, row] -= horizontal * phase * (py * cos_phi - px * sin_phi)
