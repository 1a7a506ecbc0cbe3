"""Sums of current moments with their phases in each direction. See `Elements.moments`."""

import math

import numpy as np

from boresight.compiled import brief_kernel, kernel, summing_kernel
from boresight.constants import Array
from boresight.ground.fresnel import Mirror, coefficients, screened_ratio
from boresight.numerics import phasor


@summing_kernel
def radiation_vectors(moments: Array, level: Array, upward: Array, phi: Array, out: Array) -> None:
    """out[xyz, phi, row] = sum of p exp(j level (x cos phi + y sin phi) + j upward z)."""
    count = moments.shape[1]
    work = np.empty((8, count))
    for row in range(len(level)):
        for m in range(count):
            lift = phasor(upward[row].real * moments[2, m])
            if upward[row].imag != 0:
                lift *= math.exp(-upward[row].imag * moments[2, m])
            work[0, m], work[1, m] = level[row] * moments[0, m], level[row] * moments[1, m]
            for axis in range(3):
                moment = complex(moments[3 + axis, m], moments[6 + axis, m]) * lift
                work[2 + axis, m], work[5 + axis, m] = moment.real, moment.imag
        for column in range(len(phi)):
            heading = phasor(phi[column])
            xr = xi = yr = yi = zr = zi = 0.0
            for m in range(count):
                turn = phasor(work[0, m] * heading.real + work[1, m] * heading.imag)
                c, s = turn.real, turn.imag
                xr, xi = xr + work[2, m] * c - work[5, m] * s, xi + work[2, m] * s + work[5, m] * c
                yr, yi = yr + work[3, m] * c - work[6, m] * s, yi + work[3, m] * s + work[6, m] * c
                zr, zi = zr + work[4, m] * c - work[7, m] * s, zi + work[4, m] * s + work[7, m] * c
            out[0, column, row] = complex(xr, xi)
            out[1, column, row] = complex(yr, yi)
            out[2, column, row] = complex(zr, zi)


@brief_kernel
def add_projections(vectors: Array, weights: Array, phi: Array, out: Array) -> None:
    """Add the theta and phi parts; `weights` (3, row) go with the outward, z and phi parts."""
    for column in range(len(phi)):
        c, s = math.cos(phi[column]), math.sin(phi[column])
        for row in range(vectors.shape[2]):
            x, y, z = vectors[0, column, row], vectors[1, column, row], vectors[2, column, row]
            out[0, column, row] += weights[0, row] * (x * c + y * s) + weights[1, row] * z
            out[1, column, row] += weights[2, row] * (y * c - x * s)


@kernel
def add_patchwork_images(
    moments: Array,
    k: float,
    mirror: Mirror,
    cliff: tuple[complex, float, float, bool],
    theta: Array,
    phi: Array,
    out: Array,
) -> None:
    """Images in a ground with a screen or a cliff, each weighted at its own specular point.

    `cliff` is the second medium's impedance ratio, the edge, the drop, and whether it is circular.
    """
    for row in range(len(theta)):
        cos, sin = math.cos(theta[row]), math.sin(theta[row])
        inner, outer = coefficients(mirror[1], cos), coefficients(cliff[0], cos)
        delay = phasor(-2 * k * cliff[2] * cos)
        for column in range(len(phi)):
            c, s = math.cos(phi[column]), math.sin(phi[column])
            for m in range(moments.shape[1]):
                run = moments[11, m] * sin / max(cos, 1e-12)
                x, y = moments[9, m] + run * c, moments[10, m] + run * s
                distance = math.sqrt(x * x + y * y)
                vertical, horizontal = inner
                if 0 < mirror[2] >= distance:
                    ratio = screened_ratio(mirror, distance + mirror[4])
                    vertical, horizontal = coefficients(ratio, cos)
                elif (distance if cliff[3] else x) >= cliff[1]:
                    vertical, horizontal = outer[0] * delay, outer[1] * delay
                level = moments[0, m] * c + moments[1, m] * s
                turn = phasor(k * (level * sin - moments[2, m] * cos))
                px, py = (
                    complex(moments[3, m], moments[6, m]),
                    complex(moments[4, m], moments[7, m]),
                )
                pz = complex(moments[5, m], moments[8, m])
                out[0, column, row] -= vertical * turn * (cos * (px * c + py * s) + sin * pz)
                out[1, column, row] -= horizontal * turn * (py * c - px * s)
