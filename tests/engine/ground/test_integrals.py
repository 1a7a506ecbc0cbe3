import numba
import numpy as np
import pytest
from scipy import special

from boresight.ground import norton, sommerfeld, tables
from boresight.ground.bessel import BESSEL, HANKEL_1, HANKEL_2, cylinder_functions
from boresight.model.ground import SOILS
from support import ohms


def integrals(kind, soils, k2, rho, z_air, z_soil):
    out = np.zeros((1, 4, 2, 1))
    sommerfeld.integrate(
        kind, soils, 1.0, complex(k2), rho, np.array([z_air]), np.array([z_soil]), out
    )
    return out[0, :, :, 0] @ [1, 1j]


def test_bessel_functions_match_scipy():
    compiled = numba.njit(lambda z, kind: cylinder_functions(z, kind))
    for z in (0.01 + 0.01j, 2 + 1j, 11.9 + 2j, 12.1 - 2j, 300 + 1j):
        for kind, function in (
            (BESSEL, 2 * special.jv([0, 1], z)),
            (HANKEL_1, special.hankel1([0, 1], z)),
            (HANKEL_2, special.hankel2([0, 1], z)),
        ):
            assert compiled(z, kind) == pytest.approx(function / 2, rel=1e-8)


@pytest.mark.parametrize(
    ("rho", "z_air", "z_soil"),
    [(1e-3, 0.0, 0.0), (5.0, 0.0, 0.0), (1e-6, 2.0, 1.0), (400.0, 30.0, 0.1)],
)
def test_sommerfelds_identity(rho, z_air, z_soil):
    distance = np.hypot(rho, z_air + z_soil)
    found = integrals(sommerfeld.POTENTIALS, (False, True), 1, rho, z_air, z_soil)[0]
    assert found == pytest.approx(np.exp(-1j * distance) / (4 * np.pi * distance), rel=1e-6)


@pytest.mark.parametrize("k2", [4 - 2j, 9 - 0.01j, 60 - 59j])
def test_both_on_the_surface_is_van_der_pols_closed_form(k2):
    rho = 3.0
    terms = [(1 + 1j * k * rho) * np.exp(-1j * k * rho) for k in (1, k2)]
    exact = (terms[1] - terms[0]) / (2 * np.pi * (k2**2 - 1) * rho**3)
    assert integrals(sommerfeld.POTENTIALS, (False, False), k2, rho, 0.0, 0.0)[0] == pytest.approx(
        exact, rel=1e-5
    )


def test_nortons_formulas_approach_the_integrals_with_range():
    def error(rho):
        exact = integrals(sommerfeld.ELECTRIC, (False, False), 4 - 2j, rho, rho / 4, 0.0)
        return (
            abs(norton.remainder(1.0, 4 - 2j, np.array(rho), np.array(rho / 4)) - exact).max()
            / abs(exact).max()
        )

    assert error(2000.0) < 0.002 < error(7.0)


@pytest.mark.parametrize("soil", ["Very good", "Very poor"])
def test_radials_just_above_the_soil_do_not_move_as_the_tables_are_refined(monkeypatch, soil):
    cards = (
        "GW 1 25 0 0 .02998 0 74.95 .02998 .001; GR 1 120; GW 201 21 0 0 .02998 0 0 74 .001; "
        f"GE 1; GN 2 0 0 0 {SOILS[soil].permittivity} {SOILS[soil].conductivity}; FR 0 1 0 0 1; "
        "EX 0 201 1"
    )
    usual = ohms(cards)
    monkeypatch.setattr(tables, "STEP", tables.STEP / 4)
    assert 0 < abs(ohms(cards) - usual) < 0.005
