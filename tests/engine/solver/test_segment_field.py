"""The kernel of NEC-2's method is what its docstring says, and a reader can call it to see."""

import numpy as np
import pytest
from scipy.integrate import quad

from boresight.constants import ETA
from boresight.solver.collocation.segment_field import filament, green_integral

K, HALF = 2 * np.pi, 0.05
CURRENTS = (lambda s: 1.0, lambda s: np.sin(K * s), lambda s: np.cos(K * s))


def hertzian_field(offset):
    """The field, in volts a metre, of one ampere metre along z, at this offset from it."""
    r = np.linalg.norm(offset)
    outwards, x = offset / r, 1j * K * r
    along_z = (1 + 1 / x + 1 / x**2) * np.array([0, 0, 1])
    along_r = (1 + 3 / x + 3 / x**2) * outwards[2] * outwards
    return -1j * K * ETA * np.exp(-x) / (4 * np.pi * r) * (along_z - along_r)


@pytest.mark.parametrize("point", [(0.02, 0.01, 0.03), (0.01, 0, -0.08), (0.3, -0.4, 0.2)])
def test_the_field_of_a_segment_is_the_sum_of_those_of_its_hertzian_dipoles(point):
    x, y, along = point
    direction = np.array([0.48, -0.6, 0.64])
    rho2 = x * x + y * y
    radial = direction @ [x, y, 0] / rho2
    source = (K, HALF, np.sin(K * HALF), np.cos(K * HALF))
    integral = green_integral(K, HALF, along, rho2)
    fields = filament(source, along, rho2, direction[2], radial, True, integral)

    for field, current in zip(fields, CURRENTS, strict=True):

        def element(s, current=current):
            return current(s) * direction @ hertzian_field(np.array([x, y, along - s]))

        expected, _ = quad(element, -HALF, HALF, complex_func=True)
        assert -1j * ETA / (4 * np.pi * K) * field == pytest.approx(expected, rel=1e-6)
