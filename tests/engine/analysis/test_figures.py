import pytest

from boresight.analysis.cuts import cut, cut_of, whole_pattern
from boresight.analysis.figures import beam, cut_figures, receiving_directivity_db
from boresight.analysis.goals import Goal
from support import DIPOLE, SOIL, solve

SHORT = "GW 1 5 0 0 -.01 0 0 .01 .00001; GE; EX 0 1 3"
TWO_ELEMENTS = (
    "GW 1 21 0 -.235 {z} 0 .235 {z} .001; GW 2 21 -.15 -.25 {z} -.15 .25 {z} .001; GE; EX 0 1 11"
)


def test_a_short_dipole_is_90_degrees_wide_with_a_directivity_of_1_5():
    result = solve(SHORT)
    assert cut_figures(cut(result, "elevation", 0)).beamwidth_deg == pytest.approx(90, abs=0.3)
    assert receiving_directivity_db(whole_pattern(result, 2)) == pytest.approx(1.76, abs=0.01)


def test_an_even_pattern_has_no_beamwidth():
    figures = cut_figures(cut(solve(DIPOLE), "azimuth", 90))
    assert figures.beamwidth_deg is None
    assert figures.front_to_back_db == pytest.approx(0, abs=1e-6)


@pytest.mark.parametrize("count", [360, 361])
def test_a_lobe_across_zero_is_measured_whole(count):
    result = solve(
        TWO_ELEMENTS.format(z=0) + f"; RP 0 1 {count} 1000 90 0 0 1; RP 0 1 181 1000 90 -90 0 1"
    )
    around, front = (cut_figures(cut_of(pattern, "azimuth", 0)) for pattern in result.patterns)
    assert around.peak_angle == 0
    assert around.beamwidth_deg == pytest.approx(front.beamwidth_deg)
    assert around.front_to_back_db == pytest.approx(beam(result).front_to_back_db)
    assert around.worst_front_to_back_db <= around.front_to_back_db
    assert front.front_to_back_db is None


def test_take_off_angle_of_a_beam_over_soil():
    result = solve(TWO_ELEMENTS.format(z=1) + f"; {SOIL}")
    peak, figures = beam(result), cut_figures(cut(result, "elevation", 0))
    assert (peak.take_off_deg, peak.phi_deg) == (14, 0)
    assert figures.take_off_deg == 14
    assert figures.front_to_back_db == pytest.approx(peak.front_to_back_db)


@pytest.mark.parametrize("tilt", [-90, -40, 25, 90])
def test_front_to_back_in_free_space_does_not_depend_on_where_the_beam_points(tilt):
    level = TWO_ELEMENTS.format(z=0)
    expected = beam(solve(level)).front_to_back_db
    result = solve(level.replace("GE", f"GM 0 0 0 {tilt} 0; GE") + "; RP 0 37 73 1000 0 0 5 5")
    peak = beam(result)
    assert expected > 8
    assert (peak.take_off_deg, peak.front_to_back_db) == pytest.approx((-tilt, expected), abs=0.01)
    assert Goal.parse("fb").value(result, 50) == pytest.approx(expected, abs=0.01)
    theta = 90 + tilt
    for through_peak in (
        cut(result, "elevation", 0),
        cut(result, "azimuth", theta),
        cut_of(result.patterns[0], "azimuth", theta // 5),
    ):
        figures = cut_figures(through_peak)
        assert figures.front_to_back_db == pytest.approx(expected, abs=0.01)
        assert figures.worst_front_to_back_db <= figures.front_to_back_db + 1e-9


def test_a_cone_with_no_opposite_has_no_front_to_back():
    (pattern,) = solve(TWO_ELEMENTS.format(z=0) + "; RP 0 1 73 1000 40 0 0 5").patterns
    assert cut_figures(cut_of(pattern, "azimuth", 0)).front_to_back_db is None


def test_of_equal_lobes_a_cut_takes_the_one_that_is_asked_for():
    result = solve("GW 1 11 0 -.24 1 0 .24 1 .001; GE; GN 1; EX 0 1 6")
    over = cut(result, "elevation", 0)
    assert cut_figures(over).take_off_deg == 49
    assert cut_figures(over, towards=beam(result).theta_deg).take_off_deg == 14
    assert cut_figures(over, towards=60).take_off_deg == 49  # a null
