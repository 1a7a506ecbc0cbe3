import pytest

import boresight
from boresight.analysis.figures import beam
from boresight_app.examples import example, examples
from published import figures

# The first source's resistance, and the peak gain.
EXPECTED = {
    "Dipole to trim": (103.5, 5.93),
    "Log-periodic on a crossed line": (89.4, 7.78),
    "Two verticals with phased currents": (20.7, 2.98),
    "Two-element quad": (136.5, 7.00),
    "Trap dipole for two bands": (74.1, 5.75),
    "Yagi to optimise": (56.7, 5.97),
    "Three-element Yagi": (35.7, 12.60),
    "Average gain test by hand": (67.6, 8.40),
    "Radiation efficiency": (68.9, 1.87),
    "Stepped tubing fails the AGT": (66.6, 2.92),
    "Beverage on ground rods": (680.2, -11.43),
    "Vertical on buried radials": (45.0, -0.77),
    "120 buried radials, stored": (39.2, 3.18),
    "120 raised radials, stored": (37.2, 3.41),
    "No ground wave from a level dipole": (71.8, 8.22),
    "Ground wave of a monopole": (36.2, 5.15),
    "Cuts of a dipole in free space": (71.8, 2.12),
    "Cuts of a dipole over soil": (68.9, 1.87),
    "Field strength at 100 m": (68.9, 1.87),
    "Left-hand helix": (187.0, 11.27),
    "Right-hand helix": (187.0, 11.27),
    "A whole hemisphere": (68.9, 1.87),
    "Near field of a dipole": (71.9, 2.14),
}


@pytest.mark.parametrize("title", [title for group in examples().values() for title in group])
def test_an_example_solves_with_no_folder_and_no_unintended_warning(title):
    results = boresight.run(boresight.parse(example(title)))
    resistance, gain = EXPECTED[title]
    assert results.runs[0].impedance_ohm[0].real == pytest.approx(resistance, rel=0.003)
    assert beam(results.runs[0]).peak_dbi == pytest.approx(gain, abs=0.02)
    assert any(problem.severity != "note" for problem in results.problems) == ("fails" in title)


def test_the_textbooks_figures_are_met():
    rows = list(figures())
    assert len(rows) > 30
    assert [row for row in rows if abs(row[4] - row[2]) > row[3]] == []
