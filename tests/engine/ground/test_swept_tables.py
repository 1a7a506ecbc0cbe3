"""Tables that are interpolated across a sweep give those computed at each frequency."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from boresight.fields.elements import Elements
from boresight.fields.near_kernels import add_tabulated
from boresight.ground import sommerfeld
from boresight.ground.tables import Coverage, SweptTables, tabulate
from boresight.model.ground import SOILS


@given(
    st.sampled_from(list(SOILS.values())),
    st.floats(0.03, 1),
    st.floats(1.01, 1.24),
    st.integers(0, 11),
    st.integers(0, 2**32),
)
def test_a_swept_table_is_the_table_of_that_frequency(soil, lowest, ratio, index, seed):
    points = np.random.default_rng(seed).uniform([-3, -3, 0.02], [3, 3, 2], (6, 3)) / lowest
    wavenumbers = np.linspace(lowest, lowest * ratio, 12).tolist()
    coverage = Coverage.between(sommerfeld.ELECTRIC, (False, False), points[:3], points[3:])
    k = wavenumbers[index]
    probes = np.column_stack([points[:3], np.zeros(3)])
    dipoles = Elements.points(points[3:], np.tile([0.6, 0, 0.8], (3, 1)), np.ones(3), k)

    def field(table):
        out, in_air = np.zeros((3, 1, 3), complex), (False, False)
        add_tabulated(probes, dipoles.lines, dipoles.coefficients, k, k, False, in_air, *table, out)
        return out

    swept = field(SweptTables(wavenumbers).table(coverage, soil, k))
    plain = field(tabulate(coverage, soil, k))
    assert abs(swept - plain).max() <= 1e-3 * abs(plain).max()
