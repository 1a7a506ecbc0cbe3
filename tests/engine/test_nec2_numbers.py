"""nec2c, run as a black box, changes its behaviour at each threshold in `nec2_numbers`."""

import math
import re
import shutil
import subprocess

import pytest

from boresight import nec2_numbers as numbers
from support import text

pytestmark = pytest.mark.skipif(not shutil.which("nec2c"), reason="nec2c is not installed")

THICK = "GW 1 5 0 0 -.25 0 0 .25 .01; GE 0"
FEED = "EX 0 1 3 0 1 0"
CROSSED = f"GW 1 5 0 0 -.25 0 0 .25 .001; GW 2 5 .01 -.25 0 .01 .25 0 .001; GE 0; {FEED}"


@pytest.fixture
def nec2c(tmp_path):
    def report(cards):
        (tmp_path / "a.nec").write_text(text(f"CE; {cards}; EN"))
        subprocess.run(["nec2c", "-i", "a.nec", "-o", "a.out"], cwd=tmp_path, check=False)
        return (tmp_path / "a.out").read_text()

    return report


def first_row(report, title):
    rows = (row for row in report.split(title)[1].splitlines() if re.match(r"\s*-?\d", row))
    return next(rows, "").split()


def reactance(report):
    return float(first_row(report, "ANTENNA INPUT PARAMETERS")[7])


def axial_field(report):
    return float(first_row(report, "NEAR ELECTRIC")[7])


def joined(gap=0.0, cosine=1.0, step=0.0):
    tip = f"{0.25 * math.sqrt(1 - cosine**2):.10f} 0 {0.25 * cosine:.10f}"
    upper = f"GW 2 5 0 0 {0.05 * gap:.10f} {tip} {0.02 * (1 + step):.12f}"
    return f"GW 1 5 0 0 -.25 0 0 0 .02; {upper}; GE 0; EK; EX 0 1 5 0 1 0; XQ"


def low_dipoles(to_image):
    x = f"{math.sqrt(to_image**2 - 0.06**2):.8f}"
    wires = f"GW 1 3 0 -.24 .03 0 .24 .03 .001; GW 2 3 {x} -.24 .03 {x} .24 .03 .001"
    return f"{wires}; GE 0; GN 2 0 0 0 5 .001; EX 0 1 2 0 1 0; XQ"


def field_at(x, z):
    return f"{THICK}; {FEED}; NE 0 1 1 1 {x:.9f} 0 {z:.9f}"


@pytest.mark.parametrize(
    ("name", "step", "cards", "figure"),
    [
        ("JOIN_TOLERANCE", 1e-5, lambda x: joined(gap=x), reactance),
        ("STRAIGHT_JOINT_COSINE", 2e-8, lambda x: joined(cosine=x), reactance),
        ("SAME_RADIUS", 5e-8, lambda x: joined(step=x), reactance),
        ("NORTON_BEYOND", 4e-5, low_dipoles, reactance),
        ("INSIDE_HALF_LENGTHS", 1e-5, lambda x: field_at(0.002, 0.2 + 0.05 * x), axial_field),
        ("INSIDE_RADIUS_SQUARED", 1e-4, lambda x: field_at(0.01 * x**0.5, 0.1), axial_field),
    ],
)
def test_the_answer_jumps_at_the_threshold(nec2c, name, step, cards, figure):
    further, below, above = (
        figure(nec2c(cards(getattr(numbers, name) + n * step))) for n in (-3, -1, 1)
    )
    assert below == pytest.approx(further, rel=0.005)
    assert above != pytest.approx(below, rel=0.05)


def warped_patch(cosine):
    corner = f"{(1 - cosine) / 2:.8f} {(1 + cosine) / 2:.8f} {((1 - cosine**2) / 2) ** 0.5:.8f}"
    return f"SP 0 3 0 0 0 1 0 0; SC 0 0 1 1 0 {corner}; GE 0"


def test_what_is_refused(nec2c):
    assert "DO NOT LIE IN A PLANE" in nec2c(warped_patch(numbers.FLAT_PATCH_COSINE - 1e-5))
    assert "DO NOT LIE IN A PLANE" not in nec2c(warped_patch(numbers.FLAT_PATCH_COSINE + 1e-5))
    for excess, refused in ((-5e-6, False), (1e-5, True)):
        report = nec2c(f"GA 1 12 .1 0 {numbers.WIDEST_ARC_DEG + excess:.6f} .001; GE 0")
        assert ("EXCEEDS 360" in report) == refused


def test_what_counts_as_no_voltage(nec2c):
    for share, applied in ((0.9, 1), (1.1, 1.1 * numbers.LEAST_VOLTS)):
        report = nec2c(f"{THICK}; EX 0 1 3 0 {share * numbers.LEAST_VOLTS:g} 0; XQ")
        volts = float(first_row(report, "ANTENNA INPUT PARAMETERS")[2])
        assert volts == pytest.approx(applied, rel=1e-4, abs=0)


def test_what_a_pattern_lists(nec2c):
    def row(cards):
        return first_row(nec2c(cards), "RADIATION PATTERNS")

    over_ground = f"GW 1 5 0 0 .1 0 0 .6 .01; GE 1; GN 1; {FEED}; RP 0 1 1 0"
    assert row(f"{over_ground} {numbers.LAST_THETA_DEG - 0.001:.3f} 0")
    assert not row(f"{over_ground} {numbers.LAST_THETA_DEG + 0.001:.3f} 0")
    assert math.cos(math.radians(numbers.LAST_THETA_DEG)) > numbers.HORIZON_COSINE

    def crossed(axial_ratio):
        return row(f"{CROSSED}; EX 0 2 3 0 0 {axial_ratio:g}; RP 0 1 1 1000 90 0")

    assert "LINEAR" in crossed(0.9 * numbers.LINEAR_AXIAL_RATIO)
    assert "RIGHT" in crossed(1.1 * numbers.LINEAR_AXIAL_RATIO)
    faintest = math.sqrt(numbers.LEAST_GAIN / 1.64)  # each dipole has a gain of 1.64
    assert float(crossed(0.9 * faintest)[3]) == numbers.NO_FIELD_DB
    assert float(crossed(1.1 * faintest)[3]) > -200
